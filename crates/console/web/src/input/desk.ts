// Keys and gamepads.
import { nextStep } from "../advice.ts";
import type { Driver } from "../driver.ts";
import { BOTH, type Point } from "../protocol.ts";
import { axis, Presses } from "./pad.ts";

/** In milliseconds. */
const POLL = 16;
/** Of the Gamepad specification's standard layout. The sticks are axes 0 and 1, and 2 and 3. */
const BUTTONS = { next: 0, stop: 1, walk: 2, centre: 3, load: [4, 5], grasp: [6, 7] } as const;
/** Ahead and back, left and right, up and down. */
const STEERING = [["KeyW", "KeyS"], ["KeyA", "KeyD"], ["KeyR", "KeyF"]];
/** Ahead and back, left and right, turning left and right. */
const WALKING = [["ArrowUp", "ArrowDown"], ["Comma", "Period"], ["ArrowLeft", "ArrowRight"]];

export function listenAtDesk(driver: Driver): void {
  const [down, presses] = [new Set<string>(), new Map<number, Presses>()];
  const centre = (): void => driver.setCom([0, 0, 0]);
  const next = (): void => void (driver.live && nextStep(driver).action?.act());
  // By place on the keyboard, so that other layouts keep the shape.
  const actions: Record<string, () => void> = {
    KeyQ: () => driver.toggleLoad(0),
    KeyE: () => driver.toggleLoad(1),
    KeyZ: () => driver.toggleGrasp(0),
    KeyX: () => driver.toggleGrasp(1),
    KeyH: () => BOTH.filter((hand) => driver.frame.hands[hand].phase === "free").forEach((hand) => driver.home(hand)),
    KeyC: centre,
    KeyB: () => driver.send("accept"),
    KeyN: next,
    KeyG: () => (driver.walks = !driver.walks),
  };
  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target instanceof HTMLInputElement) return;
    // The arrows would scroll the panel too.
    if (WALKING.flat().includes(event.code)) event.preventDefault();
    if (event.repeat) return;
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
    const [rate, pace] = [STEERING.map(keyed) as Point, WALKING.map(keyed) as Point];
    for (const pad of navigator.getGamepads?.() ?? []) {
      if (pad?.mapping !== "standard") continue;
      const sum = driver.walks ? pace : rate;
      [sum[0], sum[1], sum[2]] = [sum[0] - axis(pad, 1), sum[1] - axis(pad, 0), sum[2] - axis(pad, driver.walks ? 2 : 3)];
      const watcher = presses.get(pad.index) ?? new Presses();
      presses.set(pad.index, watcher);
      const pressed = watcher.since(pad);
      if (pressed(BUTTONS.stop)) driver.send("stop");
      if (pressed(BUTTONS.next)) next();
      if (pressed(BUTTONS.walk)) driver.walks = !driver.walks;
      if (pressed(BUTTONS.centre)) centre();
      for (const hand of BOTH) {
        if (pressed(BUTTONS.load[hand])) driver.toggleLoad(hand);
        if (pressed(BUTTONS.grasp[hand])) driver.toggleGrasp(hand);
      }
    }
    const now = performance.now();
    driver.steerCom(rate, (now - last) / 1000, given);
    driver.march(down, pace);
    last = now;
  }
  setInterval(() => poll(), POLL);
}
