// Whether the robot is still on its way. Until it has stopped, that a hand is short of its target says nothing.
import { distance } from "./geometry.ts";
import { BOTH, type Frame } from "./protocol.ts";

/** It has stopped once no hand has moved this many metres, or changed its load, in this many seconds. */
const [LEAST_MOVE, PATIENCE] = [0.01, 0.7];

export class Headway {
  underWay = false;
  /** The last frame that showed a move. */
  private moved: Frame | undefined;

  /** `period` is that of a tick, in seconds. */
  see(frame: Frame, period: number): void {
    const last = this.moved?.run === frame.run ? this.moved : undefined;
    const moves = !last || BOTH.some((hand) => distance(frame.hands[hand].pose.position, last.hands[hand].pose.position) > LEAST_MOVE || frame.hands[hand].load !== last.hands[hand].load);
    this.moved = moves ? frame : last;
    this.underWay = (frame.ticks - this.moved.ticks) * period < PATIENCE;
  }
}
