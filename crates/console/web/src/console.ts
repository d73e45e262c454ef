// Ties the views and the controls to one robot, and draws.
import type { Vector3 } from "three";
import { nextStep, outlook, type Step } from "./advice.ts";
import type { Driver } from "./driver.ts";
import { pending, UP } from "./footing.ts";
import { vector } from "./geometry.ts";
import { listenAtDesk } from "./input/desk.ts";
import { makeDraggable } from "./input/drag.ts";
import { Headset } from "./input/headset.ts";
import { Stride } from "./input/stride.ts";
import { BOTH, type Frame, type Index, SIDES } from "./protocol.ts";
import { foothold, obstacle } from "./status.ts";
import { element, onClick, setText } from "./ui/dom.ts";
import { Latency } from "./ui/latency.ts";
import { Monitor } from "./ui/monitor.ts";
import { Panel } from "./ui/panel.ts";
import { Video } from "./video.ts";
import { Overlay } from "./view/overlay.ts";
import { PLAIN } from "./view/quality.ts";
import { RobotView } from "./view/robot.ts";
import { Shading } from "./view/shading.ts";
import { Stage } from "./view/stage.ts";
import { WorldView } from "./view/world.ts";

/** How long a refusal or a fault is shown, in milliseconds. */
const ALERT_TIME = 5000;
/** Without a graphics card, drawing takes the processor from the robot. What answers no input then waits this long. */
const PLAIN_GAP = 30;
/** The time between the panel's updates while a headset is in use. */
const PANEL_GAP = 70;
const HIDDEN = "This tab is hidden";

export class Console {
  private readonly stage: Stage;
  private readonly robot: RobotView;
  private readonly world: WorldView;
  private readonly overlay = new Overlay();
  private readonly shading = new Shading();
  private readonly panel: Panel;
  private readonly headset: Headset;
  /** By the id of its handle. */
  private readonly strides: Record<"foot-left" | "foot-right" | "goal", Stride>;
  private readonly latency = new Latency();
  private alert = { text: "", until: 0 };
  private drawn = { time: -Infinity, picture: "" };
  private requested = false;

  constructor(readonly driver: Driver) {
    const arm = element<HTMLInputElement>("arm");
    this.stage = new Stage(element("canvas"), driver.model);
    [this.robot, this.world, this.panel] = [new RobotView(driver.model), new WorldView(driver.model), new Panel(driver)];
    const video = driver.model.video && new Video(driver.model.video === "stereo", () => this.stage.presenting || monitor?.showPicture());
    const monitor: Monitor | null = video && new Monitor(driver, video);
    this.headset = new Headset(driver, this.stage, video, () => (arm.validity.valid ? arm.valueAsNumber : Number(arm.defaultValue)) / 100);
    this.stage.scene.add(this.robot, this.world, this.shading, this.overlay);
    const complain = (error: unknown): void => this.tell(error instanceof Error ? error.message : String(error));
    this.robot.load().then(() => this.stage.spoil(), complain);

    listenAtDesk(driver);
    BOTH.forEach((hand) => makeDraggable(element(`handle-${SIDES[hand]}`), hand, driver, this.stage, () => this.pinHandle(hand)));
    this.strides = { "foot-left": new Stride(driver, 0), "foot-right": new Stride(driver, 1), goal: new Stride(driver, null) };
    for (const [id, stride] of Object.entries(this.strides)) stride.attach(element(id), this.stage);
    navigator.xr?.isSessionSupported("immersive-vr").then((supported) => (element("vr").hidden = element("headset").hidden = !supported), () => undefined);
    // A page may count as hidden while its headset is in use, so the session's own visibility rules then.
    const checkHidden = (): void => driver.pause(HIDDEN, document.hidden && !this.stage.presenting);
    document.addEventListener("visibilitychange", checkHidden);
    checkHidden();
    const changed = (): void => {
      checkHidden();
      this.stage.spoil();
    };
    onClick("vr", () => void this.headset.enter((time, xrFrame) => this.drawInHeadset(time, xrFrame), changed).catch(complain));
    this.stage.addEventListener("change", () => {
      this.drawn.picture = "";
      this.redraw();
    });
  }

  see(frame: Frame): void {
    const before = this.driver.frame;
    if (frame.refusal && (frame.refusal.count !== before.refusal?.count || frame.run !== before.run)) this.tell(frame.refusal.text);
    this.latency.received(this.driver.see(frame));
    if (!PLAIN || this.latency.owed || performance.now() > this.drawn.time + PLAIN_GAP) this.redraw();
  }

  /** Tells of a new socket, or of none. */
  connect(client: number | null): void {
    this.driver.connect(client);
    this.redraw();
  }

  seeCloud(bytes: ArrayBuffer): void {
    this.world.showCloud(bytes);
    this.stage.spoil();
  }

  private tell(text: string): void {
    this.alert = { text, until: performance.now() + ALERT_TIME };
    this.redraw();
  }

  /** Asks for an animation frame. A page that asks for none in vain gets the next one sooner. */
  private redraw(): void {
    if (this.requested) return;
    this.requested = true;
    requestAnimationFrame(() => {
      this.requested = false;
      if (!this.stage.presenting) this.drawOnPage();
    });
  }

  private drawOnPage(): void {
    const [{ frame, targets }, { step, alert }] = [this.driver, this.advice()];
    this.latency.drawing();
    this.drawn.time = performance.now();
    this.panel.show(step, alert);
    this.stage.follow(vector(frame.rest_com));
    this.stage.camera.updateMatrixWorld();
    this.pinHandles(step);
    const picture = JSON.stringify([frame.bodies, frame.desired_bodies, frame.region, frame.preview, frame.suggestions.version, frame.footfall, this.strides.goal.place, frame.carrier, frame.hands.map(({ closed }) => closed), targets]);
    if (element("canvas").hidden || picture === this.drawn.picture) return;
    this.drawn.picture = picture;
    this.arrange();
    this.stage.render();
  }

  private drawInHeadset(time: number, xrFrame: XRFrame): void {
    const { driver, stage, headset } = this;
    const [{ step, alert }, trouble] = [this.advice(), obstacle(driver)];
    const action = trouble ? trouble.action : driver.live ? step.action : undefined;
    headset.read(time, xrFrame, action);
    this.latency.drawing();
    if (performance.now() > this.drawn.time + PANEL_GAP) {
      this.drawn.time = performance.now();
      this.panel.show(step, alert);
    }
    const way = trouble?.remedy ?? (driver.seated ? step.headset : "You are watching.");
    const touch = action ? ` ${trouble ? "Touch" : "Or touch"} “${action.label}”, at your left.` : "";
    const beyond = driver.frame.suggestions.verdict === "out_of_reach" && !driver.headway.underWay ? outlook(driver) : null;
    headset.show([trouble?.text ?? alert ?? foothold(driver.frame) ?? beyond ?? step.title, way + touch], Boolean(trouble ?? alert ?? beyond));
    this.arrange();
    stage.renderer.render(stage.scene, headset.camera);
  }

  private advice(): { step: Step; alert: string | null } {
    const { driver } = this;
    const step = nextStep(driver);
    return { step, alert: performance.now() < this.alert.until ? this.alert.text : null };
  }

  private arrange(): void {
    this.robot.show(this.driver.frame);
    this.world.show(this.driver.frame);
    this.shading.show(this.driver.frame);
    this.overlay.show(this.driver, this.strides.goal.place);
  }

  /** The handles are elements over the canvas, so that they are sharp and easy to touch. */
  private pinHandles({ move }: Step): void {
    const { frame, walks } = this.driver;
    const footfall = pending(frame);
    this.pin("ring", move?.to);
    this.pin("foothold", footfall ? vector(footfall.step.position) : undefined);
    setText("foothold", foothold(frame) ?? "");
    for (const [id, stride] of Object.entries(this.strides)) {
      // The flag waits ahead of the feet, clear of their handles.
      const ahead = stride.foot === null ? vector([0.45, 0, 0]).applyAxisAngle(UP, this.driver.heading) : vector([0, 0, 0]);
      this.pin(id, walks ? (stride.place?.position ?? stride.origin.position.add(ahead)) : undefined);
    }
    for (const hand of BOTH) {
      this.pinHandle(hand);
      element(`handle-${SIDES[hand]}`).classList.toggle("next", move?.hand === hand);
    }
  }

  private pinHandle(hand: Index): void {
    this.pin(`handle-${SIDES[hand]}`, this.driver.handPosition(hand));
  }

  private pin(id: string, point: Vector3 | undefined): void {
    const at = point && this.stage.project(point);
    element(id).toggleAttribute("hidden", !at);
    if (at) element(id).style.transform = `translate(${at.x.toFixed(1)}px, ${at.y.toFixed(1)}px)`;
  }
}
