//! Retargeting: `contact` shifts a hand before it is loaded, and `paper` or `maximin` changes the posture after.

pub(super) mod contact;
pub(super) mod cuts;
pub(super) mod maximin;
pub(super) mod paper;
pub(super) mod unwind;

use super::brace::Hand;
use super::footing::Planted;
use crate::stability::sensitivity::PostureSpace;
use handhold_robot::{Kinematics, Model};

/// The time constant with which the postural sensitivity is low-passed, in seconds.
pub(super) const SENSITIVITY_TIME: f64 = 0.05;

/// Sets the space of the motions that keep the feet, the loaded tips, the free hands and the CoM's x and y still.
pub(super) fn set_posture_space(
    space: &mut PostureSpace,
    model: &Model,
    kinematics: &Kinematics,
    feet: &[Planted; 2],
    hands: &[Hand; 2],
) {
    let hands = hands.iter().map(|hand| (hand.body, hand.phase.touches().then_some(hand.tip)));
    space.set(model, kinematics, feet.iter().map(|foot| (foot.body, None)).chain(hands));
}
