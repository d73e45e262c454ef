// A pool of light with a 25 cm grid, which fades into the backdrop.
import * as THREE from "three";
import { PALETTE } from "../palette.ts";
import { PLAIN } from "./quality.ts";
import { mix, type Raster } from "./raster.ts";

const SIZE = PLAIN ? 1024 : 2048;

export class Floor extends THREE.Group {
  private readonly brush = Object.assign(document.createElement("canvas"), { width: SIZE, height: SIZE }).getContext("2d");
  /** In metres. */
  private readonly side: number;
  private texels: Int32Array | undefined;

  constructor(scale: number) {
    super();
    const [{ brush }, cells] = [this, 2 * Math.round(8 * scale)];
    this.side = cells / 4;
    if (!brush) return;
    brush.fillStyle = "#273246";
    brush.fillRect(0, 0, SIZE, SIZE);
    brush.fillStyle = "#3a4860";
    for (let line = 0; line <= cells; line += 1) {
      brush.fillRect((line * SIZE) / cells - SIZE / 2048, 0, SIZE / 1024, SIZE);
      brush.fillRect(0, (line * SIZE) / cells - SIZE / 2048, SIZE, SIZE / 1024);
    }
    const fade = brush.createRadialGradient(SIZE / 2, SIZE / 2, SIZE / 12, SIZE / 2, SIZE / 2, SIZE / 2.05);
    fade.addColorStop(0, `${PALETTE.backdrop}00`);
    fade.addColorStop(0.6, `${PALETTE.backdrop}c8`);
    fade.addColorStop(1, PALETTE.backdrop);
    brush.fillStyle = fade;
    brush.fillRect(0, 0, SIZE, SIZE);
    const map = Object.assign(new THREE.CanvasTexture(brush.canvas), { colorSpace: THREE.SRGBColorSpace, anisotropy: PLAIN ? 1 : 8 });
    const square = new THREE.PlaneGeometry(this.side, this.side);
    const floor = new THREE.Mesh(square, new THREE.MeshBasicMaterial({ map, depthWrite: false }));
    const shade = new THREE.Mesh(square, new THREE.ShadowMaterial({ opacity: 0.35, depthWrite: false }));
    [floor.renderOrder, shade.renderOrder, shade.receiveShadow, shade.visible] = [-2, -1, true, !PLAIN];
    this.add(floor, shade);
  }

  /** Makes the floor a raster's backdrop. `toPixels` takes a point to its pixel's x and y, times its depth. */
  paint({ backdrop, width, height }: Raster, toPixels: THREE.Matrix4): void {
    const { elements: e } = new THREE.Matrix4().makeTranslation(this.position).premultiply(toPixels);
    const texels = (this.texels ??= new Int32Array(this.brush?.getImageData(0, 0, SIZE, SIZE).data.buffer ?? new ArrayBuffer()));
    const toTexels = new THREE.Matrix3(SIZE / this.side, 0, SIZE / 2 - 0.5, 0, SIZE / this.side, SIZE / 2 - 0.5, 0, 0, 1);
    const fromFloor = new THREE.Matrix3(e[0], e[4], e[12], e[1], e[5], e[13], e[3], e[7], e[15]);
    const [ux, vx, wx, uy, vy, wy, u0, v0, w0] = toTexels.multiply(fromFloor.invert()).elements;
    // The texture's corner has faded to the backdrop's colour.
    backdrop.fill(texels[0] ?? 0);
    for (let y = 0.5, at = 0; y < height; y += 1) {
      for (let x = 0.5; x < width; x += 1, at += 1) {
        const depth = 1 / (wx * x + wy * y + w0);
        const u = (ux * x + uy * y + u0) * depth;
        const v = (vx * x + vy * y + v0) * depth;
        if (!(depth > 0 && u >= 0 && v >= 0 && u < SIZE - 1 && v < SIZE - 1)) continue;
        const texel = (v | 0) * SIZE + (u | 0);
        const across = (256 * u) & 255;
        backdrop[at] = mix(mix(texels[texel]!, texels[texel + 1]!, across), mix(texels[texel + SIZE]!, texels[texel + SIZE + 1]!, across), (256 * v) & 255);
      }
    }
  }
}
