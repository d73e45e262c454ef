// The camera's picture on the page, with the region over it. Of a stereo pair it shows the left eye's.
import type { Driver } from "../driver.ts";
import type { Video } from "../video.ts";
import { paintPlan } from "../view/plan.ts";
import { element, onClick, say } from "./dom.ts";

/** How often the region and the warning are renewed, in milliseconds. They go on when no frame or picture comes. */
const GAP = 100;

export class Monitor {
  private readonly brush = element<HTMLCanvasElement>("picture").getContext("2d", { alpha: false });

  constructor(
    driver: Driver,
    private readonly video: Video,
  ) {
    const [monitor, badge] = [element("monitor"), element<HTMLCanvasElement>("badge").getContext("2d")];
    monitor.hidden = false;
    onClick("monitor", () => monitor.classList.toggle("large"));
    setInterval(() => {
      const warning = video.warning(driver.frame);
      say("stale", warning);
      monitor.classList.toggle("stale", warning !== null);
      badge?.reset();
      if (badge) paintPlan(badge, driver, 0, 0, badge.canvas.width);
    }, GAP);
  }

  showPicture(): void {
    const [{ brush }, { picture, stereo }] = [this, this.video];
    if (!brush || !picture) return;
    const [{ canvas }, width, height] = [brush, picture.width >> Number(stereo), picture.height];
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    brush.drawImage(picture, 0, 0);
  }
}
