// Makes a moving picture of the demo: npm run film -- FILE.webp [options of handhold teleop]
// It plays the scene's demo live, and then has the page draw the frames one by one, however slowly it draws.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import type { Frame } from "../src/protocol.ts";
import type { Delivery } from "../src/worker.ts";
import { Client, launch, scratch, Server, until } from "./harness.ts";

/** The time between pictures in the scene, and in the film, in milliseconds. */
const [SCENE_GAP, FILM_GAP] = [200, 120];

const [path = "../../../docs/console.webp", ...options] = process.argv.slice(2);
await using server = await Server.start(options);
using client = await Client.open(server.url);
const [frames, { period, demonstration_ticks }] = [[] as Frame[], client.welcome.model];
await client.drive();
client.onFrame = (frame) => void (1000 * period * (frame.pilot.demonstration ?? -1) >= SCENE_GAP * frames.length && frame.pilot.hold === null && frames.push(frame));
client.send({ demonstrate: true });
await until("the demo ends", () => frames.length >= Math.floor((1000 * period * demonstration_ticks) / SCENE_GAP));
client.onFrame = undefined;

await using browser = await launch();
const page = await browser.newPage({ viewport: { width: 1240, height: 620 } });
await page.addInitScript("globalThis.Worker = class { constructor() { globalThis.feed = this; } postMessage() {} }");
await page.goto(new URL("#fine", server.url).href);
await page.waitForLoadState("networkidle");
await server.stop();
const deliver = (data: Delivery): Promise<unknown> => page.evaluate(`feed.onmessage({ data: ${JSON.stringify(data)} }); new Promise(requestAnimationFrame)`);
await deliver({ welcome: JSON.stringify(client.welcome), frame: JSON.stringify(frames[0]) });
await page.evaluate("document.getElementById('latency').hidden = true");
// Round to the robot's front.
await page.mouse.move(760, 540);
await page.mouse.down();
await page.mouse.move(650, 532);
await page.mouse.up();

const pictures = [];
const folder = scratch();
for (const [index, frame] of frames.entries()) {
  await deliver({ frame: JSON.stringify(frame) });
  pictures.push(join(folder, `${index}.png`));
  await page.screenshot({ path: pictures.at(-1), timeout: 0 });
}
execFileSync("python3", [join(import.meta.dirname, "film.py"), path, String(FILM_GAP), ...pictures], { stdio: "inherit" });
