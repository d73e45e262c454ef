// What the robot is doing, why it does not follow, and what can be done about that.
import type { Action, Driver } from "./driver.ts";
import { type Frame, type Model, PASSING } from "./protocol.ts";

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

/** Why the robot does not follow this page, if it does not. */
export function obstacle(driver: Driver): Obstacle | null {
  const { pilot, status, fell } = driver.frame;
  const [{ hold }, [pause], { seated }] = [pilot, driver.pauses, driver];
  const seat = pilot.vacant ? { remedy: "Take control to drive it.", action: { label: "Take control", act: () => driver.claim() } } : { remedy: "Another page is driving." };
  const cure = (text: string, remedy: string, label: string, act: () => void): Obstacle => ({ text, ...(seated ? { remedy, action: { label, act } } : seat) });
  if (!driver.connected) return { text: "The connection is lost, so the robot holds.", remedy: "Reconnecting…" };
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
  return seated ? "Following you." : "Following another page.";
}

export const centimetres = (metres: number | null): string => (metres === null ? "–" : (100 * metres).toFixed(1));

/** The lesser of the planned margin and, with a robot, the measured one. */
export function leastMargin(model: Model, frame: Frame): number {
  return Math.min(frame.planned_margin ?? 0, model.physics ? (frame.measured_margin ?? 0) : Infinity);
}

/** From 0, with 1 cm or more to spare above the minimum margin, to 1 at that minimum. */
export function urgency(model: Model, frame: Frame, margin = leastMargin(model, frame)): number {
  return Math.max(0, Math.min(1, 1 - (margin - model.min_margin) / 0.01));
}
