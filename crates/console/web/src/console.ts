// Ties the views and the controls to one robot, and draws.
import type { Vector3 } from "three";
import { nextStep, obstacle, type Step } from "./advice.ts";
import type { Driver } from "./driver.ts";
import { listenAtDesk } from "./input/desk.ts";
import { makeDraggable } from "./input/drag.ts";
import { Headset } from "./input/headset.ts";
import { BOTH, type Frame, SIDES } from "./protocol.ts";
import { element, onClick } from "./ui/dom.ts";
import { Latency } from "./ui/latency.ts";
import { Panel } from "./ui/panel.ts";
import { Overlay } from "./view/overlay.ts";
import { RobotView } from "./view/robot.ts";
import { Stage } from "./view/stage.ts";
import { WorldView } from "./view/world.ts";

/** How long a refusal or a fault is shown, in milliseconds. */
const ALERT_TIME = 5000;
/** Without a graphics card, drawing takes the processor from the robot, so frames are at least this far apart. */
const PLAIN_GAP = 70;
const HIDDEN = "This tab is hidden";

export class Console {
  private readonly stage: Stage;
  private readonly robot: RobotView;
  private readonly world: WorldView;
  private readonly overlay = new Overlay();
  private readonly panel: Panel;
  private readonly headset: Headset;
  private readonly latency = new Latency();
  private alert = { text: "", until: 0 };
  private drawn = { time: 0, cost: null as number | null, picture: "" };

  constructor(readonly driver: Driver) {
    const arm = element<HTMLInputElement>("arm");
    this.stage = new Stage(element("canvas"), driver.model);
    [this.robot, this.world, this.panel] = [new RobotView(driver.model), new WorldView(driver.model), new Panel(driver)];
    this.headset = new Headset(driver, this.stage, () => (arm.validity.valid ? arm.valueAsNumber : Number(arm.defaultValue)) / 100);
    this.stage.scene.add(this.robot, this.world, this.overlay);
    const complain = (error: unknown): void => this.tell(error instanceof Error ? error.message : String(error));
    this.robot.load().then(() => (this.stage.stale = true), complain);

    listenAtDesk(driver);
    BOTH.forEach((hand) => makeDraggable(element(`handle-${SIDES[hand]}`), hand, driver, this.stage));
    onClick("vr", () => void this.headset.enter().catch(complain));
    navigator.xr?.isSessionSupported("immersive-vr").then((supported) => (element("vr").hidden = element("headset").hidden = !supported), () => undefined);
    // A page may count as hidden while its headset is in use, so the session's own visibility rules then.
    const checkHidden = (): void => driver.pause(HIDDEN, document.hidden && !this.stage.renderer.xr.isPresenting);
    document.addEventListener("visibilitychange", checkHidden);
    for (const event of ["sessionstart", "sessionend"] as const) this.stage.renderer.xr.addEventListener(event, checkHidden);
    checkHidden();
    this.stage.renderer.setAnimationLoop((time, xrFrame) => this.draw(time, xrFrame));
  }

  see(frame: Frame): void {
    const before = this.driver.frame;
    if (frame.refusal && (frame.refusal.count !== before.refusal?.count || frame.run !== before.run)) this.tell(frame.refusal.text);
    this.latency.received(this.driver.see(frame));
  }

  seeCloud(bytes: ArrayBuffer): void {
    this.world.showCloud(bytes);
    this.stage.stale = true;
  }

  private tell(text: string): void {
    this.alert = { text, until: performance.now() + ALERT_TIME };
  }

  private draw(time: number, xrFrame: XRFrame | undefined): void {
    const { driver, stage, headset } = this;
    if (xrFrame) headset.read(time, xrFrame);
    // The wait for the next animation frame shows what the last picture cost. As long again is left free.
    this.drawn.cost ??= time - this.drawn.time;
    const due = !stage.plain || time >= this.drawn.time + Math.max(PLAIN_GAP, Math.min(2 * this.drawn.cost, 500));
    if (!due && !xrFrame) return;
    const { frame, model } = driver;
    const step = nextStep(model, frame, BOTH.map((hand) => driver.handPosition(hand)));
    const alert = performance.now() < this.alert.until ? this.alert.text : null;
    if (due) {
      [this.drawn.time, this.drawn.cost] = [time, null];
      this.panel.show(step, alert);
    }
    if (xrFrame) {
      const trouble = obstacle(driver) ?? alert;
      const way = !driver.seated ? "Press A or X to take control." : frame.pilot.hold === "stopped" ? "Pull both triggers to go on." : step.headset;
      headset.visor.show(model, frame, [trouble ?? step.title, way], trouble !== null);
    } else {
      stage.camera.updateMatrixWorld();
      this.pinHandles(step);
      const picture = JSON.stringify([frame.bodies, frame.desired_bodies, frame.region, frame.preview, frame.carrier, frame.hands.map(({ closed }) => closed), driver.targets]);
      if (element("canvas").hidden || (!stage.stale && picture === this.drawn.picture)) return this.latency.drawn();
      [stage.stale, this.drawn.picture] = [false, picture];
    }
    this.robot.show(frame);
    this.world.show(frame);
    this.overlay.show(driver);
    stage.renderer.render(stage.scene, xrFrame ? headset.camera : stage.camera);
    this.latency.drawn();
  }

  /** The handles are elements over the canvas, so that they are sharp and easy to touch. */
  private pinHandles({ move }: Step): void {
    const pin = (id: string, point: Vector3 | undefined): void => {
      const at = point && this.stage.project(point);
      element(id).toggleAttribute("hidden", !at);
      if (at) element(id).style.translate = `${at.x.toFixed(1)}px ${at.y.toFixed(1)}px`;
    };
    pin("ring", move?.to);
    for (const hand of BOTH) {
      pin(`handle-${SIDES[hand]}`, this.driver.handPosition(hand));
      element(`handle-${SIDES[hand]}`).classList.toggle("next", move?.hand === hand);
    }
  }
}
