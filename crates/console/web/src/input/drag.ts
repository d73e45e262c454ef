// Dragging the hands. A handle moves across the view, and snaps onto a rail, the object or a surface that is under the pointer.
import { Plane, type Ray, Vector3 } from "three";
import type { Driver } from "../driver.ts";
import { centre, covers, pointingOf, vector } from "../geometry.ts";
import type { Index } from "../protocol.ts";
import { onPointerMove } from "../ui/dom.ts";
import type { Stage } from "../view/stage.ts";

/** The pointer catches the object from this far, in metres. */
const CATCH = 0.055;
/** A press that moves less than this is a click, in pixels. */
const SLOP = 4;
const METRES_PER_NOTCH = 0.02;

type Aim = [position: Vector3, direction: Vector3];

function snapped({ model, frame }: Driver, hand: Index, ray: Ray): Aim | null {
  if (frame.hands[hand].closed) return null;
  const rail = model.handles.map(({ position }) => vector(position)).find((position) => ray.distanceToPoint(position) < CATCH);
  if (rail) return [rail, rail.clone().sub(vector(model.hands[hand].shoulder))];
  if (model.object && frame.object && !frame.carrier && ray.distanceToPoint(vector(frame.object)) < CATCH) {
    return [vector(frame.object), vector(model.object.approach)];
  }
  const hits = frame.surfaces.flatMap((surface): Aim[] => {
    const hit = ray.intersectPlane(new Plane().setFromNormalAndCoplanarPoint(vector(surface.normal), centre(surface)), new Vector3());
    if (!hit || !covers(surface, hit)) return [];
    // Halfway between the line of the arm and straight in.
    return [[hit, hit.clone().sub(vector(model.hands[hand].shoulder)).normalize().addScaledVector(vector(surface.normal), -1.01)]];
  });
  return hits.sort(([a], [b]) => a.distanceTo(ray.origin) - b.distanceTo(ray.origin))[0] ?? null;
}

/** Near home the hand points as it does there, and further off it points away from the shoulder. */
function freely({ model }: Driver, hand: Index, position: Vector3): Aim {
  const { home, shoulder, reach } = model.hands[hand];
  const outward = position.clone().sub(vector(shoulder)).normalize();
  const share = Math.min(0.8, position.distanceTo(vector(home.position)) / reach);
  const direction = pointingOf(model, hand, home.quaternion_xyzw).lerp(outward, share);
  return [position, direction.length() > 1e-3 ? direction : outward];
}

/** `moved` is called when a drag has moved the target. */
export function makeDraggable(handle: HTMLElement, hand: Index, driver: Driver, stage: Stage, moved: () => void): void {
  const facing = (): Vector3 => stage.camera.getWorldDirection(new Vector3());
  /** `offset` is from the pointer to the target. It grows when the robot was held, so that the hand never jumps. */
  let drag: { from: PointerEvent | null; plane: Plane; offset: Vector3; anchoring: number } | null = null;
  const grab = (event: PointerEvent, from: PointerEvent | null): void => {
    const [position, { anchoring }] = [driver.handPosition(hand), driver];
    const plane = new Plane().setFromNormalAndCoplanarPoint(facing(), position);
    drag = { from, plane, anchoring, offset: position.clone().sub(stage.rayThrough(event).intersectPlane(plane, new Vector3()) ?? position) };
  };
  handle.addEventListener("pointerdown", (event) => {
    handle.setPointerCapture(event.pointerId);
    grab(event, event);
  });
  handle.addEventListener("lostpointercapture", () => (drag = null));
  onPointerMove(handle, (event) => {
    if (!drag || (drag.from && Math.hypot(event.clientX - drag.from.clientX, event.clientY - drag.from.clientY) < SLOP)) return;
    if (drag.anchoring !== driver.anchoring) return grab(event, null);
    drag.from = null;
    const ray = stage.rayThrough(event);
    const free = ray.intersectPlane(drag.plane, new Vector3())?.add(drag.offset);
    const aim = (event.shiftKey ? null : snapped(driver, hand, ray)) ?? (free && freely(driver, hand, free));
    if (!aim) return;
    driver.point(hand, ...aim, event.timeStamp);
    moved();
  });
  const push = (event: WheelEvent): void => {
    event.preventDefault();
    const position = driver.handPosition(hand);
    position.add(position.clone().sub(stage.camera.position).setLength(-Math.sign(event.deltaY) * METRES_PER_NOTCH));
    driver.point(hand, ...freely(driver, hand, position), event.timeStamp);
    drag?.plane.setFromNormalAndCoplanarPoint(facing(), position);
  };
  handle.addEventListener("wheel", push, { passive: false });
}
