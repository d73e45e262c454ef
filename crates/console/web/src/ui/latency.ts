// Times each input until the page has the state that answers it, and until that is drawn. Each time is a User Timing
// measure, for profilers and the benchmark.
import { setText } from "./dom.ts";

/** The readout changes no more often than this, in milliseconds. */
const GAP = 500;

function measure(name: string, starts: number[]): void {
  for (const start of starts) performance.measure(name, { start });
  performance.clearMeasures(name);
}

export class Latency {
  private undrawn: number[] = [];
  private told = 0;

  /** Takes the times at which the answered inputs were given. */
  received(given: number[]): void {
    const [oldest] = given;
    if (oldest === undefined) return;
    measure("input to received", given);
    this.undrawn.push(...given);
    if (oldest < this.told + GAP) return;
    this.told = oldest;
    setText("latency", `Round trip ${(performance.now() - oldest).toFixed(0)} ms`);
  }

  drawn(): void {
    measure("input to drawn", this.undrawn);
    this.undrawn = [];
  }
}
