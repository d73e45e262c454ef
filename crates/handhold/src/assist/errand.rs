//! Takes a hand to brace and brings it back. It goes by the limb's phases, since a real hand must feel for its surface.
//!
//! ```text
//! Going → Landing → Braced → Lifting → Returning
//! ```

use crate::contact::{Phase, Side};
use crate::teleop::input::gate::{Aim, Goal};
use crate::teleop::{Loop, Request};
use handhold_robot::spatial::Vec3;

/// The hand comes to its place, and leaves it, by a point this far in front, in metres.
const HOVER: f64 = 0.04;
/// It has come to a point within this distance, in metres.
const ARRIVED: f64 = 0.02;
/// One that is held up lands from this far off, in metres.
const NEAR_ENOUGH: f64 = 0.06;
/// A hand that comes no nearer by this many metres in this many seconds is held up.
const HEADWAY: f64 = 0.01;
const PATIENCE: f64 = 0.7;
/// The operator takes a hand back by moving its target this far, in metres.
const TAKEN: f64 = 0.05;

/// Where a hand braces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Place {
    pub side: Side,
    pub point: Vec3,
    pub normal: Vec3,
    /// Whether it is a handle. The hand then closes before it is loaded, and opens after it is unloaded.
    pub is_handle: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Leg {
    Going,
    Landing,
    Braced,
    Lifting,
    Returning,
}

/// What a tick of an errand asks of its pilot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Turn {
    Nothing,
    Ask(Request),
    /// It has not braced, or no longer does, though it was wanted to. It is on its way back.
    Failed,
    /// The operator has the hand again.
    Done,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Errand {
    pub place: Place,
    pub leg: Leg,
    /// Between the way from the shoulder and the way into the surface.
    direction: Vec3,
    /// Where the operator's target was at the start.
    origin: Vec3,
    /// On this leg: the least distance to its end so far, and the time since that fell.
    nearest: f64,
    waited: f64,
}

impl Errand {
    pub fn new(place: Place, inner: &Loop) -> Self {
        let outward = (place.point - inner.body.shoulder(place.side)).try_normalize(1e-9).unwrap_or_default();
        let direction = (outward - place.normal).try_normalize(1e-6).unwrap_or(-place.normal);
        let origin = inner.hands[place.side as usize].gate.goal.position;
        Self { place, leg: Leg::Going, direction, origin, nearest: f64::INFINITY, waited: 0.0 }
    }

    /// Moves on by one tick. `wanted` says whether its brace still is.
    pub fn advance(&mut self, inner: &mut Loop, wanted: bool) -> Turn {
        let (body, hand) = (&inner.body, &mut inner.hands[self.place.side as usize]);
        let limb = body.limbs.hand(self.place.side);
        let hover =
            self.place.point + self.place.normal * if self.place.is_handle { 0.0 } else { HOVER + body.doubt() };
        let goal = match self.leg {
            Leg::Returning => hand.gate.goal,
            _ => Goal { position: hover, aim: Aim::Direction(self.direction) },
        };
        let distance = (goal.position - limb.tip).norm();
        (self.nearest, self.waited) = if distance < self.nearest - HEADWAY {
            (distance, 0.0)
        } else {
            (self.nearest, self.waited + body.settings.period)
        };
        let is_over = distance < ARRIVED || self.waited > PATIENCE;
        let (holds, is_handle) = (hand.handle.is_some(), self.place.is_handle);
        let is_taken = hand.closed && !is_handle || (hand.gate.goal.position - self.origin).norm() > TAKEN;
        let given_up = if wanted { Turn::Failed } else { Turn::Nothing };
        let (leg, turn) = match (self.leg, limb.phase) {
            (Leg::Going, Phase::Free) if holds && wanted => (Leg::Landing, Turn::Ask(Request::Load)),
            (Leg::Going | Leg::Lifting | Leg::Returning, Phase::Free) if is_handle && hand.closed => {
                (Leg::Lifting, Turn::Ask(Request::Open))
            }
            (Leg::Going, Phase::Free) if !wanted || is_taken => (Leg::Returning, given_up),
            (Leg::Going, Phase::Free) if !is_over => (Leg::Going, Turn::Nothing),
            (Leg::Going, Phase::Free) if distance > NEAR_ENOUGH => (Leg::Returning, given_up),
            (Leg::Going, Phase::Free) if is_handle => (Leg::Going, Turn::Ask(Request::Close)),
            (Leg::Going, _) => (Leg::Landing, Turn::Ask(Request::Load)),
            (Leg::Landing | Leg::Braced, Phase::Free) => (Leg::Lifting, given_up),
            (Leg::Landing | Leg::Braced, _) if !wanted => (self.leg, Turn::Ask(Request::Unload)),
            (Leg::Landing | Leg::Braced, Phase::Loaded) => (Leg::Braced, Turn::Nothing),
            (Leg::Lifting, Phase::Free) if is_over => (Leg::Returning, Turn::Nothing),
            (Leg::Lifting | Leg::Returning, phase) if phase != Phase::Free => (self.leg, Turn::Done),
            (Leg::Returning, _) if is_over || is_taken => (self.leg, Turn::Done),
            _ => (self.leg, Turn::Nothing),
        };
        if leg != self.leg {
            (self.leg, self.nearest, self.waited) = (leg, f64::INFINITY, 0.0);
        }
        hand.errand = (turn != Turn::Done).then_some(goal);
        turn
    }
}
