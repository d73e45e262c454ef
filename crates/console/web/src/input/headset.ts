// WebXR. The operator stands behind the robot, facing the way that it faces.
import * as THREE from "three";
import { urgency } from "../advice.ts";
import type { Driver } from "../driver.ts";
import { PALETTE } from "../palette.ts";
import { BOTH, type Index, SIDES } from "../protocol.ts";
import { Pen } from "../view/pen.ts";
import type { Stage } from "../view/stage.ts";
import { Visor } from "../view/visor.ts";
import { Clutch, type Grip } from "./clutch.ts";
import { axis, Presses } from "./pad.ts";

/** The `xr-standard` mapping fixes the first four. Index, Quest and Pico all put A or X next, and then B or Y. */
const BUTTON = { trigger: 0, squeeze: 1, stick: 3, lower: 4, upper: 5 };
const STICK = { x: 2, y: 3 };
/** From WebXR's axes (x right, y up, z back) to the robot's (x ahead, y left, z up). */
const TO_WORLD = new THREE.Quaternion(0.5, -0.5, -0.5, 0.5);
const [LOST, AWAY] = ["Tracking is lost", "The headset is showing something else"];
/** In milliseconds. */
const PULSE = { length: 50, gap: 400 };

export class Headset {
  readonly camera = new THREE.PerspectiveCamera(70, 1, 0.05, 60);
  readonly visor = new Visor();
  private readonly rig = new THREE.Group();
  private readonly pen = new Pen(false);
  private readonly controllers = BOTH.map((hand) => ({ hand, clutch: new Clutch(hand), presses: new Presses(), gripped: false }));
  /** The spaces that have had a true position. One that never has, as in an emulator, has none to lose. */
  private readonly tracked = new Set<string>();
  private lastTime = 0;
  private lastPulse = 0;

  constructor(
    private readonly driver: Driver,
    private readonly stage: Stage,
    /** From the operator's shoulder to the controller, in metres. */
    private readonly arm: () => number,
  ) {
    const scale = driver.model.rest_com[2];
    this.rig.quaternion.copy(TO_WORLD);
    // Behind a tall robot, the operator is raised to see over its shoulders.
    this.rig.position.set(-1.1 * scale, 0, Math.max(0, 1.8 * (scale - 0.7)));
    stage.scene.add(this.rig.add(this.camera.add(this.visor)), this.pen);
    this.rig.visible = this.pen.visible = false;
  }

  /** `draw` is called for each of the headset's frames, and `changed` as its session starts and ends. */
  async enter(draw: XRFrameRequestCallback, changed: () => void): Promise<void> {
    const [{ driver, stage }, { xr }] = [this, this.stage.renderer];
    const session = await navigator.xr?.requestSession("immersive-vr", { requiredFeatures: ["local-floor"] });
    if (!session) return;
    // While a session is blurred or hidden, it gets no input and perhaps no frames.
    session.addEventListener("visibilitychange", () => driver.pause(AWAY, session.visibilityState !== "visible"));
    session.addEventListener("end", () => {
      [LOST, AWAY].forEach((cause) => driver.pause(cause, false));
      this.releaseAll();
      this.rig.visible = this.pen.visible = xr.enabled = false;
    });
    this.rig.visible = this.pen.visible = xr.enabled = true;
    this.tracked.clear();
    const ended = (): void => {
      xr.removeEventListener("sessionend", ended);
      stage.renderer.setAnimationLoop(null);
      changed();
    };
    xr.addEventListener("sessionend", ended);
    xr.setAnimationLoop(draw);
    await xr.setSession(session);
    changed();
    // Recentring moves every pose at once.
    xr.getReferenceSpace()?.addEventListener("reset", () => this.releaseAll());
    if (!driver.seated) driver.claim();
  }

  /** Reads one frame's poses and buttons. */
  read(time: number, frame: XRFrame): void {
    const [{ driver }, space] = [this, this.stage.renderer.xr.getReferenceSpace()];
    if (!space) return;
    const sources = SIDES.map((side) => Array.from(frame.session.inputSources).find((source) => source.handedness === side && source.gamepad?.mapping === "xr-standard"));
    const grips = sources.map((source, hand) => this.locate(`grip ${hand}`, source?.gripSpace && frame.getPose(source.gripSpace, space)));
    const held = (hand: Index, button: number): boolean => sources[hand]?.gamepad?.buttons[button]?.pressed ?? false;
    // A controller that vanishes while it drives a hand counts as lost until it is back. An idle one may come and go.
    for (const controller of this.controllers) controller.gripped = sources[controller.hand] ? held(controller.hand, BUTTON.squeeze) : controller.gripped;
    const lost = this.controllers.some(({ hand, gripped }) => gripped && !grips[hand]) || grips.every((grip) => !grip);
    driver.pause(LOST, lost || !this.locate("viewer", frame.getViewerPose(space)));

    this.pen.wipe();
    const stopped = driver.frame.pilot.hold === "stopped";
    for (const { hand, clutch, presses, gripped } of this.controllers) {
      const [grip, pad] = [grips[hand], sources[hand]?.gamepad];
      if (grip && gripped) clutch.follow(driver, grip, driver.model.hands[hand].reach / this.arm());
      else clutch.release();
      if (grip) this.pen.dot(grip.position, 0.018, gripped ? PALETTE.region : PALETTE.nominal);
      if (!pad) continue;
      const pressed = presses.since(pad);
      if (pressed(BUTTON.upper) || pressed(BUTTON.stick)) driver.send("stop");
      else if (pressed(BUTTON.lower) && !driver.seated) driver.claim();
      else if (pressed(BUTTON.lower)) driver.toggleLoad(hand);
      else if (pressed(BUTTON.trigger) && !stopped) driver.toggleGrasp(hand);
      else if (pressed(BUTTON.trigger) && BOTH.every((each) => held(each, BUTTON.trigger))) driver.send("resume");
    }
    const [left, right] = sources.map((source) => source?.gamepad);
    driver.steerCom([left ? -axis(left, STICK.y) : 0, left ? -axis(left, STICK.x) : 0, right ? -axis(right, STICK.y) : 0], (time - this.lastTime) / 1000);
    this.lastTime = time;
    this.warn(time, [left, right]);
  }

  private releaseAll(): void {
    for (const controller of this.controllers) {
      controller.clutch.release();
      controller.gripped = false;
    }
  }

  /** A pose in the world. A tracker that has lost sight gives no pose, or one whose position it only guesses. */
  private locate(name: string, pose: XRPose | null | undefined): Grip | null {
    if (pose && !pose.emulatedPosition) this.tracked.add(name);
    if (!pose || (pose.emulatedPosition && this.tracked.has(name))) return null;
    const { position, orientation } = pose.transform;
    const turn = new THREE.Quaternion(orientation.x, orientation.y, orientation.z, orientation.w);
    if (!(turn.length() > 0.5) || !Number.isFinite(position.x + position.y + position.z)) return null;
    return { position: new THREE.Vector3().copy(position).applyQuaternion(TO_WORLD).add(this.rig.position), orientation: turn.normalize().premultiply(TO_WORLD) };
  }

  /** Pulses harder as the margin runs low. Browsers offer one of two interfaces, or neither. */
  private warn(time: number, pads: (Gamepad | undefined)[]): void {
    const strength = urgency(this.driver.model, this.driver.frame);
    if (strength === 0 || !this.driver.live || time < this.lastPulse + PULSE.gap) return;
    this.lastPulse = time;
    for (const pad of pads) {
      const effect = { duration: PULSE.length, strongMagnitude: strength, weakMagnitude: strength };
      const played = pad?.hapticActuators?.[0]?.pulse(strength, PULSE.length) ?? pad?.vibrationActuator?.playEffect("dual-rumble", effect);
      Promise.resolve(played).catch(() => undefined);
    }
  }
}
