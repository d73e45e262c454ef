// The panel in the headset, low in the view: the region, the margin, what the robot is doing and what to do next.
import * as THREE from "three";
import type { Driver } from "../driver.ts";
import { PALETTE } from "../palette.ts";
import { centimetres, leastMargin, urgency } from "../status.ts";
import { paintPlan } from "./plan.ts";
import { box, Sign, write } from "./sign.ts";

const [WIDTH, HEIGHT] = [1280, 320];
/** Where the text starts, right of the region, and its width. */
const [LEFT, SPAN] = [330, 914];
/** The bar is full at this margin, in metres. */
const FULL = 0.15;
/** It is painted only this often, in milliseconds. */
const GAP = 100;

export class Visor extends Sign {
  private drawn = 0;

  constructor() {
    super(WIDTH, HEIGHT, 0.72);
    this.position.set(0, -0.36, -0.85);
    this.rotation.x = -0.35;
  }

  show(driver: Driver, [title, detail]: [string, string], alarm: boolean): void {
    if (performance.now() < this.drawn + GAP) return;
    this.drawn = performance.now();
    const { model, frame } = driver;
    const color = urgency(model, frame) > 0.5 ? PALETTE.danger : PALETTE.region;
    const margins = `${centimetres(frame.planned_margin)} cm${model.physics ? ` planned, ${centimetres(frame.measured_margin)} measured` : ""}`;
    const share = (margin: number): number => SPAN * THREE.MathUtils.clamp(margin / FULL, 0, 1);
    this.paint((brush) => {
      box(brush, "#080c14e0", 0, 0, WIDTH, HEIGHT);
      paintPlan(brush, driver, 20, 20, HEIGHT - 40);
      write(brush, color, 50, margins, [LEFT, 62, SPAN]);
      box(brush, PALETTE.line, LEFT, 82, SPAN, 16);
      box(brush, color, LEFT, 82, share(leastMargin(model, frame)), 16);
      box(brush, PALETTE.target, LEFT - 2 + share(frame.min_margin), 74, 4, 32);
      const next = write(brush, alarm ? PALETTE.force : PALETTE.target, 40, title, [LEFT, 152, SPAN], 2);
      write(brush, "#b4bfd0", 34, detail, [LEFT, next, SPAN], 2);
    });
  }
}
