//! Chooses the next step. Each puts one foot in its usual place beside a frame, which moves on from the other foot's.

use super::ground::ground_near;
use crate::contact::Side;
use crate::teleop::soles::{about_z, wrapped};
use crate::teleop::{Loop, Step};
use handhold_robot::spatial::Vec3;

/// A step sideways or backward is at most this share of one forward.
const SIDEWAYS: f64 = 0.55;
const BACKWARD: f64 = 0.6;
/// A foot walks no further from the middle than this share of the CoM's height. From a wider stance, the ankles cannot
/// roll far enough to put the CoM over one foot.
const WIDEST: f64 = 0.13;
/// A foot this near to where it would go stays, in metres and radians.
const THERE: f64 = 0.01;
const ALIGNED: f64 = 0.03;
/// A goal that is further than this many steps is faced and walked to. A nearer one is sidled to.
const FAR: f64 = 3.0;

/// A place on the ground with a heading.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Frame {
    pub point: Vec3,
    pub yaw: f64,
}

/// The longest step forward, in metres.
fn longest(inner: &Loop) -> f64 {
    inner.body.settings.step_length * inner.stride.soles.com.z
}

/// From a frame to a foot's usual place in it.
fn spread(inner: &Loop, side: Side) -> Vec3 {
    inner.stride.soles.spread[side as usize].cap_magnitude(WIDEST * inner.stride.soles.com.z)
}

/// The frame in which a foot stands in its usual place.
pub(super) fn frame_of(inner: &Loop, side: Side) -> Frame {
    let (soles, anchor) = (&inner.stride.soles, &inner.body.limbs[side as usize].anchor);
    let yaw = soles.yaw(side, anchor);
    Frame { point: anchor.point - about_z(yaw) * spread(inner, side), yaw }
}

/// Where a stick, with its shares forward, left and turning, takes a frame.
pub(super) fn by_stick(inner: &Loop, from: Frame, shares: Vec3) -> Frame {
    let way = Vec3::new(shares.x, shares.y * SIDEWAYS, 0.0) * longest(inner);
    Frame {
        point: from.point + about_z(from.yaw) * way,
        yaw: from.yaw + shares.z * inner.body.settings.step_turn_deg.to_radians(),
    }
}

/// Where to take a frame, on a way of this length that leads through a point to a goal.
pub(super) fn by_route(inner: &Loop, from: Frame, (through, length): (Vec3, f64), goal: Frame) -> Frame {
    if length < FAR * longest(inner) {
        return Frame { point: through, ..goal };
    }
    let way = through - from.point;
    let yaw = way.y.atan2(way.x);
    Frame { point: from.point + way * wrapped(yaw - from.yaw).cos().max(0.0).powi(2), yaw }
}

/// The step of one foot that takes the other's frame toward `wanted`, by this share of the most that it could. `None`
/// if the foot is there already.
pub(super) fn toward(inner: &Loop, side: Side, wanted: impl Fn(Frame) -> Frame, share: f64) -> Option<Step> {
    let (outward, other) = if side == Side::Left { (1.0, Side::Right) } else { (-1.0, Side::Left) };
    let (from, longest) = (frame_of(inner, other), share * longest(inner));
    let to = wanted(from);
    // A foot moves and turns only outward, so the two never cross.
    let way = about_z(-from.yaw) * (to.point - from.point);
    let way = Vec3::new(way.x / if way.x < 0.0 { BACKWARD } else { 1.0 }, (outward * way.y).max(0.0) / SIDEWAYS, 0.0)
        .cap_magnitude(longest);
    let way = Vec3::new(way.x * if way.x < 0.0 { BACKWARD } else { 1.0 }, outward * way.y * SIDEWAYS, 0.0);
    let most_turn = share * inner.body.settings.step_turn_deg.to_radians();
    let yaw = from.yaw + outward * (outward * wrapped(to.yaw - from.yaw)).clamp(0.0, most_turn);
    let (point, now) = (from.point + about_z(from.yaw) * way, frame_of(inner, side));
    if (point - now.point).xy().norm() < THERE && wrapped(yaw - now.yaw).abs() < ALIGNED {
        return None;
    }
    let place = point + about_z(yaw) * spread(inner, side);
    Some(Step::new(side, ground_near(inner, place).unwrap_or(place).into(), wrapped(yaw).to_degrees()))
}
