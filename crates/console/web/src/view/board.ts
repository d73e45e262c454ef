// Buttons in the air at the operator's left, for what bare hands and some controllers have no button for.
import { Vector3 } from "three";
import type { Action } from "../driver.ts";
import { PALETTE } from "../palette.ts";
import { box, Sign, write } from "./sign.ts";

const ROWS = 5;
/** A button's width and height, and how near to it a touch must be, in metres. */
const [WIDTH, HEIGHT, DEPTH] = [0.2, 0.08, 0.04];
const PIXELS = 1600;
/** From the eyes, in WebXR's axes. It is high and to the side, where no resting hand lies. */
const PLACE = new Vector3(-0.36, -0.12, -0.42);
/** A touch must last this long, in milliseconds. */
const dwell = (action: Action | undefined): number => (action?.urgent ? 0 : action?.grave ? 1500 : 400);

export class Board extends Sign {
  private painted = "";
  /** By hand: the row that it touches, and when that will be pressed. */
  private readonly touches = [0, 1].map(() => ({ row: -1, due: Infinity }));

  constructor() {
    super(PIXELS * WIDTH, PIXELS * HEIGHT * ROWS, WIDTH);
    this.rotation.y = Math.atan2(-PLACE.x, -PLACE.z);
  }

  standBy(eyes: DOMPointReadOnly): void {
    this.position.copy(eyes).add(PLACE);
  }

  /** A tip is in the world. One that comes in while it drives a hand presses nothing until it has left again. */
  work(time: number, actions: (Action | undefined)[], hands: { tip: Vector3 | undefined; busy: boolean }[]): void {
    this.touches.forEach((touch, index) => {
      const { tip, busy } = hands[index] ?? {};
      const at = tip && this.worldToLocal(tip.clone());
      const row = at && Math.abs(at.x) < WIDTH / 2 && Math.abs(at.z) < DEPTH ? Math.floor(ROWS / 2 - at.y / HEIGHT) : -1;
      if (row !== touch.row) [touch.row, touch.due] = [row, time + dwell(actions[row])];
      if (busy || !actions[row]) touch.due = Infinity;
      if (time < touch.due) return;
      touch.due = Infinity;
      actions[row]?.act();
    });
    const looks = actions.map((action, row) => action && { ...action, touched: this.touches.some((touch) => touch.row === row && touch.due < Infinity) });
    if (JSON.stringify(looks) === this.painted) return;
    this.painted = JSON.stringify(looks);
    const [width, height] = [PIXELS * WIDTH, PIXELS * HEIGHT];
    this.paint((brush) => {
      for (const [row, look] of looks.entries()) {
        if (!look) continue;
        box(brush, look.touched ? "#1f8f70" : look.urgent ? "#d5332d" : look.grave ? "#5a1f22f0" : "#222c3df0", 0, row * height + 6, width, height - 12);
        write(brush, PALETTE.target, 36, look.label, [20, row * height + 56, width - 40], 2);
      }
    });
  }
}
