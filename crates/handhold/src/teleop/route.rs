//! Leads a free hand round a surface's rim, where the straight way to its goal would jam it there or take it behind.

use crate::contact::Surface;
use handhold_robot::spatial::Vec3;

/// The hand passes this far outside the rim and in front of the face, in metres.
const BERTH: f64 = 0.06;
/// No hand fits this close behind a face, so a goal there counts as being on it, in metres.
const THICKNESS: f64 = 0.07;
/// A point this far behind a face is still on it, in metres.
const ON_FACE: f64 = 0.005;
/// As the tip rises past the face it may move in by this many times its height.
const FLARE: f64 = 3.0;

/// Where the tip should head for now. `root` is where its arm comes from, and `doubt` widens the berth.
pub(super) fn waypoint(surfaces: &[Surface], tip: &Vec3, goal: Vec3, root: &Vec3, doubt: f64) -> Vec3 {
    surfaces.iter().find_map(|surface| detour(surface, tip, goal, root, BERTH + doubt)).unwrap_or(goal)
}

fn detour(surface: &Surface, tip: &Vec3, goal: Vec3, root: &Vec3, berth: f64) -> Option<Vec3> {
    let (from, to) = (surface.height(tip), surface.height(&goal));
    if from > 2.0 * berth || to < -THICKNESS {
        return None;
    }
    // Where the straight way would come clear of the face.
    let clear = if to > berth && from < berth { tip.lerp(&goal, (berth - from) / (to - from)) } else { goal };
    let is_behind = from < -ON_FACE && surface.covers(tip);
    let is_blocked = if is_behind {
        to > -ON_FACE
    } else {
        !surface.covers(tip) && surface.covers(&clear) && (to < berth || from < 0.5 * berth)
    };
    if !is_blocked {
        return None;
    }
    // A hand that is behind leaves by the side that its arm came in by.
    let outsider = if is_behind { root } else { tip };
    let sides = surface.depths(*outsider).zip(surface.depths(*tip)).zip(surface.depths(goal));
    let (((inward, _), (_, tip_depth)), (_, goal_depth)) = sides.min_by(|a, b| a.0.0.1.total_cmp(&b.0.0.1))?;
    let depth = goal_depth.min(FLARE * from.max(0.0) - berth);
    let height = if from < 0.0 && tip_depth > -0.25 * berth { from } else { to.max(berth) };
    Some(goal + inward * (depth - goal_depth) + surface.normal * (height - to))
}
