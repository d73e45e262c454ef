//! What limits the robot in a tick, and why a command was refused.

use super::walk::Obstruction;
use crate::contact::{LimbKind, Side};
use handhold_robot::{LinkId, Robot};

/// A state has room for this many.
pub(crate) const MOST_NOTICES: usize = 32;

/// Why a [`Request`](crate::Request) was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// To load, a hand must be near the front of a surface.
    NoSurface,
    /// The hand set out to load, but could not touch its surface.
    CannotTouch,
    /// A closed hand cannot be loaded.
    Closed,
    /// A loaded hand cannot be closed.
    Loaded,
    /// Without this hand, the margin would be below the minimum.
    Needed,
    /// The robot is being held.
    Held,
    /// A hand that pulls on a handle cannot be opened.
    Gripping,
}

/// Why a goal is out of reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Hindrance {
    /// The robot would have to lean further than the margin allows, and has no surface within reach to brace on.
    NoSurface,
    /// It would have to, and has no hand to spare for a brace.
    NoFreeHand,
    /// It would have to, even with the best brace.
    Balance,
    /// A motor is too weak to hold the posture.
    Strength,
    /// A surface is in the hand's way.
    Obstacle,
    /// The limbs are too short, or their joints do not turn far enough.
    Length,
}

impl Hindrance {
    /// The end of a sentence that begins "It is out of reach:".
    pub fn describe(self) -> &'static str {
        match self {
            Self::NoSurface => "the robot would tip, and no surface is near enough to brace on",
            Self::NoFreeHand => "the robot would tip, and has no idle hand to brace with",
            Self::Balance => "the robot would tip, even with the best brace",
            Self::Strength => "a motor is too weak for the posture",
            Self::Obstacle => "a surface is in the way",
            Self::Length => "the limbs do not stretch that far",
        }
    }
}

/// Something that the operator should know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// The input asks the robot to hold.
    Held,
    /// A request was refused in this tick.
    Refused(Side, Refusal),
    /// A hand's target or payload is not finite, or its quaternion or direction is zero. The last good one stands.
    InvalidTarget(Side),
    /// The CoM's target is not finite. The last good one stands.
    InvalidCom,
    /// A hand's target jumped. The last good one stands.
    Jump(Side),
    /// A hand's target moves too fast. The last good one stands.
    TooFast(Side),
    /// Since a jump, a hand follows its target's motion from where it was held. [`Target::Home`](crate::Target) ends it.
    Reanchored(Side),
    /// A hand is far from its target.
    OutOfReach(Side),
    /// The CoM is far from its target, for another cause than the margin.
    ComOutOfReach,
    /// The CoM is held back to keep the minimum margin.
    AtMargin,
    /// The margin is below the minimum, and the CoM is returning.
    Recovering,
    /// The region has no area. The CoM stays where it is.
    NoRegion,
    /// A joint is at a position limit.
    AtJointLimit(usize),
    /// A motor outside the legs is all but at its limit, from the weight of what it carries.
    AtTorqueLimit(usize),
    /// A joint started outside its limits, and is returning.
    OutsideJointLimit(usize),
    /// A link is held off another or, with `None`, off a surface or the floor.
    Avoiding(LinkId, Option<LinkId>),
    /// The IK found no motion within the acceleration limits, so the robot brakes harder than they allow.
    Braking,
    /// A loaded limb has slipped, or its surface has given way. It has left the region, and feels for the surface anew.
    ContactLost(LimbKind, Side),
    /// Assistance is bracing with a hand.
    Bracing(Side),
    /// Looking ahead has found no way to the reaching hand's target, or to the object.
    Unreachable(Hindrance),
    /// A suggestion was accepted in this tick, but there is none that a hand can take.
    NothingToAccept,
    /// A foot is taking a step.
    Stepping(Side),
    /// A step was refused in this tick, or its foot has come back.
    StepRefused(Side, Obstruction),
}

impl Notice {
    /// A name for programs, in snake case.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Held => "held",
            Self::Refused(..) => "refused",
            Self::InvalidTarget(_) => "invalid_target",
            Self::InvalidCom => "invalid_com",
            Self::Jump(_) => "jump",
            Self::TooFast(_) => "too_fast",
            Self::Reanchored(_) => "reanchored",
            Self::OutOfReach(_) => "out_of_reach",
            Self::ComOutOfReach => "com_out_of_reach",
            Self::AtMargin => "at_margin",
            Self::Recovering => "recovering",
            Self::NoRegion => "no_region",
            Self::AtJointLimit(_) => "at_joint_limit",
            Self::AtTorqueLimit(_) => "at_torque_limit",
            Self::OutsideJointLimit(_) => "outside_joint_limit",
            Self::Avoiding(..) => "avoiding",
            Self::Braking => "braking",
            Self::ContactLost(..) => "contact_lost",
            Self::Stepping(_) => "stepping",
            Self::StepRefused(..) => "step_refused",
            Self::Bracing(_) => "bracing",
            Self::Unreachable(_) => "unreachable",
            Self::NothingToAccept => "nothing_to_accept",
        }
    }

    /// A sentence for people. It allocates, so keep it off the real-time thread.
    pub fn describe(&self, robot: &Robot) -> String {
        let joint = |index: usize| robot.joints().get(index).map_or("a joint", |joint| &joint.name);
        match *self {
            Self::Held => "Holding still.".into(),
            Self::Refused(side, refusal) => match refusal {
                Refusal::NoSurface => format!("Cannot load the {side} hand: bring it up to a surface first."),
                Refusal::CannotTouch => format!("Cannot load the {side} hand: it cannot reach the surface."),
                Refusal::Closed => format!("Cannot load the {side} hand: open it first."),
                Refusal::Loaded => format!("Cannot close the {side} hand: unload it first."),
                Refusal::Needed => format!("Cannot unload the {side} hand: bring the CoM back over the feet first."),
                Refusal::Gripping => format!("Cannot open the {side} hand: unload it first."),
                Refusal::Held => format!("The {side} hand takes no command while the robot is held."),
            },
            Self::InvalidTarget(side) => format!("The {side} hand's input is not valid, so the hand holds."),
            Self::InvalidCom => "The CoM's target is not valid, so the CoM holds.".into(),
            Self::Jump(side) => format!("The {side} hand's target jumped, so the hand holds."),
            Self::TooFast(side) => format!("The {side} hand's target moves too fast, so the hand holds."),
            Self::Reanchored(side) => format!("Since its target jumped, the {side} hand follows it at an offset."),
            Self::OutOfReach(side) => format!("The {side} hand cannot reach its target."),
            Self::ComOutOfReach => "The CoM cannot reach its target.".into(),
            Self::AtMargin => "The CoM is held back at the minimum margin.".into(),
            Self::Recovering => "The margin is below the minimum, so the CoM is moving back.".into(),
            Self::NoRegion => "The contacts and motors hold no region of CoM positions, so the CoM holds.".into(),
            Self::AtJointLimit(index) => format!("{} is at its limit.", joint(index)),
            Self::AtTorqueLimit(index) => format!("{} cannot lift any more.", joint(index)),
            Self::OutsideJointLimit(index) => format!("{} is outside its limits, and is moving back.", joint(index)),
            Self::Avoiding(link, other) => {
                format!(
                    "{} is held off {}.",
                    robot.link_name(link),
                    other.map_or("a surface", |link| robot.link_name(link))
                )
            }
            Self::Braking => "No smooth motion keeps the contacts and limits, so the robot brakes.".into(),
            Self::ContactLost(kind, side) => format!("The {side} {kind} has slipped or lost its surface."),
            Self::Stepping(side) => format!("The {side} foot is stepping."),
            Self::StepRefused(side, why) => format!("The {side} foot cannot take that step: {}.", why.describe(robot)),
            Self::Bracing(side) => format!("The robot braces with its {side} hand."),
            Self::Unreachable(hindrance) => format!("It is out of reach: {}.", hindrance.describe()),
            Self::NothingToAccept => "There is no suggested brace to accept.".into(),
        }
    }
}

/// Adds a notice unless it is there already, or there is no room without allocating.
pub(crate) fn note(notices: &mut Vec<Notice>, notice: Notice) {
    if notices.len() < notices.capacity() && !notices.contains(&notice) {
        notices.push(notice);
    }
}
