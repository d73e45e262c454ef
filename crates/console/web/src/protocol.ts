// The socket's messages. `src/protocol.rs` reads the commands, and `src/present/` writes the rest.
// Units are SI, z is up, and a quaternion's scalar comes last. A pair is left, then right.

export type Flat = [number, number];
export type Point = [number, number, number];
export type Turn = [number, number, number, number];
export type Pair<T> = [T, T];
export type Index = 0 | 1;
export type Side = "left" | "right";
export const SIDES: Pair<Side> = ["left", "right"];
export const BOTH: Pair<Index> = [0, 1];

export interface Pose {
  position: Point;
  quaternion_xyzw: Turn;
}
export type Target = "home" | { pointing: { position: Point; direction: Point } } | { pose: Pose };
export interface Targets {
  hands: Pair<Target>;
  /** The offset from the CoM at rest. */
  com: Point;
}
/** Where the middle of a sole goes. */
export interface Step {
  foot: Side;
  position: Point;
  yaw_deg: number;
}
/** What lasts as long as each input repeats it. */
export type Steering = { stick: { forward: number; left: number; turn: number } } | { preview: Step };
export interface Input {
  epoch: number;
  sequence: number;
  hold: boolean;
  targets: Targets;
  walk?: Steering;
}
export type Request = "load" | "unload" | "close" | "open";
export type Assist = "none" | "com" | "full";
export type Command =
  | { input: Input }
  | { hand: [Side, Request] }
  | { retargeting: [string, string] }
  | { assist: Assist }
  | { walk: { step: Step } | { to: { position: Flat; yaw_deg: number } } | "stop" }
  | { demonstrate: boolean }
  | "accept"
  | "start"
  | "begin"
  | "damp"
  | "drive"
  | "watch"
  | "stop"
  | "resume"
  | "reanchor"
  | "reset";

export interface Surface {
  corners: Point[];
  normal: Point;
}

/** What stays the same while the console runs. Points on a body are in its frame. */
export interface Model {
  scene: string;
  robot: string;
  mass: number;
  /** What is suspect in the robot or the scene. */
  warnings: string[];
  physics: boolean;
  perceive: boolean;
  video: "mono" | "stereo" | null;
  period: number;
  min_margin: number;
  joints: string[];
  load_distance: number;
  demonstration_ticks: number;
  bracing_hand: Side | null;
  grasping_hand: Side | null;
  rest_com: Point;
  /** Each turns about its z axis. A `simple` one has no visuals of its own to show. */
  bodies: { parent: number; origin: Point; torque: number | null; simple: boolean; start: Pose }[];
  /** The triangles of each are at `mesh/INDEX`. */
  visuals: { body: number; color: Point | null }[];
  capsules: { body: number; ends: Pair<Point>; radius: number }[];
  /** `outline` is the sole from above, about its middle, with no yaw. */
  feet: Pair<{ body: number; sole: Point[]; outline: Flat[] }>;
  /** `pointing` is in the body's frame and `axis` in the link's. `home` and `shoulder` are in the world. */
  hands: Pair<{ body: number; tip: Point; pointing: Point; axis: Point; home: Pose; shoulder: Point; reach: number }>;
  /** The chest and the pelvis. */
  trunk: Pair<{ body: number; start: Pose }>;
  surfaces: Surface[];
  handles: { position: Point }[];
  object: { position: Point; approach: Point } | null;
}

export interface Welcome {
  client: number;
  model: Model;
}

export interface Hand {
  pose: Pose;
  nominal: Pose;
  shift: Point;
  phase: "free" | "approaching" | "loading" | "loaded" | "unloading";
  load: number;
  closed: boolean;
  surface: number | null;
  /** The one that it is closed on. */
  handle?: number | null;
}

export interface Posture {
  chest_xyzw: Turn;
  pelvis_xyzw: Turn;
  com: Point;
}

/** The holds that end by themselves. Any other lasts until the driver resumes. */
export const PASSING = ["no_driver", "paused", "silent", "anchoring"];
export type BodyPose = [...Point, ...Turn];

/** A place to brace, and the reach that it would give. */
export interface Spot {
  surface: number;
  hand: Side;
  position: Point;
  reach: number;
}

export interface Suggestions {
  /** Rises with each change to the rest. */
  version: number;
  /** The reach with no new brace. */
  unbraced: number | null;
  spots: Spot[];
  best: number | null;
  verdict: "unknown" | "in_reach" | "needs_brace" | "out_of_reach";
  /** Why it is out of reach. */
  hindrance: string | null;
}

/** The step that is being checked or taken, or was last. */
export interface Footfall {
  step: Step;
  normal: Point;
  /** The least during the step. */
  margin: number | null;
  stage: "checking" | "possible" | "refused" | "moving" | "landed";
  /** Why it is refused. */
  obstruction: string | null;
  preview: boolean;
}

/** How the link to a real robot is doing. */
export interface Link {
  listening: boolean;
  rate_hz: number;
  jitter_ms: number;
  longest_gap_ms: number;
  states: number;
  bad_states: number;
  priority: boolean;
  locked_memory: boolean;
  hottest: { joint: number; winding: number; casing: number };
  warm: boolean;
  faulty_joint?: number;
  /** By joint, in degrees Celsius. */
  temperatures: number[];
}

/** One instant. */
export interface Frame {
  run: number;
  ticks: number;
  late_ticks: number;
  recording: "on" | "failed" | null;
  pilot: {
    driver: number | null;
    vacant: boolean;
    /** The code of one of the supervisor's reasons. */
    hold: string | null;
    epoch: number;
    sequence: number;
    targets: Targets;
    demonstration: number | null;
  };
  bodies: BodyPose[];
  /** Where they differ from `bodies`, as they do with physics. */
  desired_bodies: BodyPose[] | null;
  fell: boolean;
  status: { code: "following" | "holding" | "damping" | "waiting" | "ramping" | "standing"; text: string };
  link: Link | null;
  assist: Assist;
  suggestions: Suggestions;
  /** The minimum that is in force. */
  min_margin: number;
  planned_margin: number | null;
  /** With a robot, real or simulated. */
  measured_margin: number | null;
  com: Point;
  /** That of `region`, which is of the robot as it is drawn. */
  margin: number | null;
  nearest: Flat | null;
  region: Flat[];
  preview: Flat[];
  contacts: { point: Point; force: Point }[];
  hands: Pair<Hand>;
  feet: Pair<{ position: Point; yaw_deg: number }>;
  /** These two move with the feet. */
  rest_com: Point;
  homes: Pair<Pose>;
  walking: boolean;
  footfall: Footfall | null;
  nominal: Posture;
  retargeted: Posture;
  mode: "nominal" | "retarget" | "freeze";
  retarget: string;
  law: string;
  /** Those that the loop knows. */
  surfaces: Surface[];
  object: Point | null;
  carrier: Side | null;
  limit: string;
  saturated_bodies: number[];
  notices: { code: string; text: string }[];
  video: { skipped: number; trouble: string | null };
  refusal: { count: number; text: string } | null;
}
