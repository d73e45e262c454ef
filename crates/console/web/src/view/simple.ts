// A body for a robot with no meshes: shells from its capsules, a motor at each joint, soles, fingers and a visor.
import * as THREE from "three";
import { RoundedBoxGeometry } from "three/addons/geometries/RoundedBoxGeometry.js";
import { ConvexGeometry } from "three/addons/geometries/ConvexGeometry.js";
import { quaternion, vector } from "../geometry.ts";
import { BOTH, type Index, type Model } from "../protocol.ts";
import { facets, PLAIN } from "./quality.ts";

export interface Part {
  body: number;
  /** In the body's frame. */
  geometry: THREE.BufferGeometry;
  color: THREE.ColorRepresentation;
  /** For a finger: its hand, and how it moves as that opens. */
  finger?: { hand: Index; opening: THREE.Vector3 };
}

const [SHELL, FRAME, HUB] = ["#dde3ec", "#414b5c", "#8b97aa"];
/** A capsule of a smaller radius, in metres, is a few pixels wide, and needs few facets in a plain picture. */
const THIN = 0.035;
const UP = new THREE.Vector3(0, 1, 0);

function capsule(from: THREE.Vector3, to: THREE.Vector3, radius: number): THREE.BufferGeometry {
  const thin = PLAIN && radius < THIN;
  const turn = new THREE.Quaternion().setFromUnitVectors(UP, from.equals(to) ? UP : to.clone().sub(from).normalize());
  return new THREE.CapsuleGeometry(radius, from.distanceTo(to), thin ? 1 : facets(6), thin ? 6 : facets(20)).applyQuaternion(turn).translate(...from.clone().lerp(to, 0.5).toArray());
}

/** A motor's size goes with the cube root of its torque. */
function motorRadius(torque: number | null): number {
  return THREE.MathUtils.clamp(0.0102 * Math.cbrt(torque ?? 20), 0.006, 0.075);
}

function motors(model: Model): Part[] {
  return model.bodies.slice(1).flatMap(({ parent, origin, torque }, index) => {
    const [body, radius] = [index + 1, motorRadius(torque)];
    const drum = (share: number, length: number): THREE.BufferGeometry =>
      new THREE.CylinderGeometry(share * radius, share * radius, length * radius, facets(24)).rotateX(Math.PI / 2);
    const strut = capsule(new THREE.Vector3(), vector(origin), 0.62 * Math.min(radius, motorRadius(model.bodies[parent]?.torque ?? torque)));
    return [
      { body, geometry: drum(1, 1.7), color: FRAME },
      { body, geometry: drum(0.6, 1.84), color: HUB },
      { body: parent, geometry: strut, color: FRAME },
    ];
  });
}

export function simpleParts(model: Model): Part[] {
  const toWorld = model.bodies.map(({ start }) => new THREE.Matrix4().makeRotationFromQuaternion(quaternion(start.quaternion_xyzw)).setPosition(...start.position));
  const placed = (body: number, point: THREE.Vector3): THREE.Vector3 => point.applyMatrix4(toWorld[body] ?? new THREE.Matrix4());
  const parts = motors(model);
  /** Adds a shape that is given where it is at the start. */
  const attach = (body: number, geometry: THREE.BufferGeometry, color: string): void => {
    parts.push({ body, color, geometry: geometry.applyMatrix4(toWorld[body]?.clone().invert() ?? new THREE.Matrix4()) });
  };
  for (const { body, ends, radius } of model.capsules) parts.push({ body, geometry: capsule(vector(ends[0]), vector(ends[1]), 0.88 * radius), color: SHELL });

  const [left, right] = [vector(model.hands[0].shoulder), vector(model.hands[1].shoulder)];
  const [neck, chest] = [left.clone().lerp(right, 0.5), model.trunk[0]];
  const ends = model.capsules.flatMap(({ body, ends, radius }) => ends.map((end) => ({ body, radius, at: placed(body, vector(end)) })));
  const [ribs] = ends.filter(({ body }) => body === chest.body).sort((a, b) => b.radius - a.radius);
  if (ribs && neck.z > chest.start.position[2]) {
    const [width, height] = [0.8 * left.distanceTo(right), 0.95 * (neck.z - chest.start.position[2])];
    const box = new RoundedBoxGeometry(1.95 * ribs.radius, width, height, facets(5), 0.65 * ribs.radius);
    attach(chest.body, box.translate(ribs.at.x, neck.y, neck.z - 0.24 * height), SHELL);
  }
  const [head] = ends.sort((a, b) => b.at.z - a.at.z);
  if (head && head.at.z > neck.z + head.radius) {
    const visor = new THREE.SphereGeometry(0.93 * head.radius, facets(24), facets(10), 0.5 * Math.PI, Math.PI, 0.36 * Math.PI, 0.26 * Math.PI);
    attach(head.body, visor.rotateX(Math.PI / 2).translate(...head.at.toArray()), "#18202e");
    attach(head.body, capsule(neck.clone().setX(head.at.x), head.at, 0.5 * head.radius), FRAME);
  }

  for (const { body, sole } of model.feet) {
    const corners = sole.map((corner) => placed(body, vector(corner)));
    attach(body, new ConvexGeometry([...corners, ...corners.map((corner) => corner.clone().setZ(corner.z + 0.016))]), FRAME);
  }
  for (const hand of BOTH) {
    const { body, tip, pointing, reach } = model.hands[hand];
    const [along, size] = [vector(pointing), 0.14 * reach];
    const across = new THREE.Vector3(Math.abs(along.z) > 0.9 ? 1 : 0, 0, 1).cross(along).normalize();
    for (const sign of [-1, 1]) {
      const at = (back: number): THREE.Vector3 => vector(tip).addScaledVector(along, -back * size).addScaledVector(across, 0.13 * sign * size);
      const finger = { hand, opening: across.clone().multiplyScalar(0.17 * sign * size) };
      parts.push({ body, geometry: capsule(at(0.9), at(0.12), 0.12 * size), color: FRAME, finger });
    }
  }
  return parts.filter(({ body }) => model.bodies[body]?.simple);
}
