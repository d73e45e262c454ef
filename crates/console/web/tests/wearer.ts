// A person in a Quest 3, as the iwer emulator plays it.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import type { XRDevice } from "iwer";
import { Matrix4, Quaternion, Vector3 } from "three";
import { pointingOf, vector } from "../src/geometry.ts";
import { type Index, type Point, type Side, SIDES } from "../src/protocol.ts";
import { until } from "./harness.ts";
import type { Operator } from "./operator.ts";

declare const device: XRDevice;

/** The emulator calls every position emulated, so here `guessing` says which are. `pulses` counts the haptics. */
export const emulator = (headset: string): string => `${readFileSync(new URL("../node_modules/iwer/build/iwer.min.js", import.meta.url), "utf8")};
  globalThis.device = new IWER.XRDevice(${headset});
  device.installRuntime({ forceInstall: true });
  Object.assign(globalThis, { guessing: false, pulses: 0 });
  Object.defineProperty(XRPose.prototype, "emulatedPosition", { get: () => guessing });
  for (const { inputSource } of Object.values(device.controllers)) inputSource.gamepad.hapticActuators[0].pulse = async () => ++pulses;`;
export const EMULATOR = emulator("IWER.metaQuest3");

const INDEX_LAYOUT = {
  gamepad: { mapping: "xr-standard", buttons: ["trigger", "squeeze", "touchpad", "thumbstick", "a-button"].map((id) => ({ id, type: "binary" })), axes: [] },
  gripOffsetMatrix: new Matrix4().elements,
  numHapticActuators: 1,
};
const INDEX_CONTROLLERS = { profileId: "valve-index", fallbackProfileIds: ["generic-trigger-squeeze-touchpad-thumbstick"], layout: { left: INDEX_LAYOUT, right: INDEX_LAYOUT } };
export const VALVE_INDEX = `{ ...IWER.metaQuest3, controllerConfig: ${JSON.stringify(INDEX_CONTROLLERS)} }`;

/** WebXR has x to the right, y up and z backward. */
const toXr = ({ x, y, z }: Vector3 | Quaternion): Point => [-y, z, -x];

export class Wearer {
  constructor(private readonly operator: Operator) {}

  async enter(): Promise<void> {
    await this.operator.page.click("#vr");
    await this.operator.page.waitForFunction("device.activeSession");
    await this.frames();
  }

  /** Holds the left index finger, or else the left controller, on a row of the board until that tells. */
  async touch(row: number, done: () => boolean | Promise<boolean>): Promise<void> {
    const { page } = this.operator;
    const moveTo = (place: Point): Promise<void> =>
      page.evaluate(async ([x, y, z]) => {
        const session = device.activeSession as unknown as XRSession;
        const space = await session.requestReferenceSpace("local-floor");
        const source = Array.from(session.inputSources).find(({ handedness }) => handedness === "left");
        const tip = source?.hand?.get("index-finger-tip") ?? source?.gripSpace ?? space;
        const at = await new Promise<DOMPointReadOnly | undefined>((found) => session.requestAnimationFrame((_, frame) => found(frame.getPose(tip, space)?.transform.position)));
        const { position } = (source?.hand ? device.hands.left : device.controllers.left) ?? device;
        if (at) position.set(position.x + x - at.x, position.y + y - at.y, position.z + z - at.z);
      }, place);
    await moveTo([-0.36, 1.64 - 0.08 * row, -0.42]);
    await until(`row ${row} of the board is pressed`, done);
    await moveTo([-0.2, 1.3, -0.3]);
    await this.frames();
  }

  /** Waits until the page has read the controllers as they now are. */
  async frames(): Promise<void> {
    await this.operator.page.evaluate(async () => {
      for (let frame = 0; frame < 2; frame += 1) await new Promise((done) => device.activeSession?.requestAnimationFrame(done));
    });
  }

  async button(side: Side, id: string, value: number): Promise<void> {
    await this.operator.page.evaluate(([side, id, value]) => device.controllers[side]?.updateButtonValue(id, value), [side, id, value] as const);
    await this.frames();
  }

  async click(side: Side, id: string): Promise<void> {
    await this.button(side, id, 1);
    await this.button(side, id, 0);
  }

  /** Moves and turns a controller, in the robot's axes. */
  async move(side: Side, step: Vector3, turn = new Quaternion()): Promise<void> {
    await this.operator.page.evaluate(
      ([side, [x, y, z], [i, j, k], w]) => {
        const { position, quaternion } = device.controllers[side] ?? device;
        position.set(position.x + x, position.y + y, position.z + z);
        quaternion.copy(quaternion.clone().set(i, j, k, w).multiply(quaternion));
      },
      [side, toXr(step), toXr(turn), turn.w] as const,
    );
    await this.frames();
  }

  /** Squeezes the grip and, watching the target, brings it to a place and a direction. */
  async reach(hand: Index, place: Point, direction: Point): Promise<void> {
    await this.button(SIDES[hand], "squeeze", 1);
    await until(`the ${SIDES[hand]} hand's target is there`, async () => {
      const { frame, welcome } = this.operator.viewer;
      const target = frame.pilot.targets.hands[hand];
      if (target === "home" || !("pose" in target)) return false;
      const step = vector(place).sub(vector(target.pose.position));
      const turn = new Quaternion().setFromUnitVectors(pointingOf(welcome.model, hand, target.pose.quaternion_xyzw), vector(direction).normalize());
      if (step.length() < 0.015 && turn.w > 0.999) return true;
      await this.move(SIDES[hand], step.clampLength(0, 0.14), new Quaternion().rotateTowards(turn, 0.3));
      await sleep(30);
      return false;
    });
    await this.button(SIDES[hand], "squeeze", 0);
  }

  /** Holds the left stick ahead (1) or back (-1) until the CoM is far enough. */
  async lean(ahead: number, done: () => boolean | Promise<boolean>): Promise<void> {
    const stick = (y: number): Promise<void> => this.operator.page.evaluate((y) => device.controllers.left?.updateAxes("thumbstick", 0, y), y);
    await stick(-ahead);
    await until("the lean ends", done);
    await stick(0);
  }
}
