// Walking, at a desk and in an emulated headset. A hold ends a step, so on a starved machine each act is repeated.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Vector3 } from "three";
import { distance } from "../src/geometry.ts";
import { launch, scratch, Server, until } from "./harness.ts";
import { Operator } from "./operator.ts";
import { EMULATOR, Wearer } from "./wearer.ts";

const scene = join(scratch(), "floor.toml");
writeFileSync(scene, 'robot = "g1"');

const isStill = ({ frame }: Operator): boolean => !frame.walking && frame.footfall?.stage !== "moving" && frame.pilot.hold === null;

/** Repeats an act, whenever the robot stands still, until it tells. */
const whileStill = (operator: Operator, what: string, act: () => Promise<void>, done: () => boolean): Promise<void> =>
  operator.insist(what, async () => isStill(operator) && act(), done, 1500);

test("a dragged foot is previewed and then steps, and the flag is walked toward", async () => {
  await using server = await Server.start([scene]);
  await using browser = await launch();
  await using operator = await Operator.open(browser, server, { size: [900, 560] });
  const [{ page }, start] = [operator, operator.frame];
  await operator.drives();
  await operator.insist("the feet have handles", () => page.click("#walk"), () => page.isVisible("#goal"));
  const [left, right, goal] = [await operator.middle("#foot-left"), await operator.middle("#foot-right"), await operator.middle("#goal")];
  /** The flag waits 45 cm ahead of the feet. */
  const ahead = ([x, y]: [number, number], share: number): [number, number] => [x + share * (goal[0] - (left[0] + right[0]) / 2), y + share * (goal[1] - (left[1] + right[1]) / 2)];
  const previews = (share: number, text: RegExp): Promise<void> =>
    operator.insist(`the preview says ${text}`, () => page.mouse.move(...ahead(left, share), { steps: 2 }), async () => text.test((await page.textContent("#foothold")) ?? ""));

  await page.mouse.move(...left);
  await page.mouse.down();
  await previews(2, /Cannot step there: \w/);
  await previews(0.25, /keeps a margin of \d/);
  await until("the preview is of that place", () => distance(operator.frame.footfall?.step.position ?? [9, 9, 9], start.feet[0].position) < 0.2);
  const chosen = operator.frame.footfall?.step.position ?? start.feet[0].position;
  assert.ok(distance(chosen, start.feet[0].position) > 0.08 && distance(operator.frame.feet[0].position, start.feet[0].position) < 1e-3, "a preview moves nothing");
  await page.mouse.up();
  await whileStill(operator, "the foot lands there", () => operator.drag("#foot-left", ahead(left, 0.25)), () => distance(operator.frame.feet[0].position, chosen) < 0.03);

  const walks = (): boolean => operator.frame.feet[1].position[0] > start.feet[1].position[0] + 0.08;
  await whileStill(operator, "the other foot follows", () => operator.drag("#goal", ahead(goal, -0.3)), walks);
  await page.keyboard.press("Space");
  await page.click("#resume");
  await until("it stands", () => isStill(operator));
  await until("the hands have come along", () => distance(operator.frame.hands[0].pose.position, operator.frame.homes[0].position) < 0.1);
});

test("in a headset, a grip previews a foothold and takes it, and the stick walks", async () => {
  await using server = await Server.start([scene]);
  await using browser = await launch();
  await using operator = await Operator.open(browser, server, { script: EMULATOR, size: [380, 300] });
  const [wearer, start] = [new Wearer(operator), operator.frame];
  const isAhead = (foot: 0 | 1, by: number): boolean => operator.frame.feet[foot].position[0] > start.feet[foot].position[0] + by;
  await operator.drives();
  await wearer.enter();
  await wearer.touch(3, async () => (await operator.page.textContent("#step")) === "Walk");
  const stages = new Set<string | undefined>();
  operator.viewer.onFrame = ({ footfall }) => stages.add(footfall?.stage);
  const stride = async (): Promise<void> => {
    await wearer.button("right", "squeeze", 1);
    await wearer.move("right", new Vector3(0.1, 0, 0));
    const { ticks } = operator.frame;
    await until("the foothold is checked", () => operator.frame.footfall?.stage === "possible" || operator.frame.ticks > ticks + 3000);
    await wearer.button("right", "squeeze", 0);
    await wearer.move("right", new Vector3(-0.1, 0, 0));
  };
  await whileStill(operator, "the right foot steps", stride, () => isAhead(1, 0.08));
  assert.ok(stages.has("possible") && !isAhead(0, 0.01));
  await wearer.lean(1, () => isAhead(0, 0.08));
});
