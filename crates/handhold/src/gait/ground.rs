//! Finds the ground for a step, and what the foot must clear on the way.

use crate::contact::Surface;
use crate::teleop::input::gate::sound_position;
use crate::teleop::stride::{Placement, braced};
use crate::teleop::{Loop, Obstruction, Step};
use handhold_robot::spatial::Vec3;

/// A step's position may be this far off its ground, in metres.
const TOLERANCE: f64 = 0.05;
/// A surface is ground if its normal's z is above this: a slope of 60°.
const STEEPEST: f64 = 0.5;
/// A foot is lifted no higher than this share of the CoM's height.
const HIGHEST_STEP: f64 = 0.45;
/// A sole keeps this far from the rim of what is higher, in metres. It is the same ground within this height.
const GAP: f64 = 0.01;
const LEVEL: f64 = 0.003;
/// On a robot it keeps this share of the doubt further from every rim, its own ground's too.
const RIM_DOUBT: f64 = 0.6;
/// The foot's way is looked at in this many places.
const SAMPLES: usize = 12;

/// The most that a foot can be lifted.
pub(super) fn highest_step(inner: &Loop) -> f64 {
    HIGHEST_STEP * inner.stride.soles.com.z
}

pub(super) fn is_ground(surface: &Surface) -> bool {
    surface.normal.z > STEEPEST
}

/// The point of a surface's plane that is straight above or below another.
fn under(surface: &Surface, point: &Vec3) -> Vec3 {
    point - Vec3::z() * (surface.height(point) / surface.normal.z)
}

/// Each ground that is straight above or below a point, with the point on it.
fn grounds(inner: &Loop, point: Vec3) -> impl Iterator<Item = (&Surface, Vec3)> {
    let surfaces = inner.body.surfaces.iter().chain([&inner.body.rest.floor]).filter(|surface| is_ground(surface));
    surfaces.map(move |surface| (surface, under(surface, &point))).filter(|(surface, on)| surface.covers(on))
}

/// The highest ground that a foot at this height can step onto.
pub(super) fn ground_near(inner: &Loop, point: Vec3) -> Option<Vec3> {
    let within = grounds(inner, point).map(|(_, on)| on).filter(|on| (on.z - point.z).abs() <= highest_step(inner));
    within.max_by(|a, b| a.z.total_cmp(&b.z))
}

/// Where a step lands, unless that alone rules it out.
pub(super) fn place(inner: &Loop, step: &Step) -> Result<Placement, Obstruction> {
    let (body, soles) = (&inner.body, &inner.stride.soles);
    let position = sound_position(step.position).filter(|_| step.yaw_deg.abs() < 1e6).ok_or(Obstruction::Invalid)?;
    let near = grounds(inner, position).filter(|(_, on)| (on.z - position.z).abs() <= TOLERANCE);
    let (ground, point) = near.max_by(|a, b| a.1.z.total_cmp(&b.1.z)).ok_or(Obstruction::NoGround)?;
    let (foot, other) = (&body.limbs[step.foot as usize], &body.limbs[1 - step.foot as usize]);
    if (point - other.tip).norm() > 2.0 * soles.com.z {
        return Err(Obstruction::Reach);
    }
    if ground.normal.xy().norm() >= ground.normal.z * ground.friction * body.settings.friction_share.unwrap_or(1.0) {
        return Err(Obstruction::Friction);
    }
    let anchor = soles.anchor(step.foot, point, step.yaw_deg.to_radians(), ground.normal, ground.friction);
    let corners = || soles.corners(body, foot, &anchor);
    // Ground that is made of several level patches is still ground.
    let widened = corners().map(|corner| corner + (corner - point).normalize() * (RIM_DOUBT * body.doubt()));
    if !corners().chain(widened).all(|corner| grounds(inner, corner).any(|(_, on)| (on.z - corner.z).abs() < LEVEL)) {
        return Err(Obstruction::NoGround);
    }
    let (radius, hang) = corners().fold((0f64, 0f64), |(radius, hang), corner| {
        (radius.max((corner - point).norm()), hang.max(point.z - corner.z))
    });
    let lowest = foot.anchor.point.z.min(point.z);
    let mut clear = foot.anchor.point.z.max(point.z);
    for surface in body.obstacles() {
        let is_above = |at: Vec3, reach: f64| {
            let nearest = surface.nearest(&if is_ground(surface) { under(surface, &at) } else { at });
            let low = (at.z + LEVEL..lowest + highest_step(inner)).contains(&nearest.z)
                || !is_ground(surface) && (nearest - at).norm() < reach;
            (low && (nearest - at).xy().norm() < reach).then_some(nearest.z)
        };
        if !std::ptr::eq(surface, ground)
            && corners()
                .chain([point])
                .any(|corner| is_above(corner, GAP + RIM_DOUBT * body.doubt() + body.drift()).is_some())
        {
            return Err(Obstruction::Collision);
        }
        for at in (0..=SAMPLES).map(|sample| foot.anchor.point.lerp(&point, sample as f64 / SAMPLES as f64)) {
            if is_ground(surface) {
                clear = clear.max(is_above(at, radius).unwrap_or(clear));
            } else if is_above(at, 0.5 * radius).is_some() {
                // It goes over a riser or a kerb, but not through a wall.
                clear = surface.rim().iter().map(|corner| corner.z).fold(clear, f64::max);
            }
        }
    }
    if clear > lowest + highest_step(inner) {
        return Err(if clear > foot.anchor.point.z.max(point.z) { Obstruction::Collision } else { Obstruction::Reach });
    }
    Ok(Placement { side: step.foot, anchor, clear: clear + hang, braced: braced(body) })
}
