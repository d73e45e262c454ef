// Makes a maker's mesh fit to draw. They come from CAD, with far more triangles than a headset can take.
import { MeshoptSimplifier } from "meshoptimizer/simplifier";
import { BufferAttribute, BufferGeometry } from "three";
import { mergeVertices, toCreasedNormals } from "three/addons/utils/BufferGeometryUtils.js";
import { PLAIN } from "./quality.ts";

/** How far the surface may move, in metres. */
const TOLERANCE = PLAIN ? 0.002 : 0.0003;
/** A sharper edge than this stays sharp, in radians. */
const CREASE = 0.6;

/** `corners` holds three points for each triangle. */
export async function refine(corners: Float32Array): Promise<BufferGeometry> {
  await MeshoptSimplifier.ready;
  const welded = MeshoptSimplifier.generatePositionRemap(corners, 3);
  const [kept] = MeshoptSimplifier.simplify(welded, corners, 3, 0, TOLERANCE, ["ErrorAbsolute"]);
  const geometry = new BufferGeometry().setAttribute("position", new BufferAttribute(corners, 3)).setIndex(new BufferAttribute(kept, 1));
  // Corners within a hundredth of a unit share their normal, so the unit is a centimetre meanwhile.
  const creased = toCreasedNormals(geometry.toNonIndexed().scale(100, 100, 100), CREASE).scale(0.01, 0.01, 0.01);
  return PLAIN ? mergeVertices(creased) : creased;
}
