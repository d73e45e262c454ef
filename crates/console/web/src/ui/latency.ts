// Times each input until the page has the state that answers it, and until that is drawn.
import { setText } from "./dom.ts";

type Leg = "received" | "drawn";

export class Latency {
  private readonly last = new Map<Leg, number | null>();
  private told = 0;

  /** `given` is when the newest answered input was given. Each time is a User Timing measure, for profilers. */
  note(leg: Leg, given: number | null): void {
    if (given === null || this.last.get(leg) === given) return;
    this.last.set(leg, given);
    const { duration, name } = performance.measure(`input to ${leg}`, { start: given });
    performance.clearMeasures(name);
    if (leg !== "received" || given < this.told + 500) return;
    this.told = given;
    setText("latency", `Round trip ${duration.toFixed(0)} ms`);
  }
}
