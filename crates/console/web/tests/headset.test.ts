// Chromium, with an emulated headset.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Vector3 } from "three";
import { canGrasp, distance, positionOf } from "../src/geometry.ts";
import { launch, Server, until } from "./harness.ts";
import { Operator } from "./operator.ts";
import { EMULATOR, emulator, VALVE_INDEX, Wearer } from "./wearer.ts";

test("the whole task in a headset, and then its safeguards", async () => {
  await using server = await Server.start(["g1-wall"]);
  await using browser = await launch();
  await using operator = await Operator.open(browser, server, { script: EMULATOR, size: [380, 300] });
  const [{ page }, { model }, wearer] = [operator, operator.viewer.welcome, new Wearer(operator)];
  const holds = (cause: string | null): Promise<void> => until(`the hold is ${cause}`, () => operator.frame.pilot.hold === cause);
  await operator.drives();
  await wearer.enter();

  await wearer.reach(1, [0.56, -0.18, 0.8], [0.97, 0, -0.2]);
  await operator.reads("#step", /Load the right hand/);
  await operator.insist("it loads", () => wearer.click("right", "a-button"), () => operator.frame.hands[1].phase !== "free");
  await until("it is loaded", () => operator.frame.hands[1].phase === "loaded");
  await wearer.lean(1, () => operator.frame.com[0] > 0.2);
  assert.ok(model.object);
  const { position, approach } = model.object;
  await operator.insist("the canister is in reach", () => wearer.reach(0, position, approach), () => canGrasp(model, operator.frame, 0) === "yes");
  await operator.insist("it is grasped", () => wearer.click("left", "trigger"), () => operator.frame.carrier === "left");
  await wearer.reach(0, [0.3, 0.22, 0.8], [1, 0, -0.4]);
  await wearer.lean(-1, () => operator.frame.com[0] < 0.09);
  await operator.insist("it unloads", () => wearer.click("right", "a-button"), () => operator.frame.hands[1].phase !== "loaded");
  await operator.reads("#step", /Fetched/);

  const pulses = await page.evaluate<number>("pulses");
  await wearer.lean(-1, async () => (await page.evaluate<number>("pulses")) > pulses + 2 && (operator.frame.margin ?? 0) < 0.045);

  // The hand moves as far as the controller, times the robot's arm over the operator's.
  const target = (): Vector3 => positionOf(model, 0, operator.frame.pilot.targets.hands[0]);
  const rises = async (): Promise<boolean> => {
    const before = target().z;
    await wearer.move("left", new Vector3(0, 0, 0.05));
    await wearer.frames();
    const rise = target().z - before;
    await wearer.move("left", new Vector3(0, 0, -0.05));
    await wearer.frames();
    return Math.abs(rise - (0.05 * model.hands[0].reach) / 0.62) < 1e-3;
  };
  await wearer.button("left", "squeeze", 1);
  await until("the motion is scaled", rises);

  // Whatever the controller does while it is not trusted, the hand stays where it was.
  const place = operator.frame.hands[0].pose.position;
  const lapses = [
    ["", ""],
    ["guessing = true", "guessing = false"],
    ["device.controllers.left.connected = false", "device.controllers.left.connected = true"],
    ["device.updateVisibilityState('visible-blurred')", "device.updateVisibilityState('visible')"],
  ] as const;
  for (const [lapse, recovery] of lapses) {
    await page.evaluate(lapse);
    if (lapse) await holds("paused");
    await wearer.move("left", new Vector3(0, lapse ? 0.15 : 0.7, 0));
    await page.evaluate(recovery);
    await holds(null);
    await wearer.frames();
    assert.ok(distance(target().toArray(), place) < 0.05, `the hand stays after: ${lapse || "a jump"}`);
  }

  await wearer.click("right", "b-button");
  await holds("stopped");
  await wearer.button("left", "trigger", 1);
  await wearer.button("right", "trigger", 1);
  await holds(null);
  assert.equal(operator.frame.carrier, "left", "resuming does not open the hand");
});

test("bare hands drive the wrists, a pinch closes the hand, and the board stops and resumes", async () => {
  await using server = await Server.start(["g1-wall"]);
  await using browser = await launch();
  await using operator = await Operator.open(browser, server, { script: EMULATOR, size: [380, 300] });
  const [{ page }, { model }, wearer] = [operator, operator.viewer.welcome, new Wearer(operator)];
  const target = (): Vector3 => positionOf(model, 0, operator.frame.pilot.targets.hands[0]);
  const act = (code: string): Promise<void> => page.evaluate(`device.hands.left.${code}`).then(() => wearer.frames());
  await operator.drives();
  await wearer.enter();
  await operator.insist("the trigger closes it", () => wearer.click("left", "trigger"), () => operator.frame.hands[0].closed);
  await page.evaluate("device.primaryInputMode = 'hand'");
  await wearer.frames();

  const home = target();
  await act("position.y += 0.05");
  await act("updatePinchValue(1)");
  await operator.drives();
  assert.ok(operator.frame.hands[0].closed, "neither putting the controller down nor a pinch opens the hand");
  assert.ok(target().distanceTo(home) < 0.005, "an open hand moves nothing");
  await act("updatePinchValue(0)");
  await until("the pinch's end opens it", () => !operator.frame.hands[0].closed);
  await act("updatePinchValue(1)");
  await until("a pinch closes it", () => operator.frame.hands[0].closed);
  await act("updatePinchValue(0)");

  await act("poseId = 'point'");
  await operator.insist("the hand rises with the wrist", () => act("position.y += 0.03"), () => operator.frame.hands[0].pose.position[2] > home.z + 0.04, 500);
  await act("poseId = 'default'");

  await wearer.touch(0, () => operator.frame.pilot.hold === "stopped");
  await wearer.touch(1, () => operator.frame.pilot.hold !== "stopped");
});

test("a Valve Index, which has no B, stops by its touchpad", async () => {
  await using server = await Server.start(["g1-wall"]);
  await using browser = await launch();
  await using operator = await Operator.open(browser, server, { script: emulator(VALVE_INDEX), size: [380, 300] });
  const wearer = new Wearer(operator);
  await operator.drives();
  await wearer.enter();
  await operator.insist("A asks for a load", () => wearer.click("left", "a-button"), () => /left hand/.test(operator.frame.refusal?.text ?? ""));
  await wearer.click("left", "touchpad");
  await until("the robot stops", () => operator.frame.pilot.hold === "stopped");
});
