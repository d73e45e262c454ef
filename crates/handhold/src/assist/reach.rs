//! Which hand is reaching, and how far short it falls.

use crate::contact::{Phase, Side};
use crate::teleop::hand::METRES_PER_RADIAN;
use crate::teleop::input::gate::{Aim, Goal};
use crate::teleop::{Input, Loop, Role};
use handhold_robot::spatial::{swing_between, turn_between};

/// A hand this near to its goal has reached it, in metres.
pub(super) const REACHED: f64 = 0.01;
/// A brace is worth making for this much more reach, in metres.
pub(super) const WORTHWHILE: f64 = 0.03;
/// A hand whose target is within this many lengths of the arm of its home may be taken to brace.
const SPARE_WITHIN: f64 = 0.33;

pub(super) fn other(side: Side) -> Side {
    Side::BOTH[1 - side as usize]
}

/// How far a hand is from a goal, in metres. An angle counts as a distance.
pub(super) fn miss(inner: &Loop, side: Side, goal: &Goal) -> f64 {
    let limb = inner.body.limbs.hand(side);
    let askew = match &goal.aim {
        Aim::Direction(direction) => swing_between(&(limb.orientation * limb.patch.axis), direction),
        Aim::Orientation(orientation) => turn_between(&limb.orientation, orientation),
    };
    (goal.position - limb.tip).norm().max(METRES_PER_RADIAN * askew.norm())
}

/// Of the hands that the operator has sent somewhere other than to brace, the one that is furthest short, with its miss.
pub(super) fn reaching(inner: &Loop) -> Option<(Side, f64)> {
    let sent = inner.hands.iter().filter(|hand| {
        inner.body.limbs.hand(hand.side).phase == Phase::Free
            && hand.errand.is_none()
            && hand.handle.is_none()
            && !hand.engaged
            && !hand.is_idle()
    });
    sent.map(|hand| (hand.side, miss(inner, hand.side, &hand.gate.goal))).max_by(|a, b| a.1.total_cmp(&b.1))
}

/// Whether a hand is empty, and bears no load of the operator's choosing.
pub(super) fn can_brace(inner: &Loop, side: Side) -> bool {
    let hand = &inner.hands[side as usize];
    let is_empty = !hand.closed || hand.errand.is_some() && hand.handle.is_some();
    is_empty && (hand.errand.is_some() || inner.body.limbs.hand(side).phase == Phase::Free)
}

/// Whether a hand can brace, and the operator has no other use for it.
pub(super) fn is_spare(inner: &Loop, input: &Input, side: Side) -> bool {
    let hand = &inner.hands[side as usize];
    let is_near_home =
        (hand.gate.goal.position - hand.gate.home.position).norm() < SPARE_WITHIN * inner.body.arm_length;
    // A home that happens to lie on a surface is not the operator's wish to brace there.
    let is_aimed = hand.engaged && !hand.is_idle();
    is_near_home && !is_aimed && input.hands[side as usize].role != Role::Grasp && can_brace(inner, side)
}
