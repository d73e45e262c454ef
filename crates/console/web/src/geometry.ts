// Small sums on the protocol's points.
import { Quaternion, Vector3 } from "three";
import type { Frame, Index, Model, Point, Surface, Target, Turn } from "./protocol.ts";

export const vector = ([x, y, z]: Point): Vector3 => new Vector3(x, y, z);
export const quaternion = (turn: Turn): Quaternion => new Quaternion(...turn).normalize();
export const distance = (a: Point, b: Point): number => vector(a).distanceTo(vector(b));

export function centre({ corners }: Surface): Vector3 {
  return corners.reduce((sum, corner) => sum.add(vector(corner)), new Vector3()).divideScalar(corners.length);
}

/** Whether a point is straight in front of a surface or behind it. */
export function covers({ corners, normal }: Surface, point: Vector3): boolean {
  return corners.every((corner, index) => {
    const side = vector(corners[(index + 1) % corners.length] ?? corner).sub(vector(corner));
    return side.cross(point.clone().sub(vector(corner))).dot(vector(normal)) >= 0;
  });
}

export function positionOf(model: Model, hand: Index, target: Target): Vector3 {
  if (target === "home") return vector(model.hands[hand].home.position);
  return vector("pose" in target ? target.pose.position : target.pointing.position);
}

/** The way that a hand points, given its link's orientation. */
export function pointingOf(model: Model, hand: Index, turn: Turn): Vector3 {
  return vector(model.hands[hand].axis).applyQuaternion(quaternion(turn));
}

/** Whether a hand would take the object if it closed now: the runtime's 5 cm and 20°, less a little. */
export function canGrasp(model: Model, frame: Frame, hand: Index): "yes" | "askew" | "far" {
  const { position, quaternion_xyzw } = frame.hands[hand].pose;
  if (!model.object || !frame.object || distance(position, frame.object) > 0.035) return "far";
  const angle = pointingOf(model, hand, quaternion_xyzw).angleTo(vector(model.object.approach));
  return angle < (16 * Math.PI) / 180 ? "yes" : "askew";
}
