// The robot's camera, as the page sees it.
import type { Decoded } from "./decoder.ts";
import type { Frame } from "./protocol.ts";

/** A picture is stale at this age, in milliseconds. */
const STALE = 300;

export class Video {
  picture: ImageBitmap | null = null;
  private arrived = 0;

  /** `changed` is called for each new picture. */
  constructor(
    readonly stereo: boolean,
    changed: () => void,
  ) {
    const decoder = new Worker(`decoder.js${location.search}`);
    decoder.onmessage = ({ data: { picture, arrived } }: MessageEvent<Decoded>) => {
      decoder.postMessage("taken");
      this.picture?.close();
      [this.picture, this.arrived] = [picture, arrived];
      changed();
    };
  }

  /** Why the picture cannot be trusted, if it cannot. */
  warning({ video: { trouble } }: Frame): string | null {
    const [age, cause] = [Date.now() - this.arrived, trouble ? `: ${trouble}.` : "."];
    if (!this.picture) return `No picture yet${cause}`;
    return age > STALE ? `This picture is ${(age / 1000).toFixed(age < 1e4 ? 1 : 0)} s old${cause}` : null;
  }
}
