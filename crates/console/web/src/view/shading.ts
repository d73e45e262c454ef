// Shades the surfaces by the reach that a brace there would give, and marks the best spot.
import { Group, Plane, Vector3 } from "three";
import { bestSpot } from "../advice.ts";
import { vector } from "../geometry.ts";
import { PALETTE } from "../palette.ts";
import type { Frame, Spot, Surface } from "../protocol.ts";
import { Fill, Pen } from "./pen.ts";

/** From no gain to the best spot's. */
const SHADES = ["#4b5568", "#3f6f78", "#33937f", "#35c48c", "#8dffb0"];
/** A spot speaks for no more of its surface than this far each way, in metres. */
const FURTHEST = 0.11;

/** What lies on the positive side of a plane. */
function clip(polygon: Vector3[], plane: Plane): Vector3[] {
  return polygon.flatMap((corner, index) => {
    const next = polygon[(index + 1) % polygon.length] ?? corner;
    const [here, there] = [plane.distanceToPoint(corner), plane.distanceToPoint(next)];
    return [...(here >= 0 ? [corner] : []), ...(here * there < 0 ? [corner.clone().lerp(next, here / (here - there))] : [])];
  });
}

/** The part of a surface that is near a spot, and nearer to it than to any other. */
function patch(spot: Spot, spots: Spot[], { corners, normal }: Surface): Vector3[] {
  const [at, outline] = [vector(spot.position), corners.map(vector)];
  const along = (outline[1] ?? at).clone().sub(outline[0] ?? at).setLength(2 * FURTHEST);
  const around = [0, 1, 2, 3].map((quarter) => along.clone().applyAxisAngle(vector(normal), (quarter * Math.PI) / 2).add(at));
  const others = spots.filter((other) => other !== spot && other.surface === spot.surface).map(({ position }) => vector(position));
  const between = (other: Vector3): Plane => new Plane().setFromNormalAndCoplanarPoint(at.clone().sub(other).normalize(), at.clone().lerp(other, 0.48));
  return [...around, ...others].map(between).reduce(clip, outline).map((corner) => corner.addScaledVector(vector(normal), 0.002));
}

export class Shading extends Group {
  private readonly fills = SHADES.map((shade) => new Fill(shade, 0.55));
  private readonly pen = new Pen(true);
  private shown = "";

  constructor() {
    super();
    this.add(...this.fills, this.pen);
  }

  show(frame: Frame): void {
    const [{ spots, unbraced, version }, best] = [frame.suggestions, bestSpot(frame)];
    this.visible = frame.hands.every(({ phase }) => phase === "free");
    if (this.shown === `${frame.run} ${version}`) return;
    this.shown = `${frame.run} ${version}`;
    const share = ({ reach }: Spot): number => (best && unbraced !== null ? Math.max(0, (reach - unbraced) / (best.reach - unbraced)) : 0);
    this.fills.forEach((fill, shade) => {
      const own = spots.filter((spot) => Math.round(share(spot) * (SHADES.length - 1)) === shade);
      fill.show(own.flatMap((spot) => [frame.surfaces[spot.surface]].flatMap((surface) => (surface ? [patch(spot, spots, surface)] : []))));
    });
    this.pen.wipe();
    const normal = best && frame.surfaces[best.surface]?.normal;
    if (normal) this.pen.arrow(vector(best.position).addScaledVector(vector(normal), 0.08), vector(normal).multiplyScalar(-0.08), 0.004, PALETTE.region);
  }
}
