// A real robot's link and temperatures.
import type { Link, Model } from "../protocol.ts";
import { element, readable, say, setText } from "./dom.ts";

/** The readouts change no more often than this, in milliseconds. */
const GAP = 500;
/** A bar is empty and full at these temperatures, in degrees Celsius. */
const [COLD, HOT] = [20, 120];

export class Health {
  private readonly bars: HTMLElement[];
  private shown = -Infinity;

  constructor(private readonly model: Model) {
    this.bars = model.joints.map(() => element("heat").appendChild(document.createElement("i")));
  }

  show(link: Link): void {
    if (performance.now() < this.shown + GAP) return;
    this.shown = performance.now();
    const [{ hottest, faulty_joint }, name] = [link, (joint: number): string => readable(this.model.joints[joint] ?? "")];
    setText("rate", link.states === 0 ? "No state has come from the robot yet." : `${link.rate_hz.toFixed(0)} Hz, jitter ${link.jitter_ms.toFixed(2)} ms, longest gap ${link.longest_gap_ms.toFixed(0)} ms, ${link.bad_states} bad`);
    say("hottest", link.states === 0 ? null : `${name(hottest.joint)}: winding ${hottest.winding.toFixed(0)} °C, casing ${hottest.casing.toFixed(0)} °C`);
    const warnings = [
      faulty_joint !== undefined && `${name(faulty_joint)} reports a fault.`,
      link.warm && "A motor is getting hot. Rest the robot soon.",
      !link.listening && !link.priority && "The control thread has no real-time priority.",
      !link.listening && !link.locked_memory && "Its memory is not locked.",
    ];
    say("link-warning", warnings.filter(Boolean).join(" "));
    this.bars.forEach((bar, joint) => {
      const degrees = link.temperatures[joint] ?? COLD;
      bar.style.height = `${Math.max(6, Math.min(100, (100 * (degrees - COLD)) / (HOT - COLD)))}%`;
      bar.title = `${name(joint)}: ${degrees.toFixed(0)} °C`;
      bar.classList.toggle("low", link.warm && joint === hottest.joint);
    });
  }
}
