// A newcomer who knows nothing but what the guide says. SCENES names other scenes to try, or is `all` for the built-in ones.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { test } from "node:test";
import { launch, Server, until } from "./harness.ts";
import { Operator } from "./operator.ts";

const BUILT_IN = readdirSync(join(import.meta.dirname, "../../../scene/scenes")).map((file) => basename(file, ".toml"));
const given = process.env.SCENES === "all" ? BUILT_IN : process.env.SCENES?.split(" ");

/** Presses the guide's button whenever it offers something new, until the object is fetched. Gives what was pressed. */
async function follow({ page, viewer }: Operator): Promise<string[]> {
  const pressed: string[] = [];
  let [title, again] = ["", 0];
  await until("the object is fetched", async () => {
    const [step, label] = await page.evaluate(() => ["step", "act"].map((id) => document.getElementById(id)?.textContent ?? ""));
    title = step ?? "";
    // On a starved machine the robot may hold and drop what it was doing. To press again then is no new step.
    if (label && (label !== pressed.at(-1) || Date.now() > again) && viewer.frame.pilot.hold === null) {
      if (label !== pressed.at(-1)) pressed.push(label);
      again = Date.now() + 1000;
      await page.keyboard.press("n");
    }
    return title === "Fetched";
  }).catch(() => assert.fail(`Stuck at "${title}" after ${pressed.join(", ")}: ${JSON.stringify(viewer.frame.notices)}`));
  assert.ok(viewer.frame.carrier && viewer.frame.hands.every(({ phase }) => phase === "free"));
  return pressed;
}

for (const [assist, scene] of [["full", "g1-far"], ["none", "g1-table"]] as const) {
  test(`the guide's button fetches the object, with assistance ${assist}`, async (context) => {
    await using browser = await launch();
    for (const name of given ?? [scene]) {
      await context.test(basename(name), async (each) => {
        await using server = await Server.start([name]);
        await using operator = await Operator.open(browser, server, { size: [420, 640] });
        await operator.drives();
        await operator.page.click(`#assist [value=${assist}]`);
        await operator.reads(`#assist [value=${assist}][aria-pressed=true]`, /./);
        const pressed = await follow(operator);
        each.diagnostic(pressed.join(", "));
        assert.ok(assist !== "full" || pressed.length <= 3, pressed.join(", "));
      });
    }
  });
}
