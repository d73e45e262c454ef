// The map of the regions. Dragging on it moves the CoM.
import { Vector3 } from "three";
import type { Driver } from "../driver.ts";
import { UP } from "../footing.ts";
import { LAYERS, planBox, planPaths } from "../view/plan.ts";
import { element, onPointerMove, setAttribute } from "./dom.ts";

export class RegionMap {
  private readonly svg = element("map") as Element as SVGSVGElement;
  private readonly paths = LAYERS.map(([name, stroke, strokeWidth, fillOpacity]) => {
    const path = this.svg.appendChild(document.createElementNS("http://www.w3.org/2000/svg", "path"));
    Object.assign(path.style, { stroke, strokeWidth, fill: stroke, fillOpacity });
    return [name, Object.assign(path, { id: `map-${name}` })] as const;
  });

  constructor(private readonly driver: Driver) {
    const { svg } = this;
    const steer = (event: PointerEvent): void => {
      if (!svg.hasPointerCapture(event.pointerId)) return;
      const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM()?.inverse());
      const offset = new Vector3(-y, -x, 0).clampLength(0, driver.model.rest_com[2]).applyAxisAngle(UP, driver.heading);
      driver.setCom(offset.setZ(driver.targets.com[2]).toArray(), event.timeStamp);
    };
    svg.addEventListener("pointerdown", (event) => {
      svg.setPointerCapture(event.pointerId);
      steer(event);
    });
    onPointerMove(svg, steer);
  }

  show(): void {
    const [paths, [left, top, side]] = [planPaths(this.driver), planBox(this.driver)];
    setAttribute(this.svg, "viewBox", `${left} ${top} ${side} ${side}`);
    for (const [name, path] of this.paths) setAttribute(path, "d", paths[name]);
  }
}
