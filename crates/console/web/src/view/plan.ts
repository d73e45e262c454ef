// The regions from above, with the robot facing up the page. The map, the video and the headset all draw these paths.
import type { Driver } from "../driver.ts";
import { PALETTE } from "../palette.ts";
import type { Flat, Point } from "../protocol.ts";

/** The plan's axes are the world's y and x, reversed. */
const place = ([x, y]: Flat | Point): string => `${(-y).toFixed(4)} ${(-x).toFixed(4)}`;
const outline = (corners: Flat[]): string => (corners.length ? `M${corners.map(place).join("L")}Z` : "");
const dots = (points: (Flat | Point)[]): string => points.map((point) => `M${place(point)}h0.0001`).join("");

/** From the bottom up: each path's colour, its line's width in pixels of a plan 150 wide, and its filling's opacity. */
export const LAYERS = [
  ["preview", PALETTE.preview, 1, 0.1],
  ["region", PALETTE.region, 1.5, 0.2],
  ["contacts", PALETTE.force, 4, 0],
  ["margin", PALETTE.com, 1.5, 0],
  ["target", PALETTE.target, 13, 0],
  ["com", PALETTE.com, 10, 0],
] as const;

export function planPaths({ frame, model, targets }: Driver): Record<(typeof LAYERS)[number][0], string> {
  return {
    preview: outline(frame.preview),
    region: outline(frame.region),
    contacts: dots(frame.contacts.map(({ point }) => point)),
    margin: frame.nearest ? `M${place(frame.com)}L${place(frame.nearest)}` : "",
    target: dots([[model.rest_com[0] + targets.com[0], model.rest_com[1] + targets.com[1]]]),
    com: dots([frame.com]),
  };
}

/** The square that is shown: its left, its top and its side. It is shifted a little toward the object. */
export function planBox({ model: { rest_com: rest, object } }: Driver): [number, number, number] {
  const [half, lean] = [0.52 * rest[2], 0.25 * ((object?.position[0] ?? 0) - rest[0])];
  return [-rest[1] - half, -rest[0] - lean - half, 2 * half];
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
