// Draws lines, dots, arrows and polygons anew in every frame, in few draw calls. Lines are rods, so that they have a
// width in a headset too.
import * as THREE from "three";
import { facets, PLAIN } from "./quality.ts";

const CAPACITY = 1024;
const UP = new THREE.Vector3(0, 1, 0);
const SHAPES = [new THREE.CylinderGeometry(1, 1, 1, facets(8), 1, PLAIN), new THREE.SphereGeometry(1, facets(16), PLAIN ? 4 : 10), new THREE.ConeGeometry(1, 1, facets(12))];

export class Pen extends THREE.Group {
  private readonly batches: THREE.InstancedMesh[];
  private readonly placing = new THREE.Object3D();
  private readonly color = new THREE.Color();

  /** An x-ray pen shows through the robot. */
  constructor(xray: boolean) {
    super();
    const material = new THREE.MeshBasicMaterial({ depthTest: !xray, transparent: xray, opacity: 0.9, fog: false, toneMapped: false });
    this.batches = SHAPES.map((shape) => new THREE.InstancedMesh(shape, material, CAPACITY));
    for (const batch of this.batches) {
      batch.setColorAt(0, this.color);
      [batch.frustumCulled, batch.renderOrder] = [false, xray ? 10 : 0];
    }
    this.add(...this.batches);
    this.wipe();
  }

  wipe(): void {
    for (const batch of this.batches) batch.count = 0;
  }

  rod(from: THREE.Vector3, to: THREE.Vector3, radius: number, color: string): void {
    this.span(0, from, to, radius, color);
  }

  dashes(from: THREE.Vector3, to: THREE.Vector3, radius: number, color: string): void {
    const count = Math.min(40, Math.ceil(from.distanceTo(to) / 0.025));
    const at = (share: number): THREE.Vector3 => from.clone().lerp(to, share / count);
    for (let dash = 0; dash < count; dash += 1) this.rod(at(dash + 0.2), at(dash + 0.8), radius, color);
  }

  loop(corners: THREE.Vector3[], radius: number, color: string, style: "rod" | "dashes" = "rod"): void {
    corners.forEach((corner, index) => this[style](corner, corners[(index + 1) % corners.length] ?? corner, radius, color));
  }

  dot(at: THREE.Vector3, radius: number, color: string): void {
    this.placing.position.copy(at);
    this.placing.scale.setScalar(radius);
    this.place(1, color);
  }

  arrow(from: THREE.Vector3, along: THREE.Vector3, radius: number, color: string): void {
    const tip = from.clone().add(along);
    const neck = tip.clone().sub(along.clone().clampLength(0, 7 * radius));
    this.rod(from, neck, radius, color);
    this.span(2, neck, tip, 2.6 * radius, color);
  }

  private span(shape: number, from: THREE.Vector3, to: THREE.Vector3, radius: number, color: string): void {
    const length = from.distanceTo(to);
    if (length < 1e-5) return;
    this.placing.position.lerpVectors(from, to, 0.5);
    this.placing.quaternion.setFromUnitVectors(UP, to.clone().sub(from).divideScalar(length));
    this.placing.scale.set(radius, length, radius);
    this.place(shape, color);
  }

  private place(shape: number, color: string): void {
    const batch = this.batches[shape];
    if (!batch?.instanceColor || batch.count === CAPACITY) return;
    this.placing.updateMatrix();
    batch.setMatrixAt(batch.count, this.placing.matrix);
    batch.setColorAt(batch.count, this.color.set(color));
    batch.count += 1;
    batch.instanceMatrix.needsUpdate = batch.instanceColor.needsUpdate = true;
  }
}

/** Convex polygons of one colour, which can be seen through. */
export class Fill extends THREE.Mesh {
  private readonly corners = new THREE.BufferAttribute(new Float32Array(9 * CAPACITY), 3);

  constructor(color: string, opacity: number) {
    const look = { color, opacity, transparent: true, depthWrite: false, side: THREE.DoubleSide, forceSinglePass: true, toneMapped: false };
    super(new THREE.BufferGeometry(), new THREE.MeshBasicMaterial(look));
    this.geometry.setAttribute("position", this.corners);
    this.frustumCulled = false;
  }

  show(polygons: THREE.Vector3[][]): void {
    const fans = polygons.flatMap((polygon) => polygon.slice(2).flatMap((corner, index) => [polygon[0], polygon[index + 1], corner]));
    const kept = fans.slice(0, this.corners.count);
    kept.forEach((corner, index) => corner?.toArray(this.corners.array, 3 * index));
    this.corners.needsUpdate = true;
    this.geometry.setDrawRange(0, kept.length);
  }
}
