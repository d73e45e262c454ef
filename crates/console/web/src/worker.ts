// Keeps the socket and the heartbeat on a thread of their own, so that a slow redraw does not stop the robot.
import { type Command, type Frame, type Input, PASSING } from "./protocol.ts";

/** `input` is repeated until it is replaced. `taken` asks for the next delivery. */
export type ToWorker = { input: Input | null } | { command: Command } | "taken";
/** Only the newest frame and cloud are kept for a page that is busy. */
export interface Delivery {
  closed?: true;
  welcome?: string;
  frame?: string;
  cloud?: ArrayBuffer;
}

// All in milliseconds.
const HEARTBEAT = 15;
/** A fast mouse must stay within the server's rate limit. */
const LEAST_GAP = 4;
/** The robot holds if its operator has been shown nothing new for this long. */
const BLIND = 700;
/** A socket that is silent for this long is given up. */
const DEAD = 5000;
const RETRY = 400;

let socket: WebSocket | null = null;
let input: Input | null = null;
let waiting: Delivery | null = null;
let busy = false;
let owesStop = false;
/** Whether `input` has yet to be sent for the first time. */
let fresh = false;
let [heard, shown, sentFresh] = [0, 0, -Infinity];
let nextBeat: ReturnType<typeof setTimeout> | undefined;

function deliver(news: Delivery | null): void {
  if (news) waiting = { ...waiting, ...news };
  if (busy || !waiting) return;
  postMessage(waiting);
  [waiting, busy] = [null, true];
}

function send(command: Command): void {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify(command));
}

/** Sends the input, and sets the time to send it again. A repeat never makes a new input wait. */
function beat(): void {
  clearTimeout(nextBeat);
  if (!input) return;
  const now = performance.now();
  const wait = Math.max(fresh ? sentFresh + LEAST_GAP - now : 0, socket?.bufferedAmount ? 1 : 0);
  nextBeat = setTimeout(beat, wait > 0 ? Math.ceil(wait) : HEARTBEAT);
  if (wait > 0) return;
  if (fresh) [fresh, sentFresh] = [false, now];
  send({ input: { ...input, hold: input.hold || now - Math.min(heard, shown) > BLIND } });
}

function connect(): void {
  const address = new URL(`socket${location.search}`, location.href);
  address.protocol = address.protocol.replace("http", "ws");
  let welcomed = false;
  heard = performance.now();
  socket = new WebSocket(address);
  socket.binaryType = "arraybuffer";
  socket.onclose = drop;
  socket.onopen = () => owesStop && send("stop");
  socket.onmessage = ({ data }: MessageEvent<string | ArrayBuffer>) => {
    heard = performance.now();
    if (typeof data !== "string") return deliver({ cloud: data });
    owesStop &&= !welcomed || PASSING.includes((JSON.parse(data) as Frame).pilot.hold ?? "silent");
    deliver(welcomed ? { frame: data } : { welcome: data });
    welcomed = true;
  };
}

function drop(): void {
  if (!socket) return;
  socket.onclose = socket.onmessage = socket.onopen = null;
  socket.close();
  [socket, input, waiting] = [null, null, null];
  deliver({ closed: true });
  setTimeout(connect, RETRY);
}

onmessage = ({ data }: MessageEvent<ToWorker>) => {
  if (data === "taken") {
    [busy, shown] = [false, performance.now()];
    deliver(null);
  } else if ("input" in data) {
    [input, fresh] = [data.input, true];
    beat();
  } else {
    // A stop is sent again on each new socket, until a frame shows it.
    owesStop ||= data.command === "stop";
    if (fresh) beat();
    send(data.command);
  }
};

setInterval(() => performance.now() - heard > DEAD && drop(), RETRY);
connect();
