// Ties a robot's hand to a controller while its grip is squeezed. Only the motion counts, so gripping moves nothing.
import type { Quaternion, Vector3 } from "three";
import type { Driver } from "../driver.ts";
import { quaternion } from "../geometry.ts";
import type { Index } from "../protocol.ts";

/** A controller's pose, in the robot's world axes. */
export interface Grip {
  position: Vector3;
  orientation: Quaternion;
}

/** No arm moves or turns further than this in one frame: metres, and radians. The tracker has jumped. */
const JUMP = { distance: 0.2, angle: 1.2 };

export class Clutch {
  private tie: { last: Grip; hand: Grip; anchoring: number } | null = null;

  constructor(private readonly hand: Index) {}

  release(): void {
    this.tie = null;
  }

  /** `scale` is the robot's arm over the operator's. */
  follow(driver: Driver, grip: Grip, scale: number): void {
    if (!driver.live) return this.release();
    if (this.tie?.anchoring !== driver.anchoring) {
      // The target may be out of reach, so the tie starts from where the hand is.
      const { pose, nominal, shift } = driver.frame.hands[this.hand];
      const position = grip.position.clone().set(pose.position[0] - shift[0], pose.position[1] - shift[1], pose.position[2] - shift[2]);
      const asked = driver.handPosition(this.hand);
      const hand = { position: asked.distanceTo(position) < 0.03 ? asked : position, orientation: quaternion(nominal.quaternion_xyzw) };
      this.tie = { last: grip, hand, anchoring: driver.anchoring };
    }
    const { last, hand } = this.tie;
    this.tie.last = grip;
    if (grip.position.distanceTo(last.position) > JUMP.distance || grip.orientation.angleTo(last.orientation) > JUMP.angle) return;
    hand.position.addScaledVector(grip.position.clone().sub(last.position), scale);
    hand.orientation.premultiply(grip.orientation.clone().multiply(last.orientation.clone().invert())).normalize();
    driver.setHand(this.hand, { pose: { position: hand.position.toArray(), quaternion_xyzw: hand.orientation.toArray() } });
  }
}
