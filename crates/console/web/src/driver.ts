// The operator's targets and seat. Mouse, keys, gamepad and headset all act through this.
import { Vector3 } from "three";
import { moved, UP } from "./footing.ts";
import { pointingOf, positionOf, vector } from "./geometry.ts";
import { Headway } from "./headway.ts";
import type { Link } from "./link.ts";
import { BOTH, type Command, type Frame, type Index, type Model, PASSING, type Point, SIDES, type Steering, type Target, type Targets } from "./protocol.ts";

/** In m/s, at a stick's full throw. */
const COM_SPEED = 0.14;
/** A stick leads the CoM by no more than this, in metres, so that it answers at once when it is reversed. */
const COM_LEAD = 0.06;
/** A hand rests within this distance of its home, in metres. */
const RESTING = 0.1;
const CLAIM_GAP = 250;

/** Something that one press does, on the page or in the headset. */
export interface Action {
  label: string;
  act(): void;
  /** It must never be delayed. */
  urgent?: boolean;
  /** It must never happen by accident. */
  grave?: boolean;
}

export class Driver {
  /** Changes whenever the targets are taken over from the robot. A drag or a clutch must then start afresh. */
  anchoring = 0;
  /** Why the page has asked the robot to hold. */
  readonly pauses = new Set<string>();
  /** The model, with what follows the feet brought up to date. */
  model: Model;
  /** How far the robot has turned since the start, in radians. */
  heading = 0;
  /** Whether the sticks, and a headset's grips, move the feet. */
  walks = false;
  readonly headway = new Headway();
  /** By what asks for it. */
  private readonly steering = new Map<object, Steering>();
  private own: Targets;
  private client: number | null = null;
  private lastSeat: number | null = null;
  private wantsSeat = true;
  private claimed = -Infinity;
  private epoch = -1;
  private sequence = 0;
  private readonly given = new Map<number, number>();

  constructor(
    private readonly start: Model,
    public frame: Frame,
    private readonly link: Link,
  ) {
    [this.model, this.own] = [start, frame.pilot.targets];
  }

  get connected(): boolean {
    return this.client !== null;
  }

  get seated(): boolean {
    return this.connected && this.frame.pilot.driver === this.client;
  }

  /** Whether the robot follows this page. It still does through a short silence. */
  get live(): boolean {
    const { hold, demonstration } = this.frame.pilot;
    return this.seated && demonstration === null && this.pauses.size === 0 && !this.stopped && hold !== "paused";
  }

  /** Whether the robot will stand still until someone does something about it. */
  get stopped(): boolean {
    const { hold } = this.frame.pilot;
    return hold !== null && !PASSING.includes(hold);
  }

  get targets(): Targets {
    return this.live ? this.own : this.frame.pilot.targets;
  }

  /** Tells of a new socket, or of none. */
  connect(client: number | null): void {
    this.client = client;
    this.epoch = -1;
  }

  /** Returns when each input was given that this frame is the first to show. */
  see(frame: Frame): number[] {
    this.frame = frame;
    this.headway.see(frame, this.start.period);
    Object.assign(this, moved(this.start, frame));
    const { driver, vacant, epoch, sequence, targets } = frame.pilot;
    if (!this.seated) {
      if (this.epoch !== -1) this.link.repeat(null);
      this.epoch = -1;
      // A page takes an empty seat when it opens, and its own seat back after a dropped socket. It takes no other.
      this.wantsSeat &&= driver === null || driver === this.lastSeat;
      if (this.wantsSeat && vacant && performance.now() > this.claimed + CLAIM_GAP) this.claim();
      this.given.clear();
      return [];
    }
    if (this.epoch === -1) [this.lastSeat, this.wantsSeat] = [this.client, true];
    const answered = [...this.given].filter(([number]) => number <= sequence);
    answered.forEach(([number]) => this.given.delete(number));
    // Whoever takes over from a demo starts from its targets.
    if (frame.pilot.demonstration !== null) this.own = structuredClone(targets);
    if (epoch !== this.epoch) {
      [this.epoch, this.own] = [epoch, structuredClone(targets)];
      this.anchoring += 1;
      this.publish();
    }
    return answered.map(([, time]) => time);
  }

  claim(): void {
    this.claimed = performance.now();
    this.link.send("drive");
  }

  release(): void {
    [this.wantsSeat, this.lastSeat] = [false, null];
    this.link.send("watch");
  }

  send(command: Command): void {
    this.link.send(command);
  }

  pause(cause: string, applies: boolean): void {
    if (this.pauses.has(cause) === applies) return;
    this.pauses[applies ? "add" : "delete"](cause);
    this.publish();
    // Even a pause too short for the robot to hear of must not end in a jump.
    if (applies && this.seated) this.send("reanchor");
  }

  handPosition(hand: Index): Vector3 {
    return positionOf(this.model, hand, this.targets.hands[hand]);
  }

  /** Here and below, `given` is the time stamp of the event that asks for it. */
  setHand(hand: Index, target: Target, given?: number): void {
    if (!this.live) return;
    this.own.hands[hand] = target;
    this.publish(given);
  }

  point(hand: Index, position: Vector3, direction: Vector3, given?: number): void {
    this.setHand(hand, { pointing: { position: position.toArray(), direction: direction.toArray() } }, given);
  }

  home(hand: Index): void {
    const { position, quaternion_xyzw } = this.model.hands[hand].home;
    this.point(hand, vector(position), pointingOf(this.model, hand, quaternion_xyzw));
  }

  setCom(offset: Point, given?: number): void {
    if (!this.live) return;
    this.own.com = offset;
    this.publish(given);
  }

  /** Moves the CoM's target as a stick does. `rate` is forward, left and up, each from -1 to 1. */
  steerCom(rate: Point, seconds: number, given?: number): void {
    if (rate.every((share) => share === 0)) return;
    const { com, nominal, retargeted } = this.frame;
    const actual = vector(com).sub(vector(this.model.rest_com));
    actual.z -= retargeted.com[2] - nominal.com[2];
    const lead = vector(this.own.com).addScaledVector(vector(rate).applyAxisAngle(UP, this.heading), COM_SPEED * Math.min(seconds, 0.25)).sub(actual);
    const level = new Vector3(lead.x, lead.y, 0).clampLength(0, COM_LEAD);
    this.setCom(actual.add(level.setZ(Math.max(-COM_LEAD, Math.min(COM_LEAD, lead.z)))).toArray(), given);
  }

  /** Asks for this until `asker` asks for something else, or for nothing. */
  walk(asker: object, steering: Steering | null): void {
    const wanted = this.live ? steering : null;
    if (JSON.stringify(wanted) === JSON.stringify(this.steering.get(asker) ?? null)) return;
    if (wanted) this.carryHands();
    if (wanted) this.steering.set(asker, wanted);
    else this.steering.delete(asker);
    this.publish();
  }

  /** A hand that rests must go along with the body. One that stayed where it is would be in the hip's way. */
  private carryHands(): void {
    for (const hand of BOTH) {
      const rests = this.handPosition(hand).distanceTo(vector(this.model.hands[hand].home.position)) < RESTING;
      if (rests && this.frame.hands[hand].phase === "free") this.own.hands[hand] = "home";
    }
  }

  /** Walks as a stick says: forward, to the left and turning left, each from -1 to 1. */
  march(asker: object, rate: Point): void {
    const [forward, left, turn] = rate.map((share) => Math.max(-1, Math.min(1, share))) as Point;
    this.walk(asker, forward || left || turn ? { stick: { forward, left, turn } } : null);
  }

  toggleLoad(hand: Index): void {
    const { phase } = this.frame.hands[hand];
    this.send({ hand: [SIDES[hand], phase === "free" || phase === "unloading" ? "load" : "unload"] });
  }

  toggleGrasp(hand: Index): void {
    this.send({ hand: [SIDES[hand], this.frame.hands[hand].closed ? "open" : "close"] });
  }

  private publish(given = performance.now()): void {
    if (!this.seated) return;
    this.sequence += 1;
    this.given.set(this.sequence, given);
    this.link.repeat({ epoch: Math.max(this.epoch, 0), sequence: this.sequence, hold: this.pauses.size > 0, targets: this.own, walk: [...this.steering.values()][0] });
  }
}
