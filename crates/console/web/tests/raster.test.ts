// The painter's triangles, against a test of each pixel.
import assert from "node:assert/strict";
import { test } from "node:test";
import { CORNER, type Ink, pixel, Raster } from "../src/view/raster.ts";

type Corner = [x: number, y: number];
const [WIDTH, HEIGHT] = [40, 30];
const SOLID: Ink = { opacity: 1, depthTest: true, depthWrite: true, twoSided: true };

function blank(): Raster {
  const raster = new Raster(WIDTH, HEIGHT);
  raster.wipe();
  return raster;
}

function fill(raster: Raster, corners: Corner[], near: number, red: number, ink: Ink = SOLID): void {
  raster.triangle(Float32Array.from(corners.flatMap((corner) => [...corner, near, red + 0.5, 0.5, 0.5])), 0, CORNER, 2 * CORNER, ink);
}

test("a triangle covers the pixels whose centres it holds, also past the edges, and a wipe leaves none", () => {
  const raster = blank();
  let [seed, covered] = [1, 0];
  const random = (size: number): number => Math.fround(((seed = (seed * 48271) % 2147483647) / 2147483647 - 0.5) * 3 * size + size / 2);
  for (let round = 0; round < 500; round += 1) {
    const corners = [0, 1, 2].map((): Corner => [random(WIDTH), random(HEIGHT)]);
    fill(raster, corners, 1, 200);
    const expected = raster.pixels.map((_, at) => {
      const [x, y] = [(at % WIDTH) + 0.5, Math.floor(at / WIDTH) + 0.5];
      const sides = corners.map(([fromX, fromY], index) => {
        const [toX, toY] = corners[(index + 1) % 3]!;
        return (toX - fromX) * (y - fromY) > (toY - fromY) * (x - fromX);
      });
      return new Set(sides).size === 1 ? pixel(200, 0, 0) : 0;
    });
    assert.deepEqual(raster.pixels, expected);
    covered += Number(expected.some(Boolean));
    raster.wipe();
  }
  assert.ok(covered > 200);
});

test("the nearer triangle wins, a back is not drawn, and a shared edge is blended once", () => {
  const raster = blank();
  const [first, second]: [Corner[], Corner[]] = [[[0, 0], [0, 30], [30, 30]], [[0, 0], [30, 30], [30, 0]]];
  for (const half of [first, second]) {
    fill(raster, half, 2, 100, { ...SOLID, twoSided: false });
    fill(raster, half, 1, 255);
    fill(raster, half.toReversed(), 3, 255, { ...SOLID, twoSided: false });
  }
  for (const half of [first, second]) fill(raster, half, 3, 200, { ...SOLID, opacity: 0.5, depthWrite: false });
  assert.deepEqual(raster.pixels, raster.pixels.map((_, at) => (at % WIDTH < 30 ? pixel(150, 0, 0) : 0)));
  assert.deepEqual(raster.bounds(), [0, 0, 30, 30]);
});
