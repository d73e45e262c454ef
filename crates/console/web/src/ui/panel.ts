// The buttons and readouts around the view.
import { STAGES, type Step } from "../advice.ts";
import type { Driver } from "../driver.ts";
import { BOTH, SIDES } from "../protocol.ts";
import { centimetres, doing, obstacle, urgency } from "../status.ts";
import { capital, element, onClick, say, setText } from "./dom.ts";
import { RegionMap } from "./map.ts";
import { MarginPlot } from "./plot.ts";

const MODES = { nominal: "Your posture", retarget: "Retargeting", freeze: "Posture kept" };
/** These come and go in the normal course of things, so they are told quietly. */
const ROUTINE = ["at_joint_limit", "avoiding"];

const readable = (text: string): string => capital(text.replace(/_(link|joint)\b/g, "").replaceAll("_", " "));
const choices = (group: string): HTMLButtonElement[] => Array.from(element(group).querySelectorAll("button"));

export class Panel {
  private readonly map: RegionMap;
  private readonly plot: MarginPlot;
  private shown = "";
  private readonly stages = STAGES.map((textContent) => Object.assign(document.createElement("li"), { textContent }));

  constructor(private readonly driver: Driver) {
    const { model } = driver;
    [this.map, this.plot] = [new RegionMap(driver), new MarginPlot(element("plot"), model)];
    document.title = `${model.scene} · Handhold`;
    setText("scene", [model.scene, `${model.mass.toFixed(0)} kg`, model.physics ? "physics" : "kinematic", ...(model.perceive ? ["depth camera"] : [])].join(" · "));
    element("suspects").hidden = model.warnings.length === 0;
    element("warnings").replaceChildren(...model.warnings.map((text) => Object.assign(document.createElement("p"), { textContent: capital(text) })));
    element("stages").replaceChildren(...this.stages);
    element("legend-desired").hidden = !model.physics;
    element("demo").hidden = model.demonstration_ticks === 0;
    element("measured-figure").hidden = element("planned-label").hidden = !model.physics;
    onClick("resume", () => obstacle(driver)?.action?.act());
    onClick("reset", () => driver.send("reset"));
    onClick("demo", () => driver.send({ demonstrate: driver.frame.pilot.demonstration === null }));
    onClick("seat", () => (driver.seated ? driver.release() : driver.claim()));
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
    const first = (routine: boolean): string => readable(frame.notices.find(({ code }) => ROUTINE.includes(code) === routine)?.text ?? "");
    setText("limit", frame.limit);
    setText("routine", first(true));
    say("notice", first(false));
    say("refusal", refusal);
    say("recording", frame.recording && { on: "Recording", failed: "Recording has failed" }[frame.recording]);
    // The buttons and the guide seldom change.
    const { seated, connected, live } = this.driver;
    const { vacant, hold, demonstration } = frame.pilot;
    const hands = frame.hands.map(({ phase, load, closed }) => [phase, load, closed]);
    const state = JSON.stringify([step, frame.retarget, frame.law, frame.carrier, hands, seated, connected, live, vacant, hold, demonstration === null, obstacle(this.driver)]);
    if (state === this.shown) return;
    this.shown = state;
    for (const group of ["retarget", "law"] as const) {
      for (const button of choices(group)) button.ariaPressed = String(button.value === frame[group]);
    }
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
    const [cause, { vacant, demonstration }] = [obstacle(this.driver), frame.pilot];
    setText("role", !connected ? "Offline" : seated ? "Driving" : "Watching");
    element("role").classList.toggle("on", seated);
    setText("seat", seated ? "Hand over" : "Take control");
    setText("demo", demonstration === null ? "Play demo" : "Take over");
    setText("obstacle", cause ? `${cause.text} ${cause.remedy}` : "");
    element("banner").toggleAttribute("hidden", !cause);
    say("resume", cause?.action?.label ?? null);
    const usable = { seat: connected && (seated || vacant), demo: seated, reset: seated, retargeting: seated, hands: live, centre: live };
    for (const [id, enabled] of Object.entries(usable)) element(id).toggleAttribute("disabled", !enabled);
    document.body.classList.toggle("live", live);
  }

  private showStep(step: Step): void {
    const { live, seated, frame } = this.driver;
    const aside = !seated ? "You are watching." : frame.pilot.demonstration === null ? null : "Press Take over to drive it yourself.";
    setText("step", step.title);
    setText("how", aside ?? step.desk);
    this.stages.forEach((stage, index) => (stage.className = index < step.stage ? "done" : index === step.stage ? "now" : ""));
    for (const button of element("side").querySelectorAll("button")) button.classList.toggle("next", live && button.id === step.button);
  }
}
