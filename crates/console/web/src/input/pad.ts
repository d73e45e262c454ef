// Reading a gamepad or a headset's controller.

const DEAD_ZONE = 0.15;

/** An axis, with its dead zone taken out. Right and down are positive. A missing one is at rest. */
export function axis(pad: Gamepad, index: number): number {
  const value = pad.axes[index] ?? 0;
  return Math.abs(value) > DEAD_ZONE ? (value - Math.sign(value) * DEAD_ZONE) / (1 - DEAD_ZONE) : 0;
}

/** Finds the buttons that have just gone down. A `Gamepad` may be updated in place, so its state is copied. */
export class Presses {
  private before: boolean[] | null = null;

  /** A button that is already down when a pad is first seen is no press. */
  since(pad: Gamepad): (button: number) => boolean {
    const now = Array.from(pad.buttons, (button: GamepadButton | null) => button?.pressed ?? false);
    const before = this.before ?? now;
    this.before = now;
    return (button) => now[button] === true && !before[button];
  }
}
