// The buttons and readouts around the view.
import { bestSpot, nextStep, outlook, STAGES, type Step } from "../advice.ts";
import type { Driver } from "../driver.ts";
import { type Assist, BOTH, SIDES } from "../protocol.ts";
import { centimetres, doing, obstacle, urgency } from "../status.ts";
import { capital, element, onClick, readable, say, setText } from "./dom.ts";
import { Health } from "./health.ts";
import { RegionMap } from "./map.ts";
import { MarginPlot } from "./plot.ts";

const MODES = { nominal: "Your posture", retarget: "Retargeting", freeze: "Posture kept" };
/** These come and go in the normal course of things, so they are told quietly. */
const ROUTINE = ["at_joint_limit", "avoiding"];
/** The guide and the panel of assistance tell of these. */
const TOLD = ["bracing", "unreachable"];
/** These hold whenever the robot trails a far target, so they are told only once it has stopped. */
const SHORT = ["out_of_reach", "com_out_of_reach"];

const choices = (group: string): HTMLButtonElement[] => Array.from(element(group).querySelectorAll("button"));

export class Panel {
  private readonly map: RegionMap;
  private readonly plot: MarginPlot;
  private readonly health: Health;
  private shown = "";
  private readonly stages = STAGES.map((textContent) => Object.assign(document.createElement("li"), { textContent }));

  constructor(private readonly driver: Driver) {
    const { model } = driver;
    [this.map, this.plot] = [new RegionMap(driver), new MarginPlot(element("plot"), model)];
    const real = driver.frame.link !== null;
    this.health = new Health(model);
    [element("robot").hidden, element("damp").hidden, element("reset").hidden] = [!real, !real || driver.frame.link?.listening === true, real];
    for (const command of ["start", "begin", "damp", "accept"] as const) onClick(command, () => driver.send(command));
    onClick("act", () => driver.live && nextStep(driver).action?.act());
    for (const button of choices("assist")) button.onclick = () => driver.send({ assist: button.value as Assist });
    document.title = `${model.scene} · Handhold`;
    setText("scene", [model.scene, `${model.mass.toFixed(0)} kg`, real ? "real robot" : model.physics ? "physics" : "kinematic", ...(model.perceive ? ["depth camera"] : [])].join(" · "));
    element("suspects").hidden = model.warnings.length === 0;
    element("warnings").replaceChildren(...model.warnings.map((text) => Object.assign(document.createElement("p"), { textContent: capital(text) })));
    element("stages").replaceChildren(...this.stages);
    element("legend-desired").hidden = !model.physics;
    element("demo").hidden = real || model.demonstration_ticks === 0;
    element("measured-figure").hidden = element("planned-label").hidden = !model.physics;
    onClick("resume", () => obstacle(driver)?.action?.act());
    onClick("reset", () => driver.send("reset"));
    onClick("demo", () => driver.send({ demonstrate: driver.frame.pilot.demonstration === null }));
    onClick("seat", () => (driver.seated ? driver.release() : driver.claim()));
    onClick("walk", () => (driver.walks = !driver.walks));
    onClick("centre", () => driver.setCom([0, 0, 0]));
    for (const hand of BOTH) {
      onClick(`load-${SIDES[hand]}`, () => driver.toggleLoad(hand));
      onClick(`grasp-${SIDES[hand]}`, () => driver.toggleGrasp(hand));
      onClick(`home-${SIDES[hand]}`, () => driver.home(hand));
    }
    for (const button of choices("retarget")) button.onclick = () => driver.send({ retargeting: [button.value, driver.frame.law] });
    for (const button of choices("law")) button.onclick = () => driver.send({ retargeting: [driver.frame.retarget, button.value] });
  }

  show(step: Step, refusal: string | null): void {
    const { frame, model } = this.driver;
    this.map.show();
    this.plot.add(frame);
    for (const [id, margin] of [["margin", frame.planned_margin], ["measured", frame.measured_margin]] as const) {
      setText(id, centimetres(margin));
      element(id).classList.toggle("low", urgency(model, frame, margin ?? 0) > 0.5);
    }
    setText("doing", doing(this.driver));
    element("doing").classList.toggle("on", frame.status.code === "following" && this.driver.connected);
    setText("mode", MODES[frame.mode]);
    element("mode").classList.toggle("on", frame.mode !== "nominal");
    const untold = this.driver.headway.underWay ? [...TOLD, ...SHORT] : TOLD;
    const first = (routine: boolean): string => readable(frame.notices.find(({ code }) => ROUTINE.includes(code) === routine && !untold.includes(code))?.text ?? "");
    setText("limit", frame.limit);
    setText("outlook", outlook(this.driver));
    element("outlook").classList.toggle("low", frame.suggestions.verdict === "out_of_reach");
    if (frame.link) this.health.show(frame.link);
    setText("routine", first(true));
    say("notice", first(false));
    say("refusal", refusal);
    say("recording", frame.recording && { on: "Recording", failed: "Recording has failed" }[frame.recording]);
    // The buttons and the guide seldom change.
    const { seated, connected, live } = this.driver;
    const { vacant, hold, demonstration } = frame.pilot;
    const hands = frame.hands.map(({ phase, load, closed }) => [phase, load, closed]);
    const state = JSON.stringify([step, this.driver.walks, frame.assist, frame.status, !bestSpot(frame), frame.retarget, frame.law, frame.carrier, hands, seated, connected, live, vacant, hold, demonstration === null, obstacle(this.driver)]);
    if (state === this.shown) return;
    this.shown = state;
    for (const group of ["retarget", "law", "assist"] as const) {
      for (const button of choices(group)) button.ariaPressed = String(button.value === frame[group]);
    }
    element("walk").ariaPressed = String(this.driver.walks);
    this.showHands();
    this.showSeat();
    this.showStep(step);
  }

  private showHands(): void {
    const { frame } = this.driver;
    for (const hand of BOTH) {
      const [side, { phase, load, closed }] = [SIDES[hand], frame.hands[hand]];
      setText(`phase-${side}`, frame.carrier === side ? "Holding" : closed ? "Closed" : capital(phase));
      element(`phase-${side}`).classList.toggle("on", phase !== "free" || frame.carrier === side);
      element(`ramp-${side}`).style.width = `${100 * load}%`;
      setText(`load-${side}`, phase === "free" || phase === "unloading" ? "Load" : "Unload");
      setText(`grasp-${side}`, closed ? "Open" : "Grasp");
    }
  }

  private showSeat(): void {
    const { seated, connected, live, frame } = this.driver;
    const [cause, { vacant, hold, demonstration }] = [obstacle(this.driver), frame.pilot];
    setText("role", !connected ? "Offline" : seated ? "Driving" : "Watching");
    element("role").classList.toggle("on", seated);
    setText("seat", seated ? "Hand over" : "Take control");
    setText("demo", demonstration === null ? "Play demo" : "Take over");
    setText("obstacle", cause ? `${cause.text} ${cause.remedy}` : "");
    element("banner").toggleAttribute("hidden", !cause);
    say("resume", cause?.action?.label ?? null);
    const usable = { seat: connected && (seated || vacant), demo: seated, reset: seated, retargeting: seated, assist: seated, hands: live, walk: live, centre: live && frame.assist === "none" };
    const stages = { start: seated && hold === "not_started", begin: seated && hold === "not_begun" && frame.status.code === "standing", damp: connected };
    for (const [id, enabled] of Object.entries({ ...usable, ...stages, accept: live && bestSpot(frame) !== undefined })) element(id).toggleAttribute("disabled", !enabled);
    document.body.classList.toggle("live", live);
  }

  private showStep(step: Step): void {
    const { live, seated, frame } = this.driver;
    const aside = !seated ? "You are watching." : frame.pilot.demonstration === null ? null : "Press Take over to drive it yourself.";
    setText("step", step.title);
    setText("how", aside ?? step.desk);
    say("act", live ? (step.action?.label ?? null) : null);
    // The banner says what to do while the robot stands still.
    element("task").hidden = this.driver.stopped;
    this.stages.forEach((stage, index) => (stage.className = index < step.stage ? "done" : index === step.stage ? "now" : ""));
    for (const button of element("side").querySelectorAll("button")) button.classList.toggle("next", live && button.id === step.button);
  }
}
