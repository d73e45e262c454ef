// What the loop is thinking: the regions, the CoM, the forces, and the setpoints before and after retargeting.
import { Group, Vector3 } from "three";
import type { Driver } from "../driver.ts";
import { footprint, UP } from "../footing.ts";
import { canGrasp, quaternion, vector } from "../geometry.ts";
import { PALETTE } from "../palette.ts";
import { BOTH, type Flat, type Frame, type Model } from "../protocol.ts";
import { urgency } from "../status.ts";
import { Fill, Pen } from "./pen.ts";

/** The length of an arrow for the robot's whole weight, as a share of the CoM's height. */
const WEIGHT_LENGTH = 0.9;

const onFloor = ([x, y]: Flat): Vector3 => new Vector3(x, y, 0.002);

export class Overlay extends Group {
  private readonly pen = new Pen(false);
  private readonly xray = new Pen(true);
  private readonly region = new Fill(PALETTE.region, 0.25);
  private readonly preview = new Fill(PALETTE.preview, 0.1);

  constructor() {
    super();
    this.add(this.pen, this.xray, this.region, this.preview);
  }

  /** `goal` is where the robot would walk to. */
  show(driver: Driver, goal: { position: Vector3; yaw_deg: number } | null): void {
    const [{ model, frame }, { pen, xray }] = [driver, this];
    pen.wipe();
    xray.wipe();
    this.region.show([frame.region.map(onFloor)]);
    this.preview.show([frame.preview.map(onFloor)]);
    pen.loop(frame.region.map(onFloor), 0.003, PALETTE.region);
    pen.loop(frame.preview.map(onFloor), 0.002, PALETTE.preview, "dashes");
    const colors = { checking: PALETTE.muted, refused: PALETTE.danger, possible: PALETTE.region, moving: PALETTE.target, landed: PALETTE.target };
    xray.loop(footprint(model, frame), 0.004, colors[frame.footfall?.stage ?? "landed"]);
    if (goal) xray.arrow(goal.position, new Vector3(0.3, 0, 0).applyAxisAngle(UP, (goal.yaw_deg * Math.PI) / 180), 0.008, PALETTE.target);

    const [com, desired] = [vector(frame.com), vector(frame.retargeted.com)];
    const foot = com.clone().setZ(0.002);
    xray.dashes(desired, desired.clone().setZ(0), 0.002, PALETTE.target);
    xray.dot(desired, 0.009, PALETTE.target);
    xray.rod(com, foot, 0.003, PALETTE.com);
    xray.dot(com, 0.017, PALETTE.com);
    xray.dot(foot, 0.009, PALETTE.com);
    if (frame.nearest) xray.rod(foot, onFloor(frame.nearest), 0.002, urgency(model, frame) > 0.5 ? PALETTE.danger : PALETTE.com);

    const metresPerNewton = (WEIGHT_LENGTH * model.rest_com[2]) / (9.81 * model.mass);
    for (const { point, force } of frame.contacts) {
      const arrow = vector(force).multiplyScalar(metresPerNewton);
      if (arrow.length() > 0.01) xray.arrow(vector(point), arrow, 0.0028, PALETTE.force);
    }
    for (const hand of BOTH) {
      const [{ pose, shift }, nominal] = [frame.hands[hand], driver.handPosition(hand)];
      const shifted = nominal.clone().add(vector(shift));
      xray.dot(nominal, 0.008, PALETTE.nominal);
      xray.dashes(shifted, vector(pose.position), 0.0015, PALETTE.nominal);
      if (vector(shift).length() < 0.004) continue;
      xray.rod(nominal, shifted, 0.002, PALETTE.retargeted);
      xray.dot(shifted, 0.011, PALETTE.retargeted);
    }
    this.showPosture(model, frame);
    if (!model.object || !frame.object || frame.carrier) return;
    const approach = vector(model.object.approach).setLength(0.08);
    const ready = BOTH.some((hand) => canGrasp(model, frame, hand) === "yes");
    xray.arrow(vector(frame.object).addScaledVector(approach, -1.4), approach, 0.003, ready ? PALETTE.region : PALETTE.object);
  }

  /** Where the chest and the pelvis would face, and where they do; likewise the CoM's height. */
  private showPosture(model: Model, { nominal, retargeted, bodies }: Frame): void {
    for (const [index, key] of [[0, "chest_xyzw"], [1, "pelvis_xyzw"]] as const) {
      const [{ body, start }, scale] = [model.trunk[index], model.rest_com[2]];
      if (quaternion(nominal[key]).angleTo(quaternion(retargeted[key])) < 0.03) continue;
      for (const [posture, color] of [[nominal, PALETTE.nominal], [retargeted, PALETTE.retargeted]] as const) {
        const turn = quaternion(posture[key]).multiply(quaternion(start.quaternion_xyzw).invert());
        const from = new Vector3().fromArray(bodies[body] ?? [0, 0, 0]);
        // The chest's arrow runs up the spine, and the pelvis's points ahead.
        this.xray.arrow(from, new Vector3(index, 0, 1 - index).applyQuaternion(turn).multiplyScalar(0.3 * scale), 0.003, color);
      }
    }
    if (Math.abs(nominal.com[2] - retargeted.com[2]) < 0.004) return;
    this.xray.dot(vector(nominal.com), 0.008, PALETTE.nominal);
    this.xray.rod(vector(nominal.com), vector(retargeted.com), 0.0035, PALETTE.retargeted);
  }
}
