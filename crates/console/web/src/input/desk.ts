// Keys and gamepads.
import type { Driver } from "../driver.ts";
import { BOTH, type Point } from "../protocol.ts";
import { axis, Presses } from "./pad.ts";

/** In milliseconds. */
const POLL = 16;
/** Of the Gamepad specification's standard layout. The sticks are axes 0 and 1, and 2 and 3. */
const BUTTONS = { stop: 1, centre: 3, load: [4, 5], grasp: [6, 7] } as const;
/** Ahead and back, left and right, up and down. */
const STEERING = [["KeyW", "KeyS"], ["KeyA", "KeyD"], ["KeyR", "KeyF"]];

export function listenAtDesk(driver: Driver): void {
  const [down, presses] = [new Set<string>(), new Map<number, Presses>()];
  const centre = (): void => driver.setCom([0, 0, 0]);
  // By place on the keyboard, so that other layouts keep the shape.
  const actions: Record<string, () => void> = {
    KeyQ: () => driver.toggleLoad(0),
    KeyE: () => driver.toggleLoad(1),
    KeyZ: () => driver.toggleGrasp(0),
    KeyX: () => driver.toggleGrasp(1),
    KeyH: () => BOTH.forEach((hand) => driver.home(hand)),
    KeyC: centre,
  };
  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.repeat || event.target instanceof HTMLInputElement) return;
    down.add(event.code);
    actions[event.code]?.();
    if (STEERING.flat().includes(event.code)) poll(event.timeStamp);
  });
  // macOS gives no keyup for a key that is let go while Command is down.
  addEventListener("keyup", (event) => (event.key === "Meta" ? down.clear() : down.delete(event.code)));
  addEventListener("blur", () => down.clear());

  const keyed = ([more = "", less = ""]: string[]): number => Number(down.has(more)) - Number(down.has(less));
  let last = performance.now();
  function poll(given?: number): void {
    const rate = STEERING.map(keyed) as Point;
    for (const pad of navigator.getGamepads?.() ?? []) {
      if (pad?.mapping !== "standard") continue;
      [rate[0], rate[1], rate[2]] = [rate[0] - axis(pad, 1), rate[1] - axis(pad, 0), rate[2] - axis(pad, 3)];
      const watcher = presses.get(pad.index) ?? new Presses();
      presses.set(pad.index, watcher);
      const pressed = watcher.since(pad);
      if (pressed(BUTTONS.stop)) driver.send("stop");
      if (pressed(BUTTONS.centre)) centre();
      for (const hand of BOTH) {
        if (pressed(BUTTONS.load[hand])) driver.toggleLoad(hand);
        if (pressed(BUTTONS.grasp[hand])) driver.toggleGrasp(hand);
      }
    }
    const now = performance.now();
    driver.steerCom(rate, (now - last) / 1000, given);
    last = now;
  }
  setInterval(() => poll(), POLL);
}
