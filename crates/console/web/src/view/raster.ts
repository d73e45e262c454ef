// Fills triangles and squares into an image, with a depth buffer. Only the part that was drawn on is wiped and shown.

/** A corner is this many numbers: x and y in pixels, the reciprocal of its depth, and red, green and blue to 255. */
export const CORNER = 6;
/** Along a row, colours are stepped as integers with 16 bits of fraction. */
const FIXED = 1 << 16;

export interface Ink {
  opacity: number;
  depthTest: boolean;
  depthWrite: boolean;
  twoSided: boolean;
}

/** As `ImageData` holds it on a little-endian machine. */
export const pixel = (red: number, green: number, blue: number): number => 0xff000000 | (blue << 16) | (green << 8) | red;

/** `share` is of 256. Red and blue are mixed in one multiplication. */
export function mix(under: number, over: number, share: number): number {
  const outer = (Math.imul(over & 0xff00ff, share) + Math.imul(under & 0xff00ff, 256 - share)) >>> 8;
  const inner = ((over & 0xff00) * share + (under & 0xff00) * (256 - share)) >>> 8;
  return 0xff000000 | (outer & 0xff00ff) | (inner & 0xff00);
}

export class Raster {
  /** What a wipe leaves. Call `spoil` after changing it. */
  readonly backdrop: Int32Array;
  readonly pixels: Int32Array<ArrayBuffer>;
  private readonly nearness: Float32Array;
  /** By row: the first pixel that was drawn on since the last wipe, and the one after the last. */
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    [this.backdrop, this.pixels, this.nearness] = [new Int32Array(width * height), new Int32Array(width * height), new Float32Array(width * height)];
    [this.starts, this.ends] = [new Int32Array(height), new Int32Array(height).fill(width)];
  }

  spoil(): void {
    this.starts.fill(0);
    this.ends.fill(this.width);
  }

  /** Around all that was drawn since the last wipe: left, top, right and bottom. */
  bounds(): [number, number, number, number] {
    let [left, top, right, bottom] = [this.width, this.height, 0, 0];
    for (let row = 0; row < this.height; row += 1) {
      if (this.ends[row] === 0) continue;
      left = Math.min(left, this.starts[row]!);
      right = Math.max(right, this.ends[row]!);
      top = Math.min(top, row);
      bottom = row + 1;
    }
    return [left, top, right, bottom];
  }

  wipe(): void {
    const { width, height, pixels, backdrop, nearness, starts, ends } = this;
    for (let row = 0; row < height; row += 1) {
      const from = row * width + starts[row]!;
      const to = row * width + ends[row]!;
      if (from >= to) continue;
      pixels.set(backdrop.subarray(from, to), from);
      nearness.fill(0, from, to);
    }
    starts.fill(width);
    ends.fill(0);
  }

  /** An opaque square, around a point in pixels. */
  square(x: number, y: number, side: number, near: number, color: number): void {
    const { width, pixels, nearness } = this;
    const left = Math.max(0, Math.round(x - side / 2));
    const right = Math.min(width, Math.round(x + side / 2));
    const bottom = left < right ? Math.min(this.height, Math.round(y + side / 2)) : 0;
    for (let row = Math.max(0, Math.round(y - side / 2)); row < bottom; row += 1) {
      this.touch(row, left, right);
      for (let at = row * width + left; at < row * width + right; at += 1) {
        if (near <= nearness[at]!) continue;
        nearness[at] = near;
        pixels[at] = color;
      }
    }
  }

  /** Fills the pixels whose centres are inside. `a`, `b` and `c` are where the corners start, anticlockwise from the front. */
  triangle(corners: Float32Array, a: number, b: number, c: number, ink: Ink): void {
    const ay = corners[a + 1]!, by = corners[b + 1]!, cy = corners[c + 1]!;
    const area = (corners[b]! - corners[a]!) * (cy - ay) - (corners[c]! - corners[a]!) * (by - ay);
    if (!(area < 0 || (ink.twoSided && area > 0))) return;
    const highest = ay <= by && ay <= cy ? a : by <= cy ? b : c;
    const lowest = cy >= ay && cy >= by ? c : by >= ay ? b : a;
    const top = after(corners[highest + 1]!, this.height);
    const bottom = after(corners[lowest + 1]!, this.height);
    if (top < bottom) this.sweep(corners, highest, a + b + c - highest - lowest, lowest, top, bottom, ink);
  }

  /** Fills these rows of a triangle whose corners are in order from the top. */
  private sweep(corners: Float32Array, a: number, b: number, c: number, top: number, bottom: number, ink: Ink): void {
    const { width, pixels, nearness } = this;
    const { depthTest, depthWrite } = ink;
    const share = (256 * ink.opacity) | 0;
    // The other corners, from the first.
    const ax = corners[a]!, bx = corners[b]! - ax, cx = corners[c]! - ax;
    const ay = corners[a + 1]!, by = corners[b + 1]! - ay, cy = corners[c + 1]! - ay;
    const near = corners[a + 2]!, nearB = corners[b + 2]! - near, nearC = corners[c + 2]! - near;
    const red = corners[a + 3]!, redB = corners[b + 3]! - red, redC = corners[c + 3]! - red;
    const green = corners[a + 4]!, greenB = corners[b + 4]! - green, greenC = corners[c + 4]! - green;
    const blue = corners[a + 5]!, blueB = corners[b + 5]! - blue, blueC = corners[c + 5]! - blue;
    // How the weights of b and c grow with x and y, and so how the depth and the colour do with x.
    const scale = 1 / (bx * cy - cx * by);
    const bPerX = cy * scale, bPerY = -cx * scale, cPerX = -by * scale, cPerY = bx * scale;
    const nearStep = bPerX * nearB + cPerX * nearC;
    const redStep = (FIXED * (bPerX * redB + cPerX * redC)) | 0;
    const greenStep = (FIXED * (bPerX * greenB + cPerX * greenC)) | 0;
    const blueStep = (FIXED * (bPerX * blueB + cPerX * blueC)) | 0;
    const long = cx / cy, upper = bx / by, lower = (cx - bx) / (cy - by);
    for (let row = top; row < bottom; row += 1) {
      const y = row + 0.5 - ay;
      const one = after(ax + y * long, width);
      const other = after(ax + (y <= by ? y * upper : bx + (y - by) * lower), width);
      if (one === other) continue;
      const left = one < other ? one : other;
      const right = one + other - left;
      this.touch(row, left, right);
      const ofB = (left + 0.5 - ax) * bPerX + y * bPerY;
      const ofC = (left + 0.5 - ax) * cPerX + y * cPerY;
      let here = near + ofB * nearB + ofC * nearC;
      let r = (FIXED * (red + ofB * redB + ofC * redC)) | 0;
      let g = (FIXED * (green + ofB * greenB + ofC * greenC)) | 0;
      let u = (FIXED * (blue + ofB * blueB + ofC * blueC)) | 0;
      for (let at = row * width + left, end = row * width + right; at < end; at += 1) {
        if (!depthTest || Math.fround(here) > nearness[at]!) {
          if (depthWrite) nearness[at] = here;
          const color = pixel(r >> 16, g >> 16, u >> 16);
          pixels[at] = share === 256 ? color : mix(pixels[at]!, color, share);
        }
        here += nearStep;
        r = (r + redStep) | 0;
        g = (g + greenStep) | 0;
        u = (u + blueStep) | 0;
      }
    }
  }

  private touch(row: number, left: number, right: number): void {
    if (left < this.starts[row]!) this.starts[row] = left;
    if (right > this.ends[row]!) this.ends[row] = right;
  }
}

/** The first pixel whose centre is past this coordinate, from 0 to `limit`. */
function after(coordinate: number, limit: number): number {
  return coordinate > 0 ? (coordinate < limit ? (coordinate + 0.5) | 0 : limit) : 0;
}
