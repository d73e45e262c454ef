// Times each input until the page has the state that answers it, and until that is drawn. Each time is a User Timing
// measure, for profilers and the benchmark.
import { setText } from "./dom.ts";

/** The readout changes no more often than this, in milliseconds. */
const GAP = 500;

function measure(name: string, starts: number[]): void {
  const end = performance.now();
  for (const start of starts) performance.measure(name, { start, end });
  performance.clearMeasures(name);
}

export class Latency {
  private undrawn: number[] = [];
  private told = 0;
  /** A message that is posted in an animation frame arrives once the browser has laid that frame out and painted it. */
  private readonly painted = new MessageChannel();

  constructor() {
    this.painted.port1.onmessage = ({ data }: MessageEvent<number[]>) => measure("input to drawn", data);
  }

  /** Whether an input has been answered, and the answer is yet to be drawn. */
  get owed(): boolean {
    return this.undrawn.length > 0;
  }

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

  /** Called as an animation frame starts that will draw the newest state. */
  drawing(): void {
    if (!this.owed) return;
    measure("input to frame", this.undrawn);
    this.painted.port2.postMessage(this.undrawn);
    this.undrawn = [];
  }
}
