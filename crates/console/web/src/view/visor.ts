// The panel in the headset, low in the view: the margin, and one thing to know or do.
import * as THREE from "three";
import { urgency } from "../advice.ts";
import { PALETTE } from "../palette.ts";
import type { Frame, Model } from "../protocol.ts";

const [WIDTH, HEIGHT] = [1024, 256];
/** The bar is full at this margin, in metres. */
const FULL = 0.15;
/** Drawing and uploading the panel is slow, so it is done only this often, in milliseconds. */
const GAP = 100;

export class Visor extends THREE.Mesh {
  private readonly brush: CanvasRenderingContext2D | null;
  private readonly texture: THREE.CanvasTexture;
  private drawn = 0;

  constructor() {
    const canvas = Object.assign(document.createElement("canvas"), { width: WIDTH, height: HEIGHT });
    const map = Object.assign(new THREE.CanvasTexture(canvas), { colorSpace: THREE.SRGBColorSpace });
    super(new THREE.PlaneGeometry(0.6, 0.15), new THREE.MeshBasicMaterial({ map, transparent: true, depthTest: false }));
    [this.brush, this.texture, this.renderOrder] = [canvas.getContext("2d", { willReadFrequently: true }), map, 20];
    this.position.set(0, -0.36, -0.85);
    this.rotation.x = -0.35;
  }

  show(model: Model, frame: Frame, [title, detail]: [string, string], alarm: boolean): void {
    const { brush } = this;
    if (!brush || performance.now() < this.drawn + GAP) return;
    this.drawn = performance.now();
    const box = (color: string, x: number, y: number, width: number, height: number): void => {
      brush.fillStyle = color;
      brush.beginPath();
      brush.roundRect(x, y, width, height, 24);
      brush.fill();
    };
    const write = (color: string, font: string, text: string, y: number): void => {
      Object.assign(brush, { fillStyle: color, font: `${font} Inter, system-ui, sans-serif` });
      brush.fillText(text, 36, y, WIDTH - 72);
    };
    const color = urgency(model, frame) > 0.5 ? PALETTE.danger : PALETTE.region;
    brush.clearRect(0, 0, WIDTH, HEIGHT);
    box("#080c14e0", 0, 0, WIDTH, HEIGHT);
    write(color, "700 60px", frame.margin === null ? "No region" : `${(100 * frame.margin).toFixed(1)} cm`, 86);
    box(PALETTE.line, 340, 50, 648, 30);
    box(color, 340, 50, 648 * THREE.MathUtils.clamp((frame.margin ?? 0) / FULL, 0, 1), 30);
    box(PALETTE.target, 338 + 648 * Math.min(1, model.min_margin / FULL), 40, 4, 50);
    write(alarm ? PALETTE.force : PALETTE.target, "600 42px", title, 162);
    write(PALETTE.muted, "36px", detail, 218);
    this.texture.needsUpdate = true;
  }
}
