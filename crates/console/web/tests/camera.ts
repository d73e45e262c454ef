// Runs `publisher.py`, with the `python3` on PATH.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { until } from "./harness.ts";

/** Page code that gives the number of the picture that is shown. */
export const NUMBER_SHOWN = `(({ data }) => [0, 1, 2, 3, 4, 5].reduce((number, bar) => number | (data[256 * bar + 1] > 128) << bar, 0))(
  document.getElementById("picture").getContext("2d").getImageData(32, 32, 321, 1))`;

export class Camera {
  address = "";
  /** Each picture's number, and when it was sent by `Date.now()`. */
  readonly sent: [number, number][] = [];
  private readonly process;
  private readonly ended;

  private constructor(port: string[]) {
    this.process = spawn("python3", [join(import.meta.dirname, "publisher.py"), ...port], { stdio: ["pipe", "pipe", "inherit"] });
    this.ended = once(this.process, "close");
    createInterface(this.process.stdout).on("line", (line) => (this.address ? this.sent.push(line.split(" ").map(Number) as [number, number]) : (this.address = line)));
  }

  /** Publishes at a free address on loopback, or at one that another has left. */
  static async start(address?: string): Promise<Camera> {
    const camera = new Camera(address ? [new URL(address).port] : []);
    await until("the publisher starts", () => camera.address !== "" || camera.process.exitCode !== null);
    if (!camera.address) throw new Error("The publisher did not start. It needs: pip install pyzmq pillow");
    return camera;
  }

  tell(word: "bad" | "pause" | "go"): void {
    this.process.stdin.write(`${word}\n`);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.process.stdin.end();
    await this.ended;
  }
}
