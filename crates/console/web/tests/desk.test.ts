// Chromium, with a mouse, keys and a gamepad.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { distance } from "../src/geometry.ts";
import { Client, launch, scratch, Server, until } from "./harness.ts";
import { Operator } from "./operator.ts";
import { Relay } from "./relay.ts";

test("the whole task by mouse and keys, following the guide, on the surfaces that the camera finds", async () => {
  await using server = await Server.start(["g1-wall", "--perceive"]);
  await using browser = await launch();
  await using operator = await Operator.open(browser, server);
  const { page } = operator;
  const step = async (): Promise<string> => (await page.textContent("#step")) ?? "";
  const toRing = (side: string) => async (): Promise<void> => {
    const ring = await page.evaluate(() => document.getElementById("ring")?.getBoundingClientRect().toJSON() as DOMRect);
    if (ring.width > 0) await operator.drag(`#handle-${side}`, [ring.x + ring.width / 2, ring.y + ring.height / 2]);
  };
  await operator.drives();
  await operator.reads("#step", /Put the right hand on the surface/);
  await operator.insist("the hand is at the wall", toRing("right"), async () => /Load/.test(await step()));
  await operator.insist("it loads", () => page.click("#load-right"), () => operator.frame.hands[1].phase !== "free");
  await operator.reads("#phase-right", /Loaded/);
  await operator.insist("the other hand reaches", toRing("left"), async () => /Lean|Grasp/.test(await step()));
  await operator.insist("the CoM is past the toes", () => operator.press("w", 400), () => operator.frame.com[0] > 0.2, 0);

  const refused = (): boolean => /unload/.test(operator.frame.refusal?.text ?? "");
  await operator.insist("unloading is refused", () => page.keyboard.press("e"), refused);
  await operator.reads("#refusal", /Cannot unload the right hand: bring the CoM back/);
  assert.equal(operator.frame.hands[1].phase, "loaded");

  await operator.insist("the canister is in reach", toRing("left"), async () => /Grasp/.test(await step()));
  await operator.insist("it is grasped", () => page.keyboard.press("z"), () => operator.frame.carrier === "left");
  const comeBack = (): Promise<void> => page.click("#home-left").then(() => page.keyboard.press("c"));
  await operator.insist("the robot is back", comeBack, async () => /Unload/.test(await step()));
  await operator.insist("it unloads", () => page.click("#load-right"), () => operator.frame.hands[1].phase !== "loaded");
  await operator.reads("#step", /Fetched/);
  assert.ok(operator.frame.object && operator.frame.object[0] < 0.5, "the canister came along");

  await page.click("#retarget [value=contact]");
  await until("retargeting is switched", () => operator.frame.retarget === "contact");
  await operator.reads("#retarget [aria-pressed=true]", /Contact/);
  await page.click("#law [value=paper]");
  await until("the law is switched", () => operator.frame.law === "paper");
  await page.click("#reset");
  await until("the scene is reset, with those settings", () => operator.frame.run === 1);
  assert.deepEqual([operator.frame.carrier, operator.frame.retarget, operator.frame.law], [null, "contact", "paper"]);
});

test("over HTTPS, a stop, a hidden tab and a dropped socket each hold the robot, and a second page only watches", async () => {
  await using server = await Server.start(["--lan", "--bind", "127.0.0.1"]);
  using relay = await Relay.to(server.url);
  await using browser = await launch();
  await using operator = await Operator.open(browser, server, { url: relay.url, size: [420, 640] });
  const { page } = operator;
  const holds = (cause: string | null): Promise<void> => until(`the hold is ${cause}`, () => operator.frame.pilot.hold === cause);
  const runsFor = (ticks: number, from = operator.frame.ticks): Promise<void> => until("time passes", () => operator.frame.ticks > from + ticks);
  await operator.drives();

  await page.keyboard.press("Space");
  await holds("stopped");
  await page.click("#resume");
  await holds(null);

  // A headless browser never hides a tab, so the page is told that it has.
  const hide = (value: boolean): Promise<boolean> =>
    page.evaluate((value) => Object.defineProperty(document, "hidden", { value, configurable: true }).dispatchEvent(new Event("visibilitychange")), value);
  await hide(true);
  await holds("paused");
  await hide(false);
  await holds(null);

  // The socket drops while the demonstration's hand is in full swing.
  const home = operator.frame.hands[1].pose.position;
  await page.click("#demo");
  await until("the hand moves", () => distance(operator.frame.hands[1].pose.position, home) > 0.1);
  relay.cut();
  await holds("no_driver");
  await operator.reads("#obstacle", /connection is lost/);
  await page.click("#stop");
  await runsFor(200);
  const held = operator.frame.hands[1].pose.position;
  relay.mend();
  await holds("stopped");
  await page.click("#resume");
  await operator.drives();
  await runsFor(700);
  assert.ok(distance(operator.frame.hands[1].pose.position, held) < 0.02, "it resumes where it was held");

  await using second = await Operator.open(browser, server, { size: [420, 640] });
  await second.reads("#role", /Watching/);
  assert.ok(await second.page.isDisabled("#load-left"));
  await page.click("#seat");
  await holds("no_driver");
  await second.page.click("#seat");
  await second.drives();
  await operator.reads("#role", /Watching/);
  await page.click("#stop");
  await holds("stopped");
});

test("a gamepad drives, and a scene's name stays text", async () => {
  const scene = join(scratch(), "<img src=x onerror=alert(1)>.toml");
  writeFileSync(scene, 'robot = "talos"');
  const pad = "{ index: 0, mapping: 'standard', axes: [0, 0, 0, 0], buttons: Array.from({ length: 17 }, () => ({ pressed: false })) }";
  await using server = await Server.start([scene]);
  await using browser = await launch();
  await using operator = await Operator.open(browser, server, { script: `globalThis.pad = ${pad}; navigator.getGamepads = () => [null, pad];`, size: [420, 640] });
  await operator.drives();
  await operator.reads("#scene", /^<img src=x onerror=alert\(1\)>/);
  await operator.page.evaluate("pad.axes[0] = -1");
  await until("the CoM moves left", () => operator.frame.com[1] > 0.03);
  await operator.page.evaluate("pad.buttons[1].pressed = true");
  await until("the robot stops", () => operator.frame.pilot.hold === "stopped");
});

test("a browser with no WebGL paints the picture that WebGL draws", async () => {
  await using server = await Server.start();
  await using browser = await launch();
  // With another in the seat, the robot stands still and no handle is shown.
  using driver = await Client.open(server.url);
  await driver.drive();
  driver.send("stop");
  const lightIn = async (options: { url?: URL; script?: string }): Promise<boolean[]> => {
    await using operator = await Operator.open(browser, server, { ...options, size: [420, 760] });
    await operator.reads("#obstacle", /Stopped/);
    await operator.page.evaluate("for (const id of ['legend', 'messages']) document.getElementById(id).hidden = true");
    return (await operator.pixels(await operator.page.locator("#canvas").screenshot())).map((colour) => (colour & 255) > 110);
  };
  const script = `const get = HTMLCanvasElement.prototype.getContext;
    HTMLCanvasElement.prototype.getContext = function (kind, ...rest) { return kind === "2d" ? get.call(this, kind, ...rest) : null; };`;
  const [plain, fine] = [await lightIn({ script }), await lightIn({ url: new URL("#fine", server.url) })];
  const [both, either] = [plain.filter((light, at) => light && fine[at]).length, plain.filter((light, at) => light || fine[at]).length];
  assert.ok(both > 2000 && both > 0.75 * either, `${both} pixels are light in both, and ${either} in either`);
});
