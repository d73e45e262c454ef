// A Chromium tab that is sent input and otherwise left alone. Playwright has every socket message copied to itself,
// which slows the page that the benchmark times.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Readable, Writable } from "node:stream";
import { CHROMIUM_FLAGS, findChromium } from "./harness.ts";

interface Reply {
  id?: number;
  result?: unknown;
  error?: { message: string };
}

export class Tab {
  private readonly profile = mkdtempSync(join(tmpdir(), "handhold-"));
  private readonly process: ChildProcess;
  private readonly waiting = new Map<number | undefined, (reply: Reply) => void>();
  private calls = 0;
  private sessionId: string | undefined;

  private constructor(flags: string[]) {
    const own = ["--headless", "--no-sandbox", "--remote-debugging-pipe", `--user-data-dir=${this.profile}`, "--no-startup-window"];
    this.process = spawn(findChromium(), [...CHROMIUM_FLAGS, ...own, ...flags], { stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"] });
    let rest = "";
    (this.process.stdio[4] as Readable).setEncoding("utf8").on("data", (text: string) => {
      const messages = (rest + text).split("\0");
      rest = messages.pop() ?? "";
      for (const reply of messages.map((message) => JSON.parse(message) as Reply)) this.waiting.get(reply.id)?.(reply);
    });
  }

  static async open(url: URL, [width, height]: [number, number], flags: string[]): Promise<Tab> {
    const tab = new Tab(flags);
    const { targetId } = await tab.send<{ targetId: string }>("Target.createTarget", { url: url.href, newWindow: true, width, height: height + 200 });
    tab.sessionId = (await tab.send<{ sessionId: string }>("Target.attachToTarget", { targetId, flatten: true })).sessionId;
    await tab.send("Emulation.setDeviceMetricsOverride", { width, height, deviceScaleFactor: 1, mobile: false });
    return tab;
  }

  /** A call of the DevTools protocol. */
  async send<T>(method: string, params: object = {}): Promise<T> {
    const id = (this.calls += 1);
    (this.process.stdio[3] as Writable).write(`${JSON.stringify({ id, method, params, sessionId: this.sessionId })}\0`);
    const { result, error } = await new Promise<Reply>((done) => this.waiting.set(id, done));
    this.waiting.delete(id);
    if (error) throw new Error(`${method}: ${error.message}`);
    return result as T;
  }

  async evaluate<T>(expression: string): Promise<T> {
    return (await this.send<{ result: { value: T } }>("Runtime.evaluate", { expression, returnByValue: true })).result.value;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.sessionId = undefined;
    void this.send("Browser.close");
    await once(this.process, "close");
    await rm(this.profile, { recursive: true, maxRetries: 10 });
  }
}
