// The regions from above, with the robot facing up the page. Dragging on it moves the CoM.
import type { Driver } from "../driver.ts";
import type { Flat, Point } from "../protocol.ts";
import { element, onPointerMove } from "./dom.ts";

/** The map's axes are the world's y and x, reversed. */
const place = ([x, y]: Flat | Point): string => `${(-y).toFixed(4)} ${(-x).toFixed(4)}`;
const outline = (corners: Flat[]): string => (corners.length ? `M${corners.map(place).join("L")}Z` : "");
const dots = (points: (Flat | Point)[]): string => points.map((point) => `M${place(point)}h0`).join("");

export class RegionMap {
  constructor(private readonly driver: Driver) {
    const { rest_com: rest, object } = driver.model;
    const svg = element("map") as Element as SVGSVGElement;
    const [half, lean] = [0.52 * rest[2], 0.25 * ((object?.position[0] ?? 0) - rest[0])];
    svg.setAttribute("viewBox", `${-rest[1] - half} ${-rest[0] - lean - half} ${2 * half} ${2 * half}`);
    const steer = (event: PointerEvent): void => {
      if (!svg.hasPointerCapture(event.pointerId)) return;
      const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM()?.inverse());
      const near = (offset: number): number => Math.max(-rest[2], Math.min(rest[2], offset));
      driver.setCom([near(-y - rest[0]), near(-x - rest[1]), driver.targets.com[2]], event.timeStamp);
    };
    svg.addEventListener("pointerdown", (event) => {
      svg.setPointerCapture(event.pointerId);
      steer(event);
    });
    onPointerMove(svg, steer);
  }

  show(): void {
    const { frame, model, targets } = this.driver;
    const paths = {
      preview: outline(frame.preview),
      region: outline(frame.region),
      contacts: dots(frame.contacts.map(({ point }) => point)),
      margin: frame.nearest ? `M${place(frame.com)}L${place(frame.nearest)}` : "",
      target: dots([[model.rest_com[0] + targets.com[0], model.rest_com[1] + targets.com[1]]]),
      com: dots([frame.com]),
    };
    for (const [name, path] of Object.entries(paths)) {
      if (element(`map-${name}`).getAttribute("d") !== path) element(`map-${name}`).setAttribute("d", path);
    }
  }
}
