// The renderer, the camera, the lights and the floor. The scene is in the robot's world axes, with z up.
import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { bracingHand } from "../advice.ts";
import { centre, vector } from "../geometry.ts";
import { PALETTE } from "../palette.ts";
import type { Model } from "../protocol.ts";
import { Floor } from "./floor.ts";
import { Painter } from "./painter.ts";
import { PLAIN } from "./quality.ts";

/** The view follows a walk by this much in each picture, in metres. */
const GLIDE = 0.02;

/** Sends "change" when the picture is out of date for a reason other than a new state. */
export class Stage extends THREE.EventDispatcher<{ change: object }> {
  readonly scene = new THREE.Scene();
  readonly camera = new THREE.PerspectiveCamera(30, 1, 0.3, 30);
  private readonly screen: Painter | THREE.WebGLRenderer;
  private webgl: THREE.WebGLRenderer | undefined;
  private readonly floor: Floor;
  private readonly controls: OrbitControls;
  private readonly lamps = new THREE.Group();
  /** Where the robot stood at the start. */
  private readonly start: THREE.Vector3;
  private size = new THREE.Vector2(1, 1);

  constructor(
    private readonly canvas: HTMLCanvasElement,
    model: Model,
  ) {
    super();
    const scale = model.rest_com[2] / 0.7;
    const floor = (this.floor = new Floor(scale));
    this.start = vector(model.rest_com);
    this.screen = PLAIN ? new Painter(canvas, floor) : this.renderer;
    this.scene.background = new THREE.Color(PALETTE.backdrop);
    this.scene.add(floor, this.lamps);
    this.light(scale);
    this.controls = this.aim(model, scale);
    new ResizeObserver(() => this.fit(canvas)).observe(canvas);
    for (const event of ["webglcontextrestored", "contextrestored"]) canvas.addEventListener(event, () => this.fit(canvas));
  }

  /** A plain page needs this only for a headset, so it is made when it is first asked for. */
  get renderer(): THREE.WebGLRenderer {
    if (this.webgl) return this.webgl;
    this.webgl = new THREE.WebGLRenderer(PLAIN ? {} : { canvas: this.canvas, antialias: true });
    this.webgl.setPixelRatio(PLAIN ? 1 : Math.min(devicePixelRatio, 2));
    this.webgl.shadowMap.enabled = !PLAIN;
    return this.webgl;
  }

  /** Whether a headset is showing the scene. */
  get presenting(): boolean {
    return this.webgl?.xr.isPresenting ?? false;
  }

  spoil(): void {
    this.dispatchEvent({ type: "change" });
  }

  /** Moves the view, the lamp and the pool of light along with a robot that walks. */
  follow(rest: THREE.Vector3): void {
    const shift = rest.clone().sub(this.start).setZ(0).sub(this.lamps.position).clampLength(0, GLIDE);
    if (shift.length() < 1e-3) return;
    for (const point of [this.lamps.position, this.camera.position, this.controls.target]) point.add(shift);
    // By whole squares, so that the grid stays where it is.
    this.floor.position.copy(this.lamps.position).multiplyScalar(4).round().divideScalar(4);
    this.spoil();
  }

  /** Draws on the page. */
  render(): void {
    this.screen.render(this.scene, this.camera);
  }

  /** Where a point is on the canvas, in CSS pixels. Null if it is behind the camera. */
  project(point: THREE.Vector3): THREE.Vector2 | null {
    const { x, y, z } = point.clone().project(this.camera);
    return z > 1 ? null : new THREE.Vector2(1 + x, 1 - y).multiply(this.size).multiplyScalar(0.5);
  }

  rayThrough({ clientX, clientY }: MouseEvent): THREE.Ray {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    const caster = new THREE.Raycaster();
    caster.setFromCamera(new THREE.Vector2((2 * (clientX - left)) / width - 1, 1 - (2 * (clientY - top)) / height), this.camera);
    return caster.ray;
  }

  private light(scale: number): void {
    const [sky, key, rim] = [new THREE.HemisphereLight("#dfe9ff", "#2a3140", 1.3), new THREE.DirectionalLight("#fff4e6", 2.1), new THREE.DirectionalLight("#8fb8ff", 1.2)];
    sky.position.set(0, 0, 1);
    key.position.set(1.2, -1.6, 4).multiplyScalar(scale);
    rim.position.set(-2, 1.5, 1);
    key.castShadow = true;
    Object.assign(key.shadow.camera, { left: -1.3 * scale, right: 1.3 * scale, top: 1.3 * scale, bottom: -1.3 * scale, far: 8 * scale });
    Object.assign(key.shadow, { radius: 5, normalBias: 0.01 });
    this.scene.add(sky, rim);
    this.lamps.add(key, key.target);
  }

  /** Looks from the bracing hand's side, and a little from the front of the first surface. */
  private aim(model: Model, scale: number): OrbitControls {
    const [surface] = model.surfaces;
    const away = new THREE.Vector3(1.15 * (surface?.normal[0] ?? 1), bracingHand(model) === 0 ? 1 : -1, 0).normalize();
    const controls = new OrbitControls(Object.assign(this.camera, { up: new THREE.Vector3(0, 0, 1) }), this.canvas);
    controls.target.copy(surface ? centre(surface) : vector(model.rest_com)).multiplyScalar(0.4).setZ(0.64 * scale);
    this.camera.position.copy(controls.target).addScaledVector(away.setZ(0.55), 2.9 * scale);
    Object.assign(controls, { minDistance: 0.5, maxDistance: 12, maxPolarAngle: Math.PI / 2 + 0.1 });
    controls.addEventListener("change", () => this.spoil());
    controls.update();
    return controls;
  }

  private fit({ clientWidth, clientHeight }: HTMLCanvasElement): void {
    if (this.presenting || clientWidth * clientHeight === 0) return;
    this.size.set(clientWidth, clientHeight);
    this.screen.setSize(clientWidth, clientHeight, false);
    this.camera.aspect = clientWidth / clientHeight;
    this.camera.zoom = Math.min(1, this.camera.aspect / 0.8);
    this.camera.updateProjectionMatrix();
    this.spoil();
  }
}
