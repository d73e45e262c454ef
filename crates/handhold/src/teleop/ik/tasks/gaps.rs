//! The gaps between one capsule or finger and one surface.

use crate::contact::Surface;
use crate::contact::surface::BULK;
use handhold_robot::distance::{Segment, between_segments, sides};
use handhold_robot::spatial::Vec3;

/// Takes a gap's number within its pair, its point, the way out and the room.
pub(super) trait Found: FnMut(usize, Vec3, Vec3, f64) {}
impl<F: FnMut(usize, Vec3, Vec3, f64)> Found for F {}

/// The way out from a surface's point, and the width of the gap.
fn way_out(point: &Vec3, nearest: &Vec3, surface: &Surface) -> (Vec3, f64) {
    let width = (point - nearest).norm();
    // A tip that has just been unloaded lies in its surface, and must leave by the front.
    (if width > 1e-3 { (point - nearest) / width } else { surface.normal }, width)
}

/// Each side of the rim has its own gap, since a gap to the nearest side alone would flip about in a corner.
pub(super) fn capsule_gaps(axis: &Segment, thickness: f64, surface: &Surface, found: &mut impl Found) {
    let mut gap = |part: usize, point: Vec3, nearest: Vec3| {
        let (away, width) = way_out(&point, &nearest, surface);
        found(part, point, away, width - surface.bulk(&away) - thickness);
    };
    axis.iter().enumerate().for_each(|(part, end)| gap(part, *end, surface.nearest(end)));
    if axis.iter().all(|end| surface.covers(end)) {
        return;
    }
    for (side, (point, nearest)) in sides(surface.rim()).map(|side| between_segments(axis, &side)).enumerate() {
        if axis.iter().all(|end| (end - point).norm_squared() > 1e-12) {
            gap(2 + side, point, nearest);
        }
    }
}

/// The tip keeps off the face, and the whole finger keeps wide of the rim. Otherwise the rim could slip in between the
/// tip and the wrist, and the hand would be caught with the surface through it.
pub(super) fn finger_gaps(finger: &Segment, clearance: f64, surface: &Surface, found: &mut impl Found) {
    let ([tip, wrist], [low, high]) = (finger, finger.map(|end| surface.height(&end)));
    // A surface that has moved may have passed the tip, which must then be drawn back out.
    let is_through = low < 0.0 && high > 0.0 && surface.covers(&tip.lerp(wrist, low / (low - high)));
    let (away, width) = if is_through { (surface.normal, low) } else { way_out(tip, &surface.nearest(tip), surface) };
    found(0, *tip, away, width - surface.bulk(&away) - clearance);
    for (side, (point, nearest)) in sides(surface.rim()).map(|side| between_segments(finger, &side)).enumerate() {
        let (away, width) = way_out(&point, &nearest, surface);
        found(2 + side, point, away, width - BULK - clearance);
    }
}
