// What a controller or a bare hand is doing, in the same terms for both.
import { Vector3 } from "three";
import { axis } from "./pad.ts";

/** `bundle.js` takes this from the WebXR input profiles. */
declare const INPUT_PROFILES: Record<string, Record<string, (string | null)[]> | undefined>;

export interface Controls {
  /** The robot's hand follows while this is held. */
  grip: boolean;
  /** The trigger, or a pinch. */
  trigger: boolean;
  load: boolean;
  stop: boolean;
  /** Right and down are positive. */
  stick: [number, number];
}

export interface Reading {
  /** What the robot's hand copies, and what touches the headset's buttons. */
  pose: XRPose | null | undefined;
  tip: XRPose | null | undefined;
  /** Null while a bare hand is not seen. */
  controls: Controls | null;
}

/** The `xr-standard` mapping fixes these. */
const STICK = { x: 2, y: 3 };
/** A pinch starts and ends at these gaps between the tips of the thumb and the index finger, in metres. */
const PINCH = { start: 0.02, end: 0.05 };
/** A finger's tip is this many times as far from the wrist as its knuckle is, as it curls and as it straightens. */
const CURL = { start: 1.2, end: 1.45 };

/** The buttons of the most exact profile that is known. A hand that poses as a controller has no squeeze. */
function buttonsOf({ profiles, handedness }: XRInputSource): (string | null)[] | null {
  const layouts = profiles.map((id) => INPUT_PROFILES[id]).find(Boolean) ?? {};
  const buttons = Object.entries(layouts).find(([hands]) => hands.includes(handedness))?.[1];
  return buttons?.includes("xr-standard-squeeze") ? buttons : null;
}

export function isUsable(source: XRInputSource): boolean {
  return Boolean(source.hand) || (source.gamepad?.mapping === "xr-standard" && buttonsOf(source) !== null);
}

/** `before` is what this source was last doing. */
export function read(source: XRInputSource, frame: XRFrame, space: XRReferenceSpace, before: Controls | null): Reading {
  const { hand, gamepad, gripSpace } = source;
  if (hand) return readHand(hand, frame, space, before);
  const [names, pose] = [buttonsOf(source) ?? [], gripSpace && frame.getPose(gripSpace, space)];
  const held = (...wanted: string[]): boolean => wanted.some((name) => gamepad?.buttons[names.indexOf(name)]?.pressed);
  // The Index keeps its B for the system, and a Vive wand has neither B nor a stick. Both have a touchpad.
  const stop = held("b-button", "y-button", "xr-standard-thumbstick", "xr-standard-touchpad");
  const stick: [number, number] = gamepad ? [axis(gamepad, STICK.x), axis(gamepad, STICK.y)] : [0, 0];
  return { pose, tip: pose, controls: { grip: held("xr-standard-squeeze"), trigger: held("xr-standard-trigger"), load: held("a-button", "x-button"), stop, stick } };
}

/** Curling the ring and little fingers is the grip, which leaves the thumb and the index finger free to pinch. */
function readHand(hand: XRHand, frame: XRFrame, space: XRReferenceSpace, before: Controls | null): Reading {
  const joint = (name: XRHandJoint): XRJointPose | undefined => {
    const jointSpace = hand.get(name);
    return jointSpace && frame.getJointPose?.(jointSpace, space);
  };
  const gap = (from: XRHandJoint, to: XRHandJoint): number => {
    const [a, b] = [joint(from)?.transform.position, joint(to)?.transform.position];
    return a && b ? new Vector3().copy(a).distanceTo(b) : NaN;
  };
  const stretches = (["ring", "pinky"] as const).map((finger) => gap("wrist", `${finger}-finger-tip`) / gap("wrist", `${finger}-finger-phalanx-proximal`));
  const [stretch, pinch] = [Math.max(...stretches), gap("thumb-tip", "index-finger-tip")];
  if (!Number.isFinite(stretch + pinch)) return { pose: null, tip: null, controls: null };
  const [grip, trigger] = [stretch < (before?.grip ? CURL.end : CURL.start), pinch < (before?.trigger ? PINCH.end : PINCH.start)];
  return { pose: joint("wrist"), tip: joint("index-finger-tip"), controls: { grip, trigger, load: false, stop: false, stick: [0, 0] } };
}
