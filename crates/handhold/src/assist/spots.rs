//! The places that are worth trying for a brace.

use super::errand::Place;
use crate::contact::{Handle, Side, Surface};
use crate::teleop::body::Body;
use handhold_robot::spatial::{Vec3, tangents};

pub(super) const SURFACES: usize = 8;
/// Steps on a surface, outward and across: the middle first, then the sides, then the corners.
pub(super) const GRID: [[f64; 2]; 9] =
    [[0., 0.], [1., 0.], [0., 1.], [0., -1.], [-1., 0.], [1., 1.], [1., -1.], [-1., 1.], [-1., -1.]];
/// In lengths of the arm: a step of the grid, how far the shoulder goes toward the goal and down, and how far from it
/// a place may be.
const STEP: f64 = 0.25;
const LEAN: f64 = 0.6;
const DROP: f64 = 0.3;
const FURTHEST: f64 = 1.7;
/// Places that are nearer together than this share of a step are one.
const ALIKE: f64 = 0.3;

/// The nearest surfaces that face the robot, in order.
pub(super) fn nearest_surfaces(body: &Body) -> [Option<usize>; SURFACES] {
    let chest = 0.5 * (body.shoulder(Side::Left) + body.shoulder(Side::Right));
    let mut nearest = [(f64::INFINITY, None); SURFACES];
    for (index, surface) in body.surfaces.iter().enumerate() {
        if Side::BOTH.iter().any(|&side| surface.height(&body.shoulder(side)) > 0.0) {
            let distance = (surface.nearest(&chest) - chest).norm();
            let rank = nearest.partition_point(|(other, _)| *other <= distance);
            if rank < SURFACES {
                nearest[rank..].rotate_right(1);
                nearest[rank] = (distance, Some(index));
            }
        }
    }
    nearest.map(|(_, index)| index)
}

/// A grid on the part of a surface where the shoulder will be once the robot leans toward a goal. With no `side`, each
/// place is for the hand on its side of the way to the goal.
pub(super) fn places_on(
    surface: &Surface,
    body: &Body,
    goal: &Vec3,
    side: Option<Side>,
) -> [Option<Place>; GRID.len()] {
    let (rest, normal, arm) = (&body.rest, surface.normal, body.arm_length);
    let toward = Vec3::new(goal.x - rest.com.x, goal.y - rest.com.y, 0.0).try_normalize(1e-6).unwrap_or_default();
    let homes = rest.homes.map(|home| Vec3::from(home.position));
    let mut leftward = Vec3::z().cross(&toward);
    leftward *= leftward.dot(&(homes[0] - homes[1])).signum();
    let height = 0.5 * (body.shoulder(Side::Left).z + body.shoulder(Side::Right).z);
    let above = |point: Vec3| Vec3::new(point.x, point.y, height);
    let from = above(side.map_or(rest.com, |side| homes[side as usize].lerp(&rest.com, 0.3)));

    let (step, inset) = (STEP * arm, body.settings.rim_inset);
    let ideal = from + (toward * LEAN - Vec3::z() * DROP) * arm;
    // The grid is drawn in from the rim, so that its outer places differ from its middle.
    let middle = surface.nearest_inside(&ideal, inset + step);
    let outward = (toward - normal * normal.dot(&toward)).try_normalize(0.1).unwrap_or_else(|| tangents(&normal).0);
    let mut places = [None::<Place>; GRID.len()];
    for (slot, [along, across]) in GRID.into_iter().enumerate() {
        let point =
            surface.nearest_inside(&(middle + (outward * along + normal.cross(&outward) * across) * step), inset);
        let side = side.unwrap_or(if leftward.dot(&(point - rest.com)) > 0.0 { Side::Left } else { Side::Right });
        let is_new = places.iter().flatten().all(|place| (place.point - point).norm() > ALIKE * step);
        places[slot] = (is_new && (point - from).norm() < FURTHEST * arm).then_some(Place {
            side,
            point,
            normal,
            is_handle: false,
        });
    }
    places
}

/// A handle as a place, for the nearest of the hands that may brace, if that could get there.
pub(super) fn place_at(handle: &Handle, body: &Body, bracers: [bool; 2]) -> Option<Place> {
    let (point, sides) = (Vec3::from(handle.position), Side::BOTH.into_iter().filter(|&side| bracers[side as usize]));
    let (side, back) =
        sides.map(|side| (side, body.shoulder(side) - point)).min_by(|a, b| a.1.norm().total_cmp(&b.1.norm()))?;
    let normal = back.try_normalize(1e-6).filter(|_| back.norm() < FURTHEST * body.arm_length)?;
    Some(Place { side, point, normal, is_handle: true })
}
