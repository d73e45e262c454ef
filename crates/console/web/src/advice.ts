// The next step of the task, how to take it, and the one press that takes it.
import type { Vector3 } from "three";
import type { Action, Driver } from "./driver.ts";
import { UP } from "./footing.ts";
import { canGrasp, centre, covers, distance, vector } from "./geometry.ts";
import { BOTH, type Frame, type Index, type Model, type Point, SIDES, type Spot } from "./protocol.ts";

export const STAGES = ["Brace", "Reach", "Grasp", "Return"];
/** A target is at the object within this distance, the object is fetched within this of its hand's home, and the CoM is back within this, in metres. */
const [AIMED, FETCHED, CENTRED] = [0.035, 0.25, 0.025];

export interface Step {
  /** An index into `STAGES`, or one past its end. */
  stage: number;
  title: string;
  /** How to do it at a desk, and in a headset. */
  desk: string;
  headset: string;
  /** The hand to move, and where to. */
  move?: { hand: Index; to: Vector3 };
  /** The id of the panel's button that does it. */
  button?: string;
  action?: Action;
}

const step = (stage: number, title: string, desk: string, headset = desk): Step => ({ stage, title, desk, headset });
const squeeze = (hand: Index): string => `Squeeze the ${SIDES[hand]} grip and move your hand.`;
const noticed = (frame: Frame, wanted: string): string | undefined => frame.notices.find(({ code }) => code === wanted)?.text;

/** The scene's own choice, or else the hand that is further from the object. */
export function bracingHand({ bracing_hand, grasping_hand, object, hands }: Model): Index {
  if (bracing_hand ?? grasping_hand) return bracing_hand === "left" || (!bracing_hand && grasping_hand === "right") ? 0 : 1;
  return object && distance(hands[0].shoulder, object.position) > distance(hands[1].shoulder, object.position) + 0.01 ? 0 : 1;
}

export function bestSpot({ suggestions: { spots, best } }: Frame): Spot | undefined {
  return best === null ? undefined : spots[best];
}

export function nextStep(driver: Driver): Step {
  const { model, frame } = driver;
  if (driver.walks || frame.walking) {
    const action = frame.walking ? { label: "Stop walking", act: () => driver.send({ walk: "stop" }) } : { label: "Back to the hands", act: () => (driver.walks = false) };
    const how = "Hold the arrow keys, or drag a foot or the flag, turn it with the wheel, and let go.";
    return { ...step(0, "Walk", how, "The sticks walk and turn. A grip moves that foot, and letting go steps."), action };
  }
  const leaning = BOTH.find((hand) => frame.hands[hand].phase !== "free");
  if (frame.carrier) return comeBack(driver, frame.carrier === "left" ? 0 : 1, leaning);
  const hanging = BOTH.find((hand) => typeof frame.hands[hand].handle === "number" && frame.hands[hand].phase === "free");
  if (hanging !== undefined && !noticed(frame, "bracing")) return load(driver, hanging, "It can then pull on the rail, and the region grows.");
  const aimed = BOTH.find((hand) => frame.object && driver.handPosition(hand).distanceTo(vector(frame.object)) <= AIMED);
  const grasp = aimed ?? ((1 - (leaning ?? bracingHand(model))) as Index);
  if (frame.hands[grasp].closed && frame.object) {
    const action = { label: "Open the hand", act: () => driver.toggleGrasp(grasp) };
    return { ...step(2, "The grasp missed", "Open the hand, and try again.", `Pull the ${SIDES[grasp]} trigger.`), button: `grasp-${SIDES[grasp]}`, action };
  }
  if (canGrasp(model, frame, grasp) === "yes") {
    const action = { label: "Grasp", act: () => driver.send({ hand: [SIDES[grasp], "close"] }) };
    return { ...step(2, "Grasp the canister", "The hand is in place.", `Pull the ${SIDES[grasp]} trigger, or pinch.`), button: `grasp-${SIDES[grasp]}`, action };
  }
  const needsNoBrace = frame.assist !== "none" && frame.suggestions.verdict !== "needs_brace";
  const braces = leaning === undefined && canGrasp(model, frame, grasp) === "far" && frame.surfaces.length + model.handles.length > 0;
  if (braces && !(frame.object && (frame.assist === "full" || needsNoBrace))) return brace(driver, (1 - grasp) as Index);
  if (frame.object) return reach(driver, grasp, frame.object, aimed !== undefined);
  return step(1, "There is nothing to fetch", "Drag a hand, or move the CoM with W A S D.", "Squeeze a grip to move a hand, and steer the CoM with the left stick.");
}

function load(driver: Driver, hand: Index, why: string): Step {
  const action = { label: "Load the hand", act: () => driver.send({ hand: [SIDES[hand], "load"] }) };
  return { ...step(0, `Load the ${SIDES[hand]} hand`, why, `Press ${"XA"[hand]}.`), button: `load-${SIDES[hand]}`, action };
}

function brace(driver: Driver, hand: Index): Step {
  const [{ model, frame }, side] = [driver, SIDES[hand]];
  if (noticed(frame, "bracing")) return step(0, "The robot is placing its hand", "Wait a moment, and watch the region grow.");
  const [tip, best] = [vector(frame.hands[hand].pose.position), bestSpot(frame)];
  const surface = frame.surfaces[frame.hands[hand].surface ?? best?.surface ?? 0];
  if (surface && covers(surface, tip) && Math.abs(tip.clone().sub(centre(surface)).dot(vector(surface.normal))) < 0.4 * model.load_distance) {
    return load(driver, hand, "It then bears weight, and the region grows.");
  }
  const [rail] = model.handles.map(({ position }) => vector(position)).sort((a, b) => a.distanceTo(tip) - b.distanceTo(tip));
  if (rail && !best) {
    const close = { label: "Take hold", act: () => driver.send({ hand: [side, "close"] }) };
    if (rail.distanceTo(tip) < AIMED) return { ...step(0, `Close the ${side} hand on the rail`, "The hand is in place.", `Pull the ${side} trigger, or pinch.`), action: close };
    const action = { label: "Reach for the rail", act: () => driver.point(hand, rail, rail.clone().sub(vector(model.hands[hand].shoulder))) };
    return { ...step(0, `Put the ${side} hand on the rail`, `Drag ${"LR"[hand]} onto the ring.`, squeeze(hand)), move: { hand, to: rail }, action };
  }
  const isLooking = !best && frame.suggestions.verdict !== "out_of_reach";
  const fallback = isLooking ? undefined : { label: "Let the robot try", act: () => driver.send({ assist: "full" }) };
  const action = best ? { label: "Brace at the best spot", act: () => driver.send("accept") } : fallback;
  const how = `Drag ${"LR"[hand]} onto the ring${isLooking ? ", or wait for the robot to find a spot" : ""}.${best ? " Greener spots give more reach." : ""}`;
  return { ...step(0, `Put the ${side} hand on the surface`, how, squeeze(hand)), move: surface && { hand, to: centre(surface) }, action };
}

function reach(driver: Driver, hand: Index, object: Point, aimed: boolean): Step {
  const { model, frame } = driver;
  const aim = (): void => driver.point(hand, vector(object), vector(model.object?.approach ?? [1, 0, 0]));
  if (!aimed || (canGrasp(model, frame, hand) === "askew" && "pose" in Object(driver.targets.hands[hand]))) {
    const [title, action] = [aimed ? "Point the hand along the arrow" : "Reach for the canister", { label: "Reach for it", act: aim }];
    return { ...step(1, title, `Drag ${"LR"[hand]} onto the ring.`, squeeze(hand)), move: { hand, to: vector(object) }, action };
  }
  const assist = (to: "com" | "full", label: string): Action => ({ label, act: () => driver.send({ assist: to }) });
  const beyond = !driver.headway.underWay && noticed(frame, "unreachable");
  if (beyond && canGrasp(model, frame, hand) === "far") return step(1, "The canister is out of reach", `${beyond} Walk closer with the arrow keys.`, "Set the controls to move the feet, and walk closer.");
  if (frame.assist !== "none") return step(1, "The robot is reaching", noticed(frame, "bracing") ?? "It finds its own balance.");
  const { x: ahead, y: left } = vector(object).sub(vector(frame.com)).applyAxisAngle(UP, -driver.heading);
  const keys = [Math.abs(ahead) > 0.6 * Math.abs(left) && (ahead > 0 ? "W" : "S"), Math.abs(left) > 0.6 * Math.abs(ahead) && (left > 0 ? "A" : "D")];
  const how = `Hold ${keys.filter(Boolean).join(" and ")}, or drag the CoM on the map.`;
  return { ...step(1, "Lean toward the canister", how, "Steer with the left stick."), action: assist("com", "Let the robot balance") };
}

function comeBack(driver: Driver, hand: Index, leaning: Index | undefined): Step {
  const { model, frame } = driver;
  const home = vector(model.hands[hand].home.position);
  const leans = frame.assist === "none" && leaning !== undefined;
  const off = ([x, y]: Point): boolean => leans && Math.hypot(x, y) > CENTRED;
  if (driver.handPosition(hand).distanceTo(home) > FETCHED || off(driver.targets.com)) {
    const act = (): void => {
      driver.home(hand);
      driver.setCom([0, 0, 0]);
    };
    const how = frame.assist === "none" ? ["Send the hand home, and centre the CoM.", "Bring the hand in, and steer back with the left stick."] as const : ["Send the hand home.", "Bring the hand in."] as const;
    return { ...step(3, "Bring the canister back", how[0], how[1]), action: { label: "Bring it back", act } };
  }
  const away = vector(frame.hands[hand].pose.position).distanceTo(home) > FETCHED || off(vector(frame.com).sub(vector(model.rest_com)).toArray());
  if (away || (leaning !== undefined && frame.assist === "full" && noticed(frame, "bracing"))) return step(3, "The robot is coming back", "Wait a moment.");
  if (leaning === undefined) return step(4, "Fetched", "Well done. Try it again with other settings.", "Well done.");
  const side = SIDES[leaning];
  if (frame.hands[leaning].phase === "unloading") return step(3, `The ${side} hand is letting go`, "Wait a moment.");
  const action = { label: "Unload the hand", act: () => driver.send({ hand: [side, "unload"] }) };
  return { ...step(3, `Unload the ${side} hand`, "The feet can bear the robot again.", `Press ${"XA"[leaning]}.`), button: `load-${side}`, action };
}

/** What looking ahead has found, in a sentence or two. */
export function outlook({ frame, headway }: Driver): string {
  const [{ verdict, hindrance, unbraced }, best] = [frame.suggestions, bestSpot(frame)];
  const gain = best && unbraced !== null ? `The best brace adds ${(100 * (best.reach - unbraced)).toFixed(0)} cm of reach.` : "";
  const verdicts = { unknown: "", in_reach: "It is within reach.", needs_brace: "It needs a brace.", out_of_reach: headway.underWay ? "" : `It is out of reach: ${hindrance}.` };
  return `${verdicts[verdict]} ${gain}`.trim();
}
