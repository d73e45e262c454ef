// The robot's camera. A picture is asked for only when the last has come, and one that waits to be decoded is replaced.
import type { Frame } from "./protocol.ts";

/** A picture is stale at this age, and a closed socket is opened again after this long, in milliseconds. */
const [STALE, RETRY] = [300, 400];

export class Video {
  picture: ImageBitmap | null = null;
  private arrived = 0;
  private waiting: { bytes: ArrayBuffer; arrived: number } | null = null;
  private decoding = false;

  /** `changed` is called for each new picture. */
  constructor(
    readonly stereo: boolean,
    private readonly changed: () => void,
  ) {
    this.connect();
  }

  /** Why the picture cannot be trusted, if it cannot. */
  warning({ video: { trouble } }: Frame): string | null {
    const [age, cause] = [performance.now() - this.arrived, trouble ? `: ${trouble}.` : "."];
    if (!this.picture) return `No picture yet${cause}`;
    return age > STALE ? `This picture is ${(age / 1000).toFixed(age < 1e4 ? 1 : 0)} s old${cause}` : null;
  }

  private connect(): void {
    const socket = new WebSocket(`${location.origin.replace("http", "ws")}/video${location.search}`);
    socket.binaryType = "arraybuffer";
    socket.onopen = () => socket.send("next");
    socket.onclose = () => setTimeout(() => this.connect(), RETRY);
    socket.onmessage = ({ data, timeStamp }: MessageEvent<ArrayBuffer>) => {
      socket.send("next");
      this.waiting = { bytes: data, arrived: timeStamp };
      void this.decode();
    };
  }

  private async decode(): Promise<void> {
    if (this.decoding || !this.waiting) return;
    const { bytes, arrived } = this.waiting;
    [this.decoding, this.waiting] = [true, null];
    const picture = await createImageBitmap(new Blob([bytes], { type: "image/jpeg" })).catch(() => null);
    this.decoding = false;
    void this.decode();
    if (!picture) return;
    this.picture?.close();
    [this.picture, this.arrived] = [picture, arrived];
    this.changed();
  }
}
