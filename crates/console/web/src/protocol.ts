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
export interface Input {
  epoch: number;
  sequence: number;
  hold: boolean;
  targets: Targets;
}
export type Request = "load" | "unload" | "close" | "open";
export type Command =
  | { input: Input }
  | { hand: [Side, Request] }
  | { retargeting: [string, string] }
  | { demonstrate: boolean }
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
  feet: Pair<{ body: number; sole: Point[] }>;
  /** `pointing` is in the body's frame and `axis` in the link's. `home` and `shoulder` are in the world. */
  hands: Pair<{ body: number; tip: Point; pointing: Point; axis: Point; home: Pose; shoulder: Point; reach: number }>;
  /** The chest and the pelvis. */
  trunk: Pair<{ body: number; start: Pose }>;
  surfaces: Surface[];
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
}

export interface Posture {
  chest_xyzw: Turn;
  pelvis_xyzw: Turn;
  com: Point;
}

/** The holds that end by themselves. Any other lasts until the driver resumes. */
export const PASSING = ["no_driver", "paused", "silent", "anchoring"];
export type BodyPose = [...Point, ...Turn];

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
  status: { code: "following" | "holding" | "damping"; text: string };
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
