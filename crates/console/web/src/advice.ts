// What to tell the operator: the next step of the task.
import type { Vector3 } from "three";
import { canGrasp, centre, covers, distance, vector } from "./geometry.ts";
import { type Frame, type Index, type Model, SIDES } from "./protocol.ts";

export const STAGES = ["Brace", "Reach", "Grasp", "Return"];

export interface Step {
  /** An index into `STAGES`, or one past its end. */
  stage: number;
  title: string;
  /** How to do it at a desk, and in a headset. */
  desk: string;
  headset: string;
  /** The hand to move, and where to. */
  move?: { hand: Index; to: Vector3 };
  /** The id of the button to press. */
  button?: string;
}

export function bracingHand(model: Model): Index {
  return (model.bracing_hand ?? (model.grasping_hand === "right" ? "left" : "right")) === "left" ? 0 : 1;
}

export function nextStep(model: Model, frame: Frame, targets: Vector3[]): Step {
  const leaning = frame.hands.findIndex(({ phase }) => phase !== "free");
  const brace = leaning < 0 ? bracingHand(model) : (leaning as Index);
  const grasp = (1 - brace) as Index;
  const [braceSide, graspSide, face] = [SIDES[brace], SIDES[grasp], "XA"[brace]];
  const step = (stage: number, title: string, desk: string, headset: string): Step => ({ stage, title, desk, headset });
  const squeeze = (side: string): string => `Squeeze the ${side} grip and move your hand.`;

  if (frame.carrier) {
    if (leaning < 0) return step(4, "Fetched", "Reset, and try it with retargeting set to None.", "Well done.");
    if (Math.hypot(frame.com[0] - model.rest_com[0], frame.com[1] - model.rest_com[1]) > 0.025) {
      const how = `Press Home for the ${graspSide} hand, and Centre for the CoM.`;
      return { ...step(3, "Come back over the feet", how, "Bring the hand in, and steer back with the left stick."), button: "centre" };
    }
    return { ...step(3, `Unload the ${braceSide} hand`, "Press Unload.", `Press ${face}.`), button: `load-${braceSide}` };
  }
  if (leaning < 0 && canGrasp(model, frame, grasp) === "far") {
    const { pose, surface: index } = frame.hands[brace];
    const [tip, surface] = [vector(pose.position), frame.surfaces[index ?? 0]];
    if (!surface) return step(0, "There is no surface to brace on", "Drag a hand, or move the CoM with W A S D.", "Squeeze a grip to move a hand.");
    if (covers(surface, tip) && Math.abs(tip.clone().sub(centre(surface)).dot(vector(surface.normal))) < 0.4 * model.load_distance) {
      return { ...step(0, `Load the ${braceSide} hand`, "Press Load, and watch the region grow.", `Press ${face}.`), button: `load-${braceSide}` };
    }
    const how = `Drag the ${braceSide} hand's handle onto the ring.`;
    return { ...step(0, `Put the ${braceSide} hand on the surface`, how, squeeze(braceSide)), move: { hand: brace, to: centre(surface) } };
  }
  if (!frame.object) return step(1, "Lean on the hand", "Move the CoM with W A S D.", "Steer the CoM with the left stick.");
  const [fit, trigger, button] = [canGrasp(model, frame, grasp), `Pull the ${graspSide} trigger.`, `grasp-${graspSide}`];
  if (frame.hands[grasp].closed) return { ...step(2, "The grasp missed", "Press Open, and try again.", trigger), button };
  if (fit === "yes") return { ...step(2, "Grasp the canister", "Press Grasp.", trigger), button };
  if (distance(targets[grasp]?.toArray() ?? frame.object, frame.object) > 0.035) {
    const how = `Drag the ${graspSide} hand's handle onto the ring.`;
    return { ...step(1, "Reach for the canister", how, squeeze(graspSide)), move: { hand: grasp, to: vector(frame.object) } };
  }
  const [ahead, left] = [frame.object[0] - frame.com[0], frame.object[1] - frame.com[1]];
  const keys = [Math.abs(ahead) > 0.6 * Math.abs(left) && (ahead > 0 ? "W" : "S"), Math.abs(left) > 0.6 * Math.abs(ahead) && (left > 0 ? "A" : "D")];
  const how = `Hold ${keys.filter(Boolean).join(" and ")}, or drag the CoM on the map.`;
  return step(1, "Lean toward the canister", how, `Steer with the left stick${fit === "askew" ? ", and point along the arrow" : ""}.`);
}
