// The console's latency and rate on loopback, with ten viewers, one of them stalled. It takes about a minute.
// With the argument `video`, it times pictures from a publisher to the page instead.
import { fork } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { distance } from "../src/geometry.ts";
import type { Frame, Targets } from "../src/protocol.ts";
import { Camera, NUMBER_SHOWN } from "./camera.ts";
import { Client, Server, until } from "./harness.ts";
import { Tab } from "./tab.ts";

const VIEWERS = 10;
/** In milliseconds. A headset gives input at about 90 Hz. */
const [DURATION, WARM_UP, INPUT_GAP] = [7000, 2000, 11];

function report(name: string, milliseconds: number[]): void {
  const sorted = milliseconds.toSorted((a, b) => a - b);
  const at = (share: number): string => (sorted[Math.ceil(share * sorted.length) - 1] ?? NaN).toFixed(1);
  console.log(`${name}: median ${at(0.5)} ms, p99 ${at(0.99)} ms, max ${at(1)} ms, of ${sorted.length}`);
}

function circling(seconds: number): Targets {
  const position: [number, number, number] = [0.3, 0.25 + 0.1 * Math.cos(5 * seconds), 0.95 + 0.1 * Math.sin(5 * seconds)];
  return { hands: [{ pointing: { position, direction: [1, 0, 0] } }, "home"], com: [0, 0.03 * Math.sin(seconds), 0] };
}

async function circle(driver: Client, milliseconds: number, sent: number[] = []): Promise<void> {
  for (const end = performance.now() + milliseconds; performance.now() < end; ) {
    await sleep(INPUT_GAP);
    driver.input(sent.push(performance.now()), circling(performance.now() / 1000));
  }
}

async function overSocket(server: Server): Promise<void> {
  using driver = await Client.open(server.url);
  driver.send("drive");
  const [sent, delays, first, started] = [[] as number[], [] as number[], driver.frame, performance.now()];
  driver.onFrame = ({ pilot }) => delays.push(...sent.slice(delays.length, pilot.sequence).map((time) => performance.now() - time));
  await circle(driver, DURATION, sent);
  const [ticks, late] = [driver.frame.ticks - first.ticks, driver.frame.late_ticks - first.late_ticks];
  console.log(`Loop: ${((1000 * ticks) / (performance.now() - started)).toFixed(1)} Hz; ${late} of ${ticks} ticks began over a period late`);
  report("Input to state, at the socket", delays);

  const [holds, drifts] = [[] as number[], [] as number[]];
  for (let round = 0; round < 10; round += 1) {
    await circle(driver, 600);
    const fellSilent = performance.now();
    const held = await new Promise<Frame>((done) => (driver.onFrame = (frame) => frame.pilot.hold === "silent" && done(frame)));
    holds.push(performance.now() - fellSilent);
    await sleep(220);
    drifts.push(distance(held.hands[0].pose.position, driver.frame.hands[0].pose.position));
  }
  report("Silence to the frame that shows the hold", holds);
  console.log(`The hand then moves up to ${(1000 * Math.max(...drifts)).toFixed(1)} mm more`);
}

/** Circles the left hand's handle. The events keep their own time, as a mouse's do, and wait for no frame. */
async function drag(tab: Tab, milliseconds: number): Promise<void> {
  const box = await tab.evaluate<DOMRect>(`document.getElementById("handle-left").getBoundingClientRect().toJSON()`);
  const mouse = (type: string, angle: number): Promise<unknown> => {
    const [x, y] = [box.x + box.width / 2 + 25 * Math.sin(angle), box.y + box.height / 2 - 25 * (1 - Math.cos(angle))];
    return tab.send("Input.dispatchMouseEvent", { type, x, y, button: "left", buttons: Number(type !== "mouseReleased"), clickCount: 1 });
  };
  const moves = [mouse("mousePressed", 0)];
  for (const start = performance.now(); performance.now() < start + milliseconds; ) {
    await sleep(INPUT_GAP);
    moves.push(mouse("mouseMoved", (2 * Math.PI * (performance.now() - start)) / 1000));
  }
  await Promise.all([...moves, mouse("mouseReleased", 0)]);
}

/** Holds A and D by turns. */
async function steer(tab: Tab, milliseconds: number): Promise<void> {
  for (let time = 0; time < milliseconds; time += 500) {
    const code = time % 1000 ? "KeyA" : "KeyD";
    await tab.send("Input.dispatchKeyEvent", { type: "rawKeyDown", code });
    await sleep(500);
    await tab.send("Input.dispatchKeyEvent", { type: "keyUp", code });
  }
}

/** The page as it opens by default, with its 3D view. `src/ui/latency.ts` makes the measures. */
async function inBrowser(server: Server, clock: string, flags: string[]): Promise<void> {
  await using tab = await Tab.open(server.url, [800, 480], flags);
  await until("the page drives", () => tab.evaluate(`document.body?.classList.contains("live")`));
  await tab.evaluate(`globalThis.times = {}, globalThis.from = Infinity;
    const keep = ({ name, startTime, duration }) => startTime >= from && (times[name] ??= []).push(duration);
    new PerformanceObserver((list) => list.getEntries().forEach(keep)).observe({ type: "measure" });`);
  for (const [name, act] of [["Keys", steer], ["Mouse", drag]] as const) {
    // Until then the browser is still starting, and compiling the page's code.
    await act(tab, WARM_UP);
    await sleep(100);
    await tab.evaluate("times = {}, from = performance.now()");
    await act(tab, DURATION);
    await sleep(500);
    const times = await tab.evaluate<Record<string, number[]>>("times");
    const [received = [], frame = [], drawn = []] = ["received", "frame", "drawn"].map((leg) => times[`input to ${leg}`]);
    const between = (from: number[], to: number[]): number[] => to.map((time, index) => time - (from[index] ?? NaN));
    const waits = between(received, frame);
    report(`${name} to its state drawn in Chromium, ${clock}`, drawn);
    report("  until the page has the state", received);
    report("  waiting for a frame", waits);
    report("  drawing", between(frame, drawn));
    report("  all but the wait", between(waits, drawn));
  }
}

/** A picture counts as shown once the browser has painted the animation frame in which its number is first read. */
async function video(): Promise<void> {
  await using camera = await Camera.start();
  await using server = await Server.start(["--video", camera.address, "--stereo"]);
  await using tab = await Tab.open(server.url, [1280, 720], []);
  await until("the page drives", () => tab.evaluate(`document.body?.classList.contains("live")`));
  await steer(tab, WARM_UP);
  await tab.evaluate(`globalThis.shown = [];
    const painted = new MessageChannel();
    painted.port1.onmessage = ({ data }) => data === shown.at(-1)?.[0] || shown.push([data, Date.now()]);
    (function look() { painted.port2.postMessage(${NUMBER_SHOWN}); requestAnimationFrame(look); })()`);
  const first = camera.sent.length;
  await steer(tab, 3 * DURATION);
  const shown = (await tab.evaluate<[number, number][]>("shown")).slice(1);
  const delays = shown.map(([number, time]) => time - (camera.sent.findLast((sent) => sent[0] === number && sent[1] <= time + 1)?.[1] ?? NaN));
  report(`Publisher to picture, of ${camera.sent.length - first} sent`, delays);
}

if (process.argv[2] === "video") await video();
else if (process.send) {
  const viewers = await Promise.all(Array.from({ length: VIEWERS }, () => Client.open(new URL(process.argv[2] ?? ""))));
  viewers.forEach(({ socket }) => socket.removeAllListeners("message"));
  viewers[0]?.socket.pause();
  process.on("disconnect", () => process.exit()).send?.("watching");
} else {
  await using server = await Server.start(process.argv.slice(2));
  const viewers = fork(import.meta.filename, [server.url.href]);
  await once(viewers, "message");
  await overSocket(server);
  await inBrowser(server, "at 60 Hz", []);
  await inBrowser(server, "with no frame clock", ["--disable-frame-rate-limit"]);
  viewers.disconnect();
}
