// Starts the real binary, and talks to it on loopback. HANDHOLD names the binary, and CHROMIUM the browser.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Browser, chromium } from "playwright-core";
import { type ClientOptions, WebSocket } from "ws";
import type { Command, Frame, Targets, Welcome } from "../src/protocol.ts";

export const BINARY = resolve(process.env.HANDHOLD ?? join(import.meta.dirname, "../../../../target/release/handhold"));
/** How long a slow machine is given for anything, in milliseconds. */
export const PATIENCE = 45_000;

export async function until(what: string, holds: () => boolean | Promise<boolean>): Promise<void> {
  const deadline = Date.now() + PATIENCE;
  while (!(await holds())) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting until ${what}`);
    await sleep(20);
  }
}

/** A new folder, which goes when this process ends. */
export function scratch(): string {
  const folder = mkdtempSync(join(tmpdir(), "handhold-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  return folder;
}

export class Server {
  output = "";
  url = new URL("about:blank");
  private readonly ended: Promise<unknown[]>;

  private constructor(private readonly process: ChildProcess) {
    this.ended = once(process, "close");
    for (const stream of [process.stdout, process.stderr]) stream?.on("data", (text: Buffer) => (this.output += text.toString()));
  }

  /** `before` is shell code that runs first in the same process. */
  static async start(options: string[] = [], before = ":"): Promise<Server> {
    const server = new Server(spawn("sh", ["-c", `${before}; exec "$@"`, "sh", BINARY, "teleop", "--port", "0", ...options]));
    await until("the console starts", () => server.output.includes("Ctrl-C") || server.process.exitCode !== null);
    const address = /Open (\S+)/.exec(server.output)?.[1];
    if (!address) throw new Error(server.output);
    server.url = new URL(address);
    return server;
  }

  /** Gives the exit code. */
  async stop(signal: NodeJS.Signals = "SIGINT"): Promise<unknown> {
    this.process.kill(signal);
    return (await this.ended)[0];
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.stop("SIGKILL");
  }
}

/** A client with no page. */
export class Client {
  welcome!: Welcome;
  frame!: Frame;
  onFrame?: (frame: Frame) => void;
  /** The close code, and the reason. */
  readonly closed: Promise<[number, string]>;
  private heartbeat?: NodeJS.Timeout;

  private constructor(readonly socket: WebSocket) {
    this.closed = new Promise((done) => socket.on("close", (code, reason) => done([code, reason.toString()])));
    socket.on("error", () => undefined);
    socket.on("message", (data: Buffer, binary) => {
      if (binary) return;
      const message = JSON.parse(data.toString()) as Welcome | Frame;
      if ("model" in message) return void (this.welcome = message);
      this.frame = message;
      this.onFrame?.(message);
    });
  }

  static async open(url: URL, options: ClientOptions = {}): Promise<Client> {
    const address = new URL(`socket${url.search}`, url);
    const client = new Client(new WebSocket(address, { origin: url.origin, rejectUnauthorized: false, ...options }));
    await once(client.socket, "open");
    await until("a frame comes", () => client.frame !== undefined);
    return client;
  }

  send(command: Command): void {
    this.socket.send(JSON.stringify(command));
  }

  input(sequence: number, targets: Targets = this.frame.pilot.targets): void {
    this.send({ input: { epoch: this.frame.pilot.epoch, sequence, hold: false, targets } });
  }

  /** Takes the seat, and keeps the robot going with the targets that it has. */
  async drive(): Promise<void> {
    this.send("drive");
    this.heartbeat = setInterval(() => this.input(0), 15);
    await until("the robot follows", () => this.frame.pilot.driver === this.welcome.client && this.frame.pilot.hold === null);
  }

  [Symbol.dispose](): void {
    clearInterval(this.heartbeat);
    this.socket.terminate();
  }
}

const QUIET = ["--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
export const CHROMIUM_FLAGS = [...QUIET, "--disable-gpu", "--enable-unsafe-swiftshader"];

export function findChromium(): string {
  const places = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)));
  const found = process.env.CHROMIUM ?? places.find((place) => existsSync(place));
  if (!found) throw new Error("Chromium was not found. Install it, or name it in CHROMIUM.");
  return found;
}

export function launch(): Promise<Browser> {
  return chromium.launch({ executablePath: findChromium(), args: CHROMIUM_FLAGS });
}
