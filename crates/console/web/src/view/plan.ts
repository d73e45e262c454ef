// The regions from above, with the robot facing up the page. The map, the video and the headset all draw these paths.
import { Vector3 } from "three";
import type { Driver } from "../driver.ts";
import { footprint, UP } from "../footing.ts";
import { PALETTE } from "../palette.ts";
import type { Flat, Point } from "../protocol.ts";

/** How far a point is ahead of the CoM at rest, and to its left. The plan's axes are these, swapped and reversed. */
function fromRest({ model: { rest_com: rest }, heading }: Driver, [x, y]: Flat | Point): Vector3 {
  return new Vector3(x - rest[0], y - rest[1], 0).applyAxisAngle(UP, -heading);
}

/** From the bottom up: each path's colour, its line's width in pixels of a plan 150 wide, and its filling's opacity. */
export const LAYERS = [
  ["preview", PALETTE.preview, 1, 0.1],
  ["region", PALETTE.region, 1.5, 0.2],
  ["foothold", PALETTE.target, 1, 0.15],
  ["contacts", PALETTE.force, 4, 0],
  ["margin", PALETTE.com, 1.5, 0],
  ["target", PALETTE.target, 13, 0],
  ["com", PALETTE.com, 10, 0],
] as const;

export function planPaths(driver: Driver): Record<(typeof LAYERS)[number][0], string> {
  const { frame, model, targets } = driver;
  const place = (point: Flat | Point): string => {
    const { x, y } = fromRest(driver, point);
    return `${(-y).toFixed(4)} ${(-x).toFixed(4)}`;
  };
  const outline = (corners: (Flat | Point)[]): string => (corners.length ? `M${corners.map(place).join("L")}Z` : "");
  const dots = (points: (Flat | Point)[]): string => points.map((point) => `M${place(point)}h0.0001`).join("");
  return {
    foothold: outline(footprint(model, frame).map((corner) => corner.toArray())),
    preview: outline(frame.preview),
    region: outline(frame.region),
    contacts: dots(frame.contacts.map(({ point }) => point)),
    margin: frame.nearest ? `M${place(frame.com)}L${place(frame.nearest)}` : "",
    target: dots([[model.rest_com[0] + targets.com[0], model.rest_com[1] + targets.com[1]]]),
    com: dots([frame.com]),
  };
}

/** The square that is shown: its left, its top and its side. It is shifted a little toward the object. */
export function planBox(driver: Driver): [number, number, number] {
  const { rest_com: rest, object } = driver.model;
  const [half, ahead] = [0.52 * rest[2], fromRest(driver, object?.position ?? rest).clampLength(0, 1.2 * rest[2]).x];
  return [-half, -0.25 * ahead - half, 2 * half];
}

/** Paints the plan into a square of a canvas. */
export function paintPlan(brush: CanvasRenderingContext2D, driver: Driver, x: number, y: number, size: number): void {
  const [paths, [left, top, side]] = [planPaths(driver), planBox(driver)];
  brush.save();
  brush.transform(size / side, 0, 0, size / side, x - (left * size) / side, y - (top * size) / side);
  brush.beginPath();
  brush.rect(left, top, side, side);
  brush.clip();
  Object.assign(brush, { fillStyle: `${PALETTE.backdrop}b0`, lineCap: "round", lineJoin: "round" }).fill();
  for (const [name, color, width, opacity] of LAYERS) {
    const path = new Path2D(paths[name]);
    Object.assign(brush, { fillStyle: color, globalAlpha: opacity }).fill(path);
    Object.assign(brush, { strokeStyle: color, globalAlpha: 1, lineWidth: (width * side) / 150 }).stroke(path);
  }
  brush.restore();
}
