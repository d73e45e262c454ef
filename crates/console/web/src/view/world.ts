// What is around the robot: the surfaces, the steps under its feet, the rails, the object, and what its camera sees.
import * as THREE from "three";
import { ConvexGeometry } from "three/addons/geometries/ConvexGeometry.js";
import { centre, quaternion, vector } from "../geometry.ts";
import { PALETTE } from "../palette.ts";
import { type Frame, type Model, type Surface } from "../protocol.ts";
import { Fill, Pen } from "./pen.ts";

const POINT_BYTES = 10;
const MOST_POINTS = 32768;
const NO_REGION = 255;

const corners = (surface: Surface): THREE.Vector3[] => surface.corners.map(vector);
const solid = (geometry: THREE.BufferGeometry, color: string): THREE.Mesh =>
  Object.assign(new THREE.Mesh(geometry, new THREE.MeshPhongMaterial({ color, shininess: 50 })), { castShadow: true });

export class WorldView extends THREE.Group {
  private readonly pen = new Pen(false);
  private readonly known = new Fill(PALETTE.surface, 0.22);
  private readonly candidates = new Fill(PALETTE.preview, 0.2);
  private readonly canister = new THREE.Group();
  private readonly places = new THREE.BufferAttribute(new Float32Array(3 * MOST_POINTS), 3);
  private readonly colors = new THREE.BufferAttribute(new Float32Array(3 * MOST_POINTS), 3);
  private readonly cloud = new THREE.BufferGeometry().setAttribute("position", this.places).setAttribute("color", this.colors);

  constructor(private readonly model: Model) {
    super();
    const upright = (radius: number, height: number, rise: number): THREE.BufferGeometry =>
      new THREE.CylinderGeometry(radius, radius, height, 28).rotateX(Math.PI / 2).translate(0, 0, rise);
    this.canister.add(solid(upright(0.03, 0.09, 0), PALETTE.object), solid(upright(0.0305, 0.022, 0), "#f4f7fb"), solid(upright(0.02, 0.014, 0.052), "#8b97aa"));
    this.cloud.setDrawRange(0, 0);
    const points = new THREE.Points(this.cloud, new THREE.PointsMaterial({ size: 0.018, vertexColors: true }));
    points.frustumCulled = false;
    this.add(this.pen, this.known, this.candidates, this.canister, points, ...steps(model));
  }

  show(frame: Frame): void {
    const { pen, model } = this;
    const chosen = (index: number): boolean => frame.hands.some(({ surface }) => surface === index);
    pen.wipe();
    this.known.show(frame.surfaces.map(corners));
    this.candidates.show(frame.surfaces.filter((_, index) => chosen(index)).map(corners));
    frame.surfaces.forEach((surface, index) => {
      const color = chosen(index) ? PALETTE.preview : PALETTE.surface;
      pen.loop(corners(surface), 0.0035, color);
      corners(surface).forEach((corner) => pen.dot(corner, 0.0035, color));
      if (model.perceive) pen.arrow(centre(surface), vector(surface.normal).multiplyScalar(0.07), 0.002, color);
    });
    for (const surface of model.surfaces) {
      if (model.perceive) pen.loop(corners(surface), 0.0015, PALETTE.muted, "dashes");
      // Plumb lines show where a panel stands over the floor.
      const lowest = corners(surface).sort((a, b) => a.z - b.z).slice(0, 2);
      lowest.forEach((corner) => pen.rod(corner, corner.clone().setZ(0), 0.0012, "#44526b"));
    }
    model.handles.forEach(({ position }, index) => {
      const [at, held] = [vector(position), frame.hands.some(({ handle }) => handle === index)];
      // A handle is only a point, so it is drawn as a short bar on a post.
      const [below, above] = [-0.08, 0.08].map((rise) => at.clone().setZ(at.z + rise)) as [THREE.Vector3, THREE.Vector3];
      pen.rod(below, above, 0.012, held ? PALETTE.region : PALETTE.force);
      pen.rod(below, at.clone().setZ(0), 0.003, "#44526b");
    });
    this.canister.visible = frame.object !== null;
    if (!frame.object) return;
    const place = this.canister.position.fromArray(frame.object);
    if (!frame.carrier) pen.rod(place, place.clone().setZ(0), 0.0012, "#44526b");
  }

  /** Each point has its own colour, tinted by the planar region that it belongs to. */
  showCloud(bytes: ArrayBuffer): void {
    const [data, count] = [new DataView(bytes), Math.min(MOST_POINTS, Math.floor(bytes.byteLength / POINT_BYTES))];
    const [color, tint] = [new THREE.Color(), new THREE.Color()];
    for (let index = 0; index < count; index += 1) {
      const metres = (axis: number): number => data.getInt16(POINT_BYTES * index + 2 * axis, true) / 1000;
      const byte = (offset: number): number => data.getUint8(POINT_BYTES * index + offset);
      this.places.setXYZ(index, metres(0), metres(1), metres(2));
      color.setRGB(byte(6) / 255, byte(7) / 255, byte(8) / 255, THREE.SRGBColorSpace);
      if (byte(9) !== NO_REGION) color.lerp(tint.setHSL((0.58 + 0.53 * byte(9)) % 1, 0.8, 0.35), 0.3);
      color.toArray(this.colors.array, 3 * index);
    }
    this.places.needsUpdate = this.colors.needsUpdate = true;
    this.cloud.setDrawRange(0, count);
  }
}

/** A block under each foot that stands above the floor. */
function steps(model: Model): THREE.Mesh[] {
  return model.feet.flatMap(({ body, sole }) => {
    const start = model.bodies[body]?.start;
    if (!start) return [];
    const top = sole.map((corner) => vector(corner).applyQuaternion(quaternion(start.quaternion_xyzw)).add(vector(start.position)));
    const middle = new THREE.Box3().setFromPoints(top).getCenter(new THREE.Vector3());
    top.forEach((corner) => corner.lerp(middle, -0.35));
    return middle.z < 0.005 ? [] : [solid(new ConvexGeometry([...top, ...top.map((corner) => corner.clone().setZ(-0.001))]), "#4a5872")];
  });
}
