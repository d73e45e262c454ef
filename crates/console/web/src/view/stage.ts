// The renderer, the camera, the lights and the floor. The scene is in the robot's world axes, with z up.
import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { bracingHand } from "../advice.ts";
import { centre, vector } from "../geometry.ts";
import { PALETTE } from "../palette.ts";
import type { Model } from "../protocol.ts";

/** Without a graphics card, shadows and smooth edges cost more than they give. `#fine` in the address keeps them. */
function isPlain(): boolean {
  const probe = document.createElement("canvas").getContext("webgl2");
  const info = probe?.getExtension("WEBGL_debug_renderer_info");
  const name = String(info && probe?.getParameter(info.UNMASKED_RENDERER_WEBGL));
  probe?.getExtension("WEBGL_lose_context")?.loseContext();
  return /swiftshader|llvmpipe|software/i.test(name) && location.hash !== "#fine";
}

export class Stage {
  readonly plain = isPlain();
  readonly renderer: THREE.WebGLRenderer;
  readonly scene = new THREE.Scene();
  readonly camera = new THREE.PerspectiveCamera(30, 1, 0.3, 30);
  /** Whether the picture is out of date. */
  stale = true;
  private size = new THREE.Vector2(1, 1);

  constructor(canvas: HTMLCanvasElement, model: Model) {
    this.renderer = new THREE.WebGLRenderer({ canvas, antialias: !this.plain });
    this.renderer.setPixelRatio(this.plain ? 1 : Math.min(devicePixelRatio, 2));
    this.renderer.shadowMap.enabled = !this.plain;
    this.scene.background = new THREE.Color(PALETTE.backdrop);
    const scale = model.rest_com[2] / 0.7;
    this.light(scale);
    this.lay(scale);
    this.aim(model, scale);
    new ResizeObserver(() => this.fit(canvas)).observe(canvas);
    canvas.addEventListener("webglcontextrestored", () => (this.stale = true));
  }

  /** Where a point is on the canvas, in CSS pixels. Null if it is behind the camera. */
  project(point: THREE.Vector3): THREE.Vector2 | null {
    const { x, y, z } = point.clone().project(this.camera);
    return z > 1 ? null : new THREE.Vector2(1 + x, 1 - y).multiply(this.size).multiplyScalar(0.5);
  }

  rayThrough({ clientX, clientY }: MouseEvent): THREE.Ray {
    const { left, top, width, height } = this.renderer.domElement.getBoundingClientRect();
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
    this.scene.add(sky, key, rim);
  }

  /** A pool of light with a 25 cm grid, which fades into the backdrop. */
  private lay(scale: number): void {
    const [canvas, cells] = [document.createElement("canvas"), 2 * Math.round(8 * scale)];
    const size = (canvas.width = canvas.height = this.plain ? 512 : 2048);
    const brush = canvas.getContext("2d");
    if (!brush) return;
    brush.fillStyle = "#273246";
    brush.fillRect(0, 0, size, size);
    brush.fillStyle = "#3a4860";
    for (let line = 0; line <= cells; line += 1) {
      brush.fillRect((line * size) / cells - size / 2048, 0, size / 1024, size);
      brush.fillRect(0, (line * size) / cells - size / 2048, size, size / 1024);
    }
    const fade = brush.createRadialGradient(size / 2, size / 2, size / 12, size / 2, size / 2, size / 2.05);
    fade.addColorStop(0, `${PALETTE.backdrop}00`);
    fade.addColorStop(0.6, `${PALETTE.backdrop}c8`);
    fade.addColorStop(1, PALETTE.backdrop);
    brush.fillStyle = fade;
    brush.fillRect(0, 0, size, size);
    const map = Object.assign(new THREE.CanvasTexture(canvas), { colorSpace: THREE.SRGBColorSpace, anisotropy: this.plain ? 1 : 8 });
    const square = new THREE.PlaneGeometry(cells / 4, cells / 4);
    const floor = new THREE.Mesh(square, new THREE.MeshBasicMaterial({ map, depthWrite: false }));
    const shade = new THREE.Mesh(square, new THREE.ShadowMaterial({ opacity: 0.35, depthWrite: false }));
    [floor.renderOrder, shade.renderOrder, shade.receiveShadow, shade.visible] = [-2, -1, true, !this.plain];
    this.scene.add(floor, shade);
  }

  /** Looks from the bracing hand's side, and a little from the front of the first surface. */
  private aim(model: Model, scale: number): void {
    const [surface] = model.surfaces;
    const away = new THREE.Vector3(1.15 * (surface?.normal[0] ?? 1), bracingHand(model) === 0 ? 1 : -1, 0).normalize();
    const controls = new OrbitControls(Object.assign(this.camera, { up: new THREE.Vector3(0, 0, 1) }), this.renderer.domElement);
    controls.target.copy(surface ? centre(surface) : vector(model.rest_com)).multiplyScalar(0.4).setZ(0.64 * scale);
    this.camera.position.copy(controls.target).addScaledVector(away.setZ(0.55), 2.9 * scale);
    Object.assign(controls, { minDistance: 0.5, maxDistance: 12, maxPolarAngle: Math.PI / 2 + 0.1 });
    controls.addEventListener("change", () => (this.stale = true));
    controls.update();
  }

  private fit({ clientWidth, clientHeight }: HTMLCanvasElement): void {
    if (this.renderer.xr.isPresenting || clientHeight === 0) return;
    this.size.set(clientWidth, clientHeight);
    this.renderer.setSize(clientWidth, clientHeight, false);
    this.camera.aspect = clientWidth / clientHeight;
    this.camera.zoom = Math.min(1, this.camera.aspect / 0.8);
    this.camera.updateProjectionMatrix();
    this.stale = true;
  }
}
