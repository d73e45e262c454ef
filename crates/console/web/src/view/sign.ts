// A flat panel in the headset, painted on a canvas.
import * as THREE from "three";

export class Sign extends THREE.Mesh {
  private readonly brush: CanvasRenderingContext2D | null;
  private readonly texture: THREE.CanvasTexture;

  /** Its size is in pixels, and `across` is its width in metres. */
  constructor(width: number, height: number, across: number) {
    const canvas = Object.assign(document.createElement("canvas"), { width, height });
    const map = Object.assign(new THREE.CanvasTexture(canvas), { colorSpace: THREE.SRGBColorSpace });
    super(new THREE.PlaneGeometry(across, (across * height) / width), new THREE.MeshBasicMaterial({ map, transparent: true, depthTest: false }));
    [this.brush, this.texture, this.renderOrder] = [canvas.getContext("2d", { willReadFrequently: true }), map, 20];
  }

  /** Wipes it and paints it anew. That is slow, so do it seldom. */
  paint(work: (brush: CanvasRenderingContext2D) => void): void {
    if (!this.brush) return;
    this.brush.clearRect(0, 0, this.brush.canvas.width, this.brush.canvas.height);
    work(this.brush);
    this.texture.needsUpdate = true;
  }
}

export function box(brush: CanvasRenderingContext2D, color: string, x: number, y: number, width: number, height: number): void {
  brush.fillStyle = color;
  brush.beginPath();
  brush.roundRect(x, y, width, height, 24);
  brush.fill();
}

/** Text that is too wide takes more lines, up to `most`. Gives the y of the line after it. */
export function write(brush: CanvasRenderingContext2D, color: string, size: number, text: string, [x, y, width]: [number, number, number], most = 1): number {
  Object.assign(brush, { fillStyle: color, font: `600 ${size}px Inter, system-ui, sans-serif` });
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length === most || (lines.length > 0 && brush.measureText(longer).width <= width)) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  lines.forEach((line, index) => brush.fillText(line, x, y + 1.2 * size * index, width));
  return y + 1.2 * size * lines.length;
}
