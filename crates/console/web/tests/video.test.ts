// From a pyzmq publisher to Chromium, an emulated headset and a recording.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { test } from "node:test";
import { Camera, NUMBER_SHOWN } from "./camera.ts";
import { BINARY, launch, scratch, Server, until } from "./harness.ts";
import { Operator } from "./operator.ts";
import { EMULATOR, Wearer } from "./wearer.ts";

const folder = scratch();

test("video is shown, skips what is damaged or huge, is marked when stale, comes back, and is recorded", async () => {
  const path = join(folder, "video.mcap");
  await using camera = await Camera.start();
  await using server = await Server.start(["--video", camera.address, "--stereo", "--record", path]);
  await using browser = await launch();
  await using operator = await Operator.open(browser, server, { script: EMULATOR, size: [420, 640] });
  const { page } = operator;
  const moves = async (): Promise<void> => {
    const first = await page.evaluate(NUMBER_SHOWN);
    await until("another picture is shown", async () => (await page.evaluate(NUMBER_SHOWN)) !== first);
    await page.locator("#stale").waitFor({ state: "hidden" });
  };
  await operator.drives();
  await moves();

  camera.tell("pause");
  await operator.reads("#stale", /This picture is .* s old/);
  const showsLast = async (): Promise<boolean> => (await page.evaluate(NUMBER_SHOWN)) === camera.sent.at(-1)?.[0];
  await until("the last picture is shown", showsLast);
  camera.tell("bad");
  await until("all six are skipped", () => operator.frame.video.skipped === 6);
  assert.ok(await showsLast());
  camera.tell("go");
  await moves();
  assert.match(server.output, /not a JPEG[^]*cut off or damaged[^]*4096 pixels[^]*over 4 MB/);

  await camera[Symbol.asyncDispose]();
  await operator.reads("#stale", /nothing is publishing there/);
  await using again = await Camera.start(camera.address);
  await moves();

  await page.evaluate("device.stereoEnabled = true");
  await new Wearer(operator).enter();
  const colours = await operator.pixels(await page.screenshot({ clip: { x: 0, y: 270, width: 420, height: 1 } }));
  const [left, right] = [105, 315].map((x) => ({ red: (colours[x] ?? 0) & 255, blue: ((colours[x] ?? 0) >> 16) & 255 }));
  assert.ok(left && right && left.red > 2 * left.blue && right.blue > 2 * right.red, `the eyes see ${JSON.stringify([left, right])}`);

  const { ticks } = operator.frame;
  assert.equal(await server.stop(), 0);
  const times = JSON.parse(execFileSync("python3", [join(import.meta.dirname, "recorded_video.py"), path], { encoding: "utf8" })) as number[];
  assert.ok(times.length > 10 && times.length <= camera.sent.length + again.sent.length, `${times.length} pictures`);
  assert.ok(Math.abs((times.at(-1) ?? 0) - ticks / 1000) < 1, `the last is at ${times.at(-1)} s, of ${ticks} ticks`);
  assert.match(execFileSync(BINARY, ["replay", path, "--json"], { encoding: "utf8" }), /"identical": ?true/);
});

test("an address that cannot be a publisher's is refused with its cause", async () => {
  await assert.rejects(Server.start(["--video", "http://127.0.0.1:1"]), /--video.*only ZeroMQ over TCP/);
  await assert.rejects(Server.start(["--video", "127.0.0.1"]), /--video.*tcp:\/\/HOST:PORT/);
  await using other = await Server.start();
  await using server = await Server.start(["--video", other.url.host]);
  await until("it is told", () => /video from .*does not speak ZeroMQ/.test(server.output));
});
