// WebXR. The operator stands behind the robot, facing the way that it faces.
import * as THREE from "three";
import type { Action, Driver } from "../driver.ts";
import { UP } from "../footing.ts";
import { vector } from "../geometry.ts";
import { PALETTE } from "../palette.ts";
import { BOTH, type Index, SIDES } from "../protocol.ts";
import { urgency } from "../status.ts";
import type { Video } from "../video.ts";
import { Board } from "../view/board.ts";
import { Pen } from "../view/pen.ts";
import { Screen } from "../view/screen.ts";
import type { Stage } from "../view/stage.ts";
import { Visor } from "../view/visor.ts";
import { Clutch, type Grip } from "./clutch.ts";
import { type Controls, isUsable, read } from "./source.ts";
import { Stride } from "./stride.ts";

/** From WebXR's axes (x right, y up, z back) to the robot's (x ahead, y left, z up). */
const TO_WORLD = new THREE.Quaternion(0.5, -0.5, -0.5, 0.5);
const [LOST, AWAY] = ["Tracking is lost", "The headset is showing something else"];
/** Each kind of assistance, with its name and the one that a touch changes it to. */
const ASSISTS = { none: ["off", "full"], full: ["full", "com"], com: ["balance", "none"] } as const;
/** In milliseconds. */
const PULSE = { length: 50, gap: 400 };

/** One of the operator's arms, with the controller or bare hand that was last seen on it. */
interface Arm {
  hand: Index;
  clutch: Clutch;
  stride: Stride;
  source?: XRInputSource;
  controls: Controls | null;
}

export class Headset {
  readonly camera = new THREE.PerspectiveCamera(70, 1, 0.05, 60);
  private readonly visor = new Visor();
  private readonly board = new Board();
  private readonly screen: Screen | null;
  private readonly rig = new THREE.Group();
  private readonly pen = new Pen(false);
  private readonly arms: Arm[];
  /** The spaces that have had a true position. One that never has, as in an emulator, has none to lose. */
  private readonly tracked = new Set<string>();
  private placed = false;
  private lastTime = 0;
  private lastPulse = 0;

  constructor(
    private readonly driver: Driver,
    private readonly stage: Stage,
    video: Video | null,
    /** From the operator's shoulder to the controller, in metres. */
    private readonly arm: () => number,
  ) {
    this.arms = BOTH.map((hand) => ({ hand, clutch: new Clutch(hand), stride: new Stride(driver, hand), controls: null }));
    stage.scene.add(this.rig.add(this.camera.add(this.visor), this.board), this.pen);
    this.screen = video && new Screen(video);
    if (this.screen) this.rig.add(this.screen);
    this.rig.visible = this.pen.visible = false;
  }

  /** `draw` is called for each of the headset's frames, and `changed` as its session starts and ends. */
  async enter(draw: XRFrameRequestCallback, changed: () => void): Promise<void> {
    const [{ driver, stage }, { xr }] = [this, this.stage.renderer];
    const session = await navigator.xr?.requestSession("immersive-vr", { requiredFeatures: ["local-floor"], optionalFeatures: ["hand-tracking"] });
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

  /** Reads one frame's poses and buttons. `next` is offered on the board. */
  read(time: number, frame: XRFrame, next: Action | undefined): void {
    const [{ driver, arms }, space] = [this, this.stage.renderer.xr.getReferenceSpace()];
    if (!space) return;
    if (!driver.frame.walking) this.standBehind();
    const viewer = frame.getViewerPose(space);
    if (viewer && !this.placed) this.board.standBy(viewer.transform.position);
    this.placed ||= Boolean(viewer);
    const seen = arms.map((arm) => this.sense(arm, frame, space));
    // What vanishes while it drives a hand counts as lost until it is back. An idle one may come and go.
    const lost = seen.some(({ grip }, hand) => arms[hand]?.controls?.grip && !grip) || seen.every(({ grip }) => !grip);
    driver.pause(LOST, lost || !this.locate("viewer", viewer));

    this.pen.wipe();
    for (const { arm, grip, tip, before } of seen) {
      const [holds, steps] = [arm.controls?.grip, driver.walks && driver.live];
      if (grip && holds && steps) arm.stride.follow(grip);
      else arm.stride.end(steps && grip !== null);
      if (grip && holds && !steps) arm.clutch.follow(driver, grip, driver.model.hands[arm.hand].reach / this.arm());
      else arm.clutch.release();
      if (tip) this.pen.dot(tip, 0.014, arm.controls?.grip ? PALETTE.region : PALETTE.nominal);
      if (arm.controls && before) this.press(arm, arm.controls, before);
    }
    this.board.work(time, this.buttons(next), seen.map(({ arm, tip }) => ({ tip, busy: arm.controls?.grip ?? false })));
    const [[rightward, back] = [0, 0], [turning, down] = [0, 0]] = seen.map(({ arm, present }) => (present ? arm.controls?.stick : undefined));
    driver.march(this, driver.walks ? [-back, -rightward, -turning] : [0, 0, 0]);
    if (!driver.walks) driver.steerCom([-back, -rightward, -down], (time - this.lastTime) / 1000);
    this.lastTime = time;
    this.warn(time, arms.map(({ source }) => source?.gamepad));
  }

  show(lines: [string, string], alarm: boolean): void {
    this.visor.show(this.driver, lines, alarm);
    this.screen?.show(this.driver);
  }

  /** The operator is moved in one jump after a walk, since a view that glides makes people sick. */
  private standBehind(): void {
    const { model, heading, frame } = this.driver;
    const floor = Math.min(...frame.feet.map(({ position }) => position[2]));
    const scale = model.rest_com[2] - floor;
    this.rig.quaternion.setFromAxisAngle(UP, heading).multiply(TO_WORLD);
    // Behind a tall robot, the operator is raised to see over its shoulders.
    this.rig.position.set(-1.1 * scale, 0, Math.max(0, 1.8 * (scale - 0.7))).applyAxisAngle(UP, heading).add(vector(model.rest_com).setZ(floor));
    this.rig.updateMatrixWorld();
  }

  /** From the top of the board down. */
  private buttons(next: Action | undefined): (Action | undefined)[] {
    const { driver } = this;
    const [label, assist] = ASSISTS[driver.frame.assist];
    const stop = { label: "Stop", urgent: true, act: () => driver.send("stop") };
    const assistance = { label: `Assistance: ${label}`, act: () => driver.send({ assist }) };
    const damp = { label: "Damp, for good", grave: true, act: () => driver.send("damp") };
    const walking = { label: `Controls move: ${driver.walks ? "feet" : "hands"}`, act: () => (driver.walks = !driver.walks) };
    return [stop, next, ...[assistance, walking].map((action) => (driver.seated ? action : undefined)), driver.frame.link?.listening === false ? damp : undefined];
  }

  /** Brings an arm up to date. What a source is doing when it is first seen has no `before`, so it is no press. */
  private sense(arm: Arm, frame: XRFrame, space: XRReferenceSpace): { arm: Arm; present: boolean; grip: Grip | null; tip?: THREE.Vector3; before: Controls | null } {
    const source = Array.from(frame.session.inputSources).find((each) => each.handedness === SIDES[arm.hand] && isUsable(each));
    if (!source) return { arm, present: false, grip: null, before: null };
    if (source !== arm.source) {
      arm.clutch.release();
      arm.stride.end(false);
      [arm.source, arm.controls] = [source, null];
    }
    const [before, name] = [arm.controls, `${source.hand ? "hand" : "controller"} ${arm.hand}`];
    const { pose, tip, controls } = read(source, frame, space, before);
    arm.controls = controls ?? before;
    return { arm, present: true, grip: this.locate(name, pose), tip: this.locate(name, tip)?.position, before };
  }

  /** A trigger closes and opens by turns. A pinch closes, and its end opens. */
  private press({ hand, source }: Arm, now: Controls, before: Controls): void {
    const { driver } = this;
    if (now.stop && !before.stop) driver.send("stop");
    else if (now.load && !before.load && !driver.seated) driver.claim();
    else if (now.load && !before.load) driver.toggleLoad(hand);
    else if (now.trigger === before.trigger) return;
    else if (source?.hand && driver.live) driver.send({ hand: [SIDES[hand], now.trigger ? "close" : "open"] });
    else if (source?.hand || !now.trigger) return;
    else if (!driver.stopped) driver.toggleGrasp(hand);
    else if (this.arms.every(({ controls }) => controls?.trigger)) driver.send("resume");
  }

  /** Also has the board placed anew. */
  private releaseAll(): void {
    this.placed = false;
    for (const arm of this.arms) {
      arm.clutch.release();
      arm.stride.end(false);
      arm.controls = null;
    }
    this.driver.walk(this, null);
  }

  /** A pose in the world. A tracker that has lost sight gives no pose, or one whose position it only guesses. */
  private locate(name: string, pose: XRPose | null | undefined): Grip | null {
    if (pose && !pose.emulatedPosition) this.tracked.add(name);
    if (!pose || (pose.emulatedPosition && this.tracked.has(name))) return null;
    const { position, orientation } = pose.transform;
    const turn = new THREE.Quaternion(orientation.x, orientation.y, orientation.z, orientation.w);
    if (!(turn.length() > 0.5) || !Number.isFinite(position.x + position.y + position.z)) return null;
    return { position: new THREE.Vector3().copy(position).applyQuaternion(this.rig.quaternion).add(this.rig.position), orientation: turn.normalize().premultiply(this.rig.quaternion) };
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
