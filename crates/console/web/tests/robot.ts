// The page's half of `checks/unitree/test_page.py`, which plays the robot: robot.ts FOLDER [options of handhold teleop]
// It says on its standard error where it has got to, and waits for a file of that name.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { launch, Server, until } from "./harness.ts";
import { Operator } from "./operator.ts";

const [folder = "", ...options] = process.argv.slice(2);
async function meet(name: string): Promise<void> {
  console.error(`at ${name}`);
  await until(`the robot has seen to ${name}`, () => existsSync(join(folder, name)));
}

await using browser = await launch();
await using server = await Server.start(options);
await using operator = await Operator.open(browser, server, { size: [800, 600] });
const { page } = operator;
await operator.reads("#rate", /\d\d Hz, jitter/);
await operator.reads("#hottest", /Left knee: winding 77 °C, casing 50 °C/);
if (options.includes("--listen")) {
  await operator.reads("#obstacle", /only listens.*without --listen/);
  assert.ok((await page.isDisabled("#start")) && (await page.isHidden("#damp")));
  await meet("listening");
} else {
  await operator.reads("#resume", /Start/);
  await meet("waiting");
  await page.click("#resume");
  await operator.reads("#resume", /Begin/);
  await meet("standing");
  await operator.insist("it balances", () => page.click("#begin"), () => ["following", "holding"].includes(operator.frame.status.code));
  await operator.drives();
  await operator.reads("#measured", /\d/);

  // The buttons are hidden, and their commands are ignored too.
  await page.evaluate("for (const id of ['reset', 'demo']) document.getElementById(id).click()");
  const { ticks } = operator.frame;
  await until("the same run goes on", () => operator.frame.ticks > ticks + 500);
  assert.deepEqual([operator.frame.run, operator.frame.pilot.demonstration], [0, null]);
  await meet("balancing");
  await page.click("#stop");
  await operator.reads("#obstacle", /Stopped/);
  await meet("stopped");
  await operator.insist("it follows again", () => page.evaluate("document.getElementById('resume').click()"), () => operator.frame.pilot.hold === null);
  await page.click("#damp");
  await operator.reads("#obstacle", /only damp.*This lasts/);
  await meet("damping");
}
