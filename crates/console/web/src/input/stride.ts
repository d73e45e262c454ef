// Choosing where a foot, or the whole robot, goes. A foothold is previewed until it is let go, and then taken.
import { MathUtils, type Vector3 } from "three";
import type { Driver } from "../driver.ts";
import { groundOn, groundUnder } from "../footing.ts";
import { vector } from "../geometry.ts";
import { type Index, SIDES } from "../protocol.ts";
import type { Stage } from "../view/stage.ts";
import type { Grip } from "./clutch.ts";

/** A foot or a goal that has moved and turned less than this stays, in metres and degrees. */
const [LEAST_MOVE, DEGREES_PER_NOTCH] = [0.02, 10];
/** A foot that a controller moves can come down on what is this far above it, in metres. */
const HIGHEST_STEP = 0.35;

export class Stride {
  /** Where it would go, while that is being chosen. */
  place: { position: Vector3; yaw_deg: number } | null = null;
  private first: Grip | null = null;

  /** `foot` is null for the whole robot. */
  constructor(
    private readonly driver: Driver,
    readonly foot: Index | null,
  ) {}

  /** Where it stands now. */
  get origin(): { position: Vector3; yaw_deg: number } {
    const { frame, heading } = this.driver;
    if (this.foot !== null) return { position: vector(frame.feet[this.foot].position), yaw_deg: frame.feet[this.foot].yaw_deg };
    return { position: vector(frame.feet[0].position).lerp(vector(frame.feet[1].position), 0.5), yaw_deg: MathUtils.radToDeg(heading) };
  }

  choose(position: Vector3 | undefined, yaw_deg = (this.place ?? this.origin).yaw_deg): void {
    this.place = position ? { position, yaw_deg } : this.place;
    if (!this.place || this.foot === null) return;
    this.driver.walk(this, { preview: { foot: SIDES[this.foot], position: this.place.position.toArray(), yaw_deg } });
  }

  /** Moves it over the ground as a controller has moved and turned since it was gripped. */
  follow(grip: Grip): void {
    const [first, { position, yaw_deg }] = [(this.first ??= grip), this.origin];
    const turn = grip.orientation.clone().multiply(first.orientation.clone().invert());
    const above = position.add(grip.position.clone().sub(first.position).setZ(HIGHEST_STEP));
    this.choose(groundUnder(above, this.driver.frame), yaw_deg + MathUtils.radToDeg(2 * Math.atan(turn.z / turn.w)));
  }

  /** Goes there, if `wanted`. */
  end(wanted: boolean): void {
    const { driver, place, origin, foot } = this;
    this.place = this.first = null;
    driver.walk(this, null);
    if (!wanted || !place || !driver.live) return;
    const { position, yaw_deg } = place;
    if (position.distanceTo(origin.position) < LEAST_MOVE && Math.abs(yaw_deg - origin.yaw_deg) < DEGREES_PER_NOTCH / 2) return;
    driver.send({ walk: foot === null ? { to: { position: [position.x, position.y], yaw_deg } } : { step: { foot: SIDES[foot], position: position.toArray(), yaw_deg } } });
  }

  /** Lets a handle on the page drag it. The wheel turns it meanwhile. */
  attach(handle: HTMLElement, stage: Stage): void {
    handle.addEventListener("pointerdown", (event) => {
      handle.setPointerCapture(event.pointerId);
      this.place = this.origin;
    });
    handle.addEventListener("pointermove", (event) => this.place && this.choose(groundOn(stage.rayThrough(event), this.driver.frame)));
    handle.addEventListener("pointerup", () => this.end(true));
    handle.addEventListener("lostpointercapture", () => this.end(false));
    const turn = (event: WheelEvent): void => {
      if (!this.place) return;
      event.preventDefault();
      event.stopPropagation();
      this.choose(this.place.position, this.place.yaw_deg - Math.sign(event.deltaY) * DEGREES_PER_NOTCH);
    };
    handle.parentElement?.addEventListener("wheel", turn, { passive: false, capture: true });
  }
}
