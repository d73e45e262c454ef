// Draws the scene without WebGL. It knows what the views use: meshes, lit at their corners or of one colour, and points.
import * as THREE from "three";
import type { Floor } from "./floor.ts";
import { CORNER, type Ink, pixel, Raster } from "./raster.ts";

type Look = THREE.MeshPhongMaterial | THREE.MeshBasicMaterial;
type Shape = THREE.Mesh<THREE.BufferGeometry, Look>;
type Cloud = THREE.Points<THREE.BufferGeometry, THREE.PointsMaterial>;
type Lamp = THREE.DirectionalLight | THREE.HemisphereLight;

/** From linear light, in this many steps, to sRGB. The half keeps a blend of corners from rounding out of range. */
const STEPS = 4095;
const SRGB = Float32Array.from({ length: STEPS + 1 }, (_, step) => 0.5 + 255 * new THREE.Color(step / STEPS, 0, 0).convertLinearToSRGB().r);
const encode = (light: number): number => SRGB[Math.min(STEPS, light * STEPS) | 0]!;
/** A lamp is this many numbers: its direction, and its red, green and blue on the mesh at hand. */
const LAMP = 6;

export class Painter {
  private readonly brush: CanvasRenderingContext2D | null;
  private raster = new Raster(1, 1);
  private image = new ImageData(1, 1);
  /** From the world to a pixel's x and y, times its depth. The second is what the backdrop was painted with. */
  private readonly toPixels = new THREE.Matrix4();
  private readonly painted = new THREE.Matrix4();
  private nearest = 0;
  /** The mesh at hand. A corner that is too near to be seen has its x and y undivided, and a reciprocal depth of -1. */
  private corners = new Float32Array(0);
  private depths = new Float32Array(0);
  private readonly clipped = new Float32Array(4 * CORNER);
  private readonly scratch = { matrix: new THREE.Matrix4(), instance: new THREE.Matrix4(), color: new THREE.Color(), toward: new THREE.Vector3(), lamps: new Float64Array(8 * LAMP) };

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly floor: Floor,
  ) {
    this.brush = canvas.getContext("2d", { alpha: false });
  }

  setSize(width: number, height: number): void {
    Object.assign(this.canvas, { width, height });
    this.raster = new Raster(width, height);
    this.image = new ImageData(new Uint8ClampedArray(this.raster.pixels.buffer), width, height);
    this.painted.identity();
  }

  render(scene: THREE.Scene, camera: THREE.PerspectiveCamera): void {
    const { raster, toPixels } = this;
    const [x, y] = [raster.width / 2, raster.height / 2];
    toPixels.set(x, 0, 0, x, 0, -y, 0, y, 0, 0, 1, 0, 0, 0, 0, 1).multiply(camera.projectionMatrix).multiply(camera.matrixWorldInverse);
    this.nearest = camera.near;
    if (!this.painted.equals(toPixels)) {
      this.floor.paint(raster, this.painted.copy(toPixels));
      raster.spoil();
    }
    const before = raster.bounds();
    raster.wipe();

    const [shapes, lamps] = [[] as Shape[], [] as Lamp[]];
    scene.updateMatrixWorld();
    scene.traverseVisible((object) => {
      if (object instanceof THREE.Mesh && object.parent !== this.floor) shapes.push(object as Shape);
      else if (object instanceof THREE.Points) this.dot(object as Cloud, y);
      else if (object instanceof THREE.DirectionalLight || object instanceof THREE.HemisphereLight) lamps.push(object);
    });
    shapes.sort((a, b) => Number(a.material.transparent) - Number(b.material.transparent) || a.renderOrder - b.renderOrder);
    for (const shape of shapes) this.draw(shape, lamps);

    const after = raster.bounds();
    const [left, top] = [Math.min(before[0], after[0]), Math.min(before[1], after[1])];
    this.brush?.putImageData(this.image, 0, 0, left, top, Math.max(before[2], after[2]) - left, Math.max(before[3], after[3]) - top);
  }

  private draw(shape: Shape, lamps: Lamp[]): void {
    const { geometry, material, matrixWorld } = shape;
    const { matrix, instance, color } = this.scratch;
    const { transparent, opacity, depthTest, depthWrite, side } = material;
    const ink = { opacity: transparent ? opacity : 1, depthTest, depthWrite: depthTest && depthWrite, twoSided: side === THREE.DoubleSide };
    const batch = shape instanceof THREE.InstancedMesh ? (shape as THREE.InstancedMesh) : null;
    for (let copy = 0; copy < (batch?.count ?? 1); copy += 1) {
      matrix.multiplyMatrices(this.toPixels, matrixWorld);
      if (batch) matrix.multiply(batch.getMatrixAt(copy, instance));
      const count = this.place(geometry, matrix);
      if (material instanceof THREE.MeshPhongMaterial) this.light(geometry, material, matrixWorld, lamps);
      else this.tint(count, batch ? batch.getColorAt(copy, color) : material.color);
      this.fill(geometry.index?.array, count, ink);
    }
  }

  /** Projects a geometry's corners, and gives their number. */
  private place(geometry: THREE.BufferGeometry, { elements: e }: THREE.Matrix4): number {
    const { array, count: all } = geometry.getAttribute("position");
    const count = Math.min(all, geometry.drawRange.count);
    if (this.depths.length < count) [this.corners, this.depths] = [new Float32Array(2 * count * CORNER), new Float32Array(2 * count)];
    const { corners, depths, nearest } = this;
    for (let index = 0; index < count; index += 1) {
      const x = array[3 * index]!, y = array[3 * index + 1]!, z = array[3 * index + 2]!;
      const depth = e[3] * x + e[7] * y + e[11] * z + e[15];
      const scale = depth < nearest ? 1 : 1 / depth;
      depths[index] = depth;
      corners[CORNER * index] = (e[0] * x + e[4] * y + e[8] * z + e[12]) * scale;
      corners[CORNER * index + 1] = (e[1] * x + e[5] * y + e[9] * z + e[13]) * scale;
      corners[CORNER * index + 2] = depth < nearest ? -1 : scale;
    }
    return count;
  }

  private tint(count: number, { r, g, b }: THREE.Color): void {
    const { corners } = this;
    const red = encode(r), green = encode(g), blue = encode(b);
    for (let at = 0; at < CORNER * count; at += CORNER) {
      corners[at + 3] = red;
      corners[at + 4] = green;
      corners[at + 5] = blue;
    }
  }

  /** Lambert's law, as three.js has it. The lamps are turned into the mesh's axes, so its normals need not be. */
  private light(geometry: THREE.BufferGeometry, { color, emissive }: THREE.MeshPhongMaterial, { elements: e }: THREE.Matrix4, lamps: Lamp[]): void {
    const { corners, scratch } = this;
    const { toward, lamps: rays } = scratch;
    let { r: dimRed, g: dimGreen, b: dimBlue } = emissive;
    let end = 0;
    const shine = (sign: number, { r, g, b }: THREE.Color, strength: number): void => {
      for (let axis = 0; axis < 3; axis += 1) rays[end + axis] = sign * (e[4 * axis]! * toward.x + e[4 * axis + 1]! * toward.y + e[4 * axis + 2]! * toward.z);
      rays[end + 3] = strength * r * color.r;
      rays[end + 4] = strength * g * color.g;
      rays[end + 5] = strength * b * color.b;
      end += LAMP;
    };
    for (const lamp of lamps) {
      const strength = lamp.intensity / Math.PI;
      toward.copy(lamp.position).normalize();
      if (lamp instanceof THREE.DirectionalLight) {
        shine(1, lamp.color, strength);
        continue;
      }
      // A sky is its mean colour all round, with half the contrast added from above and taken away from below.
      const contrast = scratch.color.copy(lamp.color).sub(lamp.groundColor);
      shine(1, contrast, strength / 2);
      shine(-1, contrast, -strength / 2);
      const mean = scratch.color.lerpColors(lamp.color, lamp.groundColor, 0.5).multiply(color).multiplyScalar(strength);
      dimRed += mean.r;
      dimGreen += mean.g;
      dimBlue += mean.b;
    }
    const { array, count } = geometry.getAttribute("normal");
    for (let index = 0; index < count; index += 1) {
      const x = array[3 * index]!, y = array[3 * index + 1]!, z = array[3 * index + 2]!;
      let red = dimRed, green = dimGreen, blue = dimBlue;
      for (let at = 0; at < end; at += LAMP) {
        const facing = x * rays[at]! + y * rays[at + 1]! + z * rays[at + 2]!;
        if (facing <= 0) continue;
        red += facing * rays[at + 3]!;
        green += facing * rays[at + 4]!;
        blue += facing * rays[at + 5]!;
      }
      corners[CORNER * index + 3] = encode(red);
      corners[CORNER * index + 4] = encode(green);
      corners[CORNER * index + 5] = encode(blue);
    }
  }

  private fill(order: THREE.TypedArray | undefined, count: number, ink: Ink): void {
    const { corners, raster } = this;
    for (let at = 0, end = order?.length ?? count; at < end; at += 3) {
      const a = CORNER * (order ? order[at]! : at);
      const b = CORNER * (order ? order[at + 1]! : at + 1);
      const c = CORNER * (order ? order[at + 2]! : at + 2);
      if (corners[a + 2]! > 0 && corners[b + 2]! > 0 && corners[c + 2]! > 0) raster.triangle(corners, a, b, c, ink);
      else this.clip([a, b, c], ink);
    }
  }

  /** Fills the part of a triangle that is not too near. */
  private clip(triangle: number[], ink: Ink): void {
    const { corners, depths, clipped, nearest } = this;
    const seen = (corner: number): boolean => corners[corner + 2]! > 0;
    let end = 0;
    triangle.forEach((from, index) => {
      const to = triangle[(index + 1) % 3]!;
      if (seen(from)) clipped.set(corners.subarray(from, from + CORNER), CORNER * end++);
      if (seen(from) === seen(to)) return;
      const [far, near] = seen(from) ? [from, to] : [to, from];
      const depth = depths[far / CORNER]!;
      const share = (depth - nearest) / (depth - depths[near / CORNER]!);
      const cut = (offset: number, scale = 1): number => THREE.MathUtils.lerp(corners[far + offset]! * scale, corners[near + offset]!, share);
      clipped.set([cut(0, depth) / nearest, cut(1, depth) / nearest, 1 / nearest, cut(3), cut(4), cut(5)], CORNER * end++);
    });
    for (let last = 2; last < end; last += 1) this.raster.triangle(clipped, 0, CORNER * (last - 1), CORNER * last, ink);
  }

  /** `scale` is a point's side in pixels, for each unit of its size at a depth of 1. */
  private dot({ geometry, material, matrixWorld }: Cloud, scale: number): void {
    const count = this.place(geometry, this.scratch.matrix.multiplyMatrices(this.toPixels, matrixWorld));
    const [{ corners, raster }, colors] = [this, geometry.getAttribute("color").array];
    for (let index = 0; index < count; index += 1) {
      const near = corners[CORNER * index + 2]!;
      const color = pixel(encode(colors[3 * index]!), encode(colors[3 * index + 1]!), encode(colors[3 * index + 2]!));
      if (near > 0) raster.square(corners[CORNER * index]!, corners[CORNER * index + 1]!, Math.max(1, material.size * scale * near), near, color);
    }
  }
}
