// What the robot is doing, why it does not follow, and what can be done about that.
import type { Action, Driver } from "./driver.ts";
import { pending } from "./footing.ts";
import { type Command, type Frame, type Model, PASSING } from "./protocol.ts";

export interface Obstacle {
  text: string;
  /** What to do about it. */
  remedy: string;
  action?: Action;
}

/** What to see to before a hold that a fault began is ended. */
const CHECKS: Record<string, string> = {
  stopped: "Resume when it is safe.",
  stale_robot: "Check the link to the robot, and then resume.",
  bad_observation: "Check the robot's sensors, and then resume.",
  not_tracking: "See whether something is in its way, and then resume.",
  tilted: "See that it stands firmly, and then resume.",
};

/** What to see to before a real robot can go on to its next stage. */
const HINDRANCES: Record<string, string> = {
  listening: "To drive it, start Handhold again without --listen.",
  no_robot: "Check the cable, --interface and --domain.",
  stale_robot: "Check the link to the robot.",
  contested: "End the other controller first.",
  lost_remote: "Switch the remote control on.",
  tilted: "Stand the robot upright.",
  not_tracking: "See whether something keeps it from its posture.",
  overheated: "Let it cool.",
};

/** The next thing to do for a real robot that does not balance. */
function arm(stage: string, reason: string | null): { remedy: string; label: string; command: Command } | { remedy: string; command?: undefined } {
  if (stage === "damping") return { remedy: "This lasts. Secure the robot, and start Handhold again." };
  if (stage === "ramping") return { remedy: "Keep it on its rope." };
  if (reason === "not_started") return { remedy: "Hang it on its rope, and stand clear.", label: "Start", command: "start" };
  if (reason === "not_begun") return { remedy: "Lower it onto its feet, and then begin.", label: "Begin", command: "begin" };
  if (reason === "stopped") return { remedy: "Resume when it is safe.", label: "Resume", command: "resume" };
  return { remedy: HINDRANCES[reason ?? ""] ?? "Put that right first." };
}

/** Why the robot does not follow this page, if it does not. */
export function obstacle(driver: Driver): Obstacle | null {
  const { pilot, status, fell, link } = driver.frame;
  const [{ hold }, [pause], { seated }] = [pilot, driver.pauses, driver];
  const seat = pilot.vacant ? { remedy: "Take control to drive it.", action: { label: "Take control", act: () => driver.claim() } } : { remedy: "Another page is driving." };
  const cure = (text: string, remedy: string, label: string, act: () => void): Obstacle => ({ text, ...(seated ? { remedy, action: { label, act } } : seat) });
  if (!driver.connected) return { text: "The connection is lost, so the robot holds.", remedy: "Reconnecting…" };
  const arming = link && !["following", "holding"].includes(status.code) && arm(status.code, hold);
  if (arming) return arming.command ? cure(status.text, arming.remedy, arming.label, () => driver.send(arming.command)) : { text: status.text, remedy: arming.remedy };
  if (fell || status.code === "damping") return cure(fell ? "The robot has fallen." : status.text, "Reset to start again.", "Reset", () => driver.send("reset"));
  if (hold && !PASSING.includes(hold)) {
    return cure(hold === "stopped" ? "Stopped. The robot holds still." : status.text, CHECKS[hold] ?? "Resume once that is put right.", "Resume", () => driver.send("resume"));
  }
  if (hold === "no_driver") return { text: "No one is driving, so the robot holds.", ...seat };
  if (!seated) return hold === "paused" ? { text: "The driver is away, so the robot holds.", ...seat } : null;
  const cause = pause ?? (hold === "paused" ? "The picture has fallen behind" : null);
  return cause ? { text: `${cause}, so the robot holds.`, remedy: "It goes on by itself when that is over." } : null;
}

/** One sentence on what the robot is doing. */
export function doing({ frame, model, seated, connected }: Driver): string {
  const { demonstration } = frame.pilot;
  if (!connected) return "The robot cannot be heard.";
  if (frame.status.code !== "following") return frame.status.text;
  if (demonstration !== null) return `Playing the scene's demo: ${(demonstration * model.period).toFixed(0)} s.`;
  if (frame.walking) return "Walking.";
  if (frame.footfall?.stage === "moving") return `Stepping with the ${frame.footfall.step.foot} foot.`;
  const own = { none: "", com: ", and balancing by itself", full: ", balancing and bracing by itself" }[frame.assist];
  return `Following ${seated ? "you" : "another page"}${own}.`;
}

export const centimetres = (metres: number | null): string => (metres === null ? "–" : (100 * metres).toFixed(1));

/** What is known of the step that is being chosen or taken. */
export function foothold(frame: Frame): string | null {
  const footfall = pending(frame);
  if (!footfall) return null;
  if (footfall.stage === "checking") return "Checking this step…";
  return footfall.obstruction === null ? `This step keeps a margin of ${centimetres(footfall.margin)} cm.` : `Cannot step there: ${footfall.obstruction}.`;
}

/** The lesser of the planned margin and, with a robot, the measured one. */
export function leastMargin(model: Model, frame: Frame): number {
  return Math.min(frame.planned_margin ?? 0, model.physics ? (frame.measured_margin ?? 0) : Infinity);
}

/** From 0, with 1 cm or more to spare above the minimum margin, to 1 at that minimum. */
export function urgency(model: Model, frame: Frame, margin = leastMargin(model, frame)): number {
  return Math.max(0, Math.min(1, 1 - (margin - frame.min_margin) / 0.01));
}
