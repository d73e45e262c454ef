// Where the robot stands, which changes as it walks, and the ground that a foot could go to.
import { MathUtils, Plane, Quaternion, Ray, Vector3 } from "three";
import { centre, covers, quaternion, vector } from "./geometry.ts";
import { BOTH, type Footfall, type Frame, type Model, SIDES } from "./protocol.ts";

export const UP = new Vector3(0, 0, 1);
/** A surface is ground if its normal rises at least this steeply. */
const LEVEL = 0.7;

/** The model with its rest, homes and shoulders where the feet have taken them, and how far it has turned, in radians. */
export function moved(start: Model, { rest_com, homes }: Frame): { model: Model; heading: number } {
  const turn = quaternion(homes[0].quaternion_xyzw).multiply(quaternion(start.hands[0].home.quaternion_xyzw).invert());
  const hands = BOTH.map((hand) => {
    const { home, shoulder } = start.hands[hand];
    const now = vector(shoulder).sub(vector(home.position)).applyQuaternion(turn).add(vector(homes[hand].position));
    return { ...start.hands[hand], home: homes[hand], shoulder: now.toArray() };
  }) as Model["hands"];
  return { model: { ...start, rest_com, hands }, heading: 2 * Math.atan2(turn.z, turn.w) };
}

/** Where a ray first meets the floor, or a surface that can be stood on. */
export function groundOn(ray: Ray, { surfaces }: Frame): Vector3 | undefined {
  const hits = surfaces.filter(({ normal }) => normal[2] > LEVEL).map((surface) => {
    const hit = ray.intersectPlane(new Plane().setFromNormalAndCoplanarPoint(vector(surface.normal), centre(surface)), new Vector3());
    return hit && covers(surface, hit) ? hit : null;
  });
  const all = [...hits, ray.intersectPlane(new Plane(UP, 0), new Vector3())].filter((hit) => hit !== null);
  return all.sort((a, b) => a.distanceTo(ray.origin) - b.distanceTo(ray.origin))[0];
}

export const groundUnder = (point: Vector3, frame: Frame): Vector3 | undefined => groundOn(new Ray(point, UP.clone().negate()), frame);

/** The step that is being chosen or taken. */
export function pending({ footfall, walking }: Frame): Footfall | null {
  return footfall && footfall.stage !== "landed" && (walking || footfall.preview || footfall.stage !== "refused") ? footfall : null;
}

/** The corners of its sole where it would land, or none. */
export function footprint(model: Model, frame: Frame): Vector3[] {
  const { step, normal } = pending(frame) ?? {};
  if (!step || !normal) return [];
  const turn = new Quaternion().setFromUnitVectors(UP, vector(normal)).multiply(new Quaternion().setFromAxisAngle(UP, MathUtils.degToRad(step.yaw_deg)));
  const { outline } = model.feet[step.foot === SIDES[0] ? 0 : 1];
  return outline.map(([x, y]) => new Vector3(x, y, 0.003).applyQuaternion(turn).add(vector(step.position)));
}
