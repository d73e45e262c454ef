//! What the operator asks for in one tick.

use crate::settings::Assist;
use crate::teleop::walk::Walk;
use handhold_robot::Pose;
use serde::{Deserialize, Serialize};
use std::ops::Not;

/// Where a hand's tip should be, in the world.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Target {
    /// Where it is when the robot stands at rest.
    #[default]
    Home,
    /// A position and a pointing direction. The roll about that direction is left to the robot.
    Pointing {
        /// The tip's position.
        position: [f64; 3],
        /// From the wrist to the tip, of any length.
        direction: [f64; 3],
    },
    /// The tip's position and the hand link's orientation.
    Pose(Pose),
}

/// A command to a hand. Send it in one tick only. If it is refused, that tick's notices say why.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Request {
    /// Close the gap to the surface, and lean on it.
    Load,
    /// Stop leaning, if the other contacts can hold the robot.
    Unload,
    /// Grasp.
    Close,
    /// Let go.
    Open,
}

/// Whether a hand may be shifted along a surface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    /// Only while it is open and its target is within [`Settings::engage_distance`](crate::Settings) of a surface.
    #[default]
    Auto,
    /// Whenever it is open and previews a surface.
    Brace,
    /// Never.
    Grasp,
}

/// What the operator asks of one hand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct HandInput {
    /// Where it should be. A loaded hand stays where it is, and follows only the orientation.
    pub target: Target,
    /// A command for this tick.
    pub request: Option<Request>,
    /// Whether it may be shifted.
    pub role: Role,
    /// The mass that it carries while it is closed, in kilograms.
    pub payload: f64,
}

/// What the operator asks for. The default is to stand at rest. Any value is safe: a bad one is held off and reported.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Input {
    /// Left, then right.
    pub hands: [HandInput; 2],
    /// The CoM's offset from where it is at rest, in world axes.
    pub com: [f64; 3],
    /// Stop, and ignore the rest of the input. Set it when the input is stale or the operator asks.
    pub hold: bool,
    /// Switches [`Settings::assist`](crate::Settings), from this tick on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assist: Option<Assist>,
    /// While this is set, [`Teleop::suggestions`](crate::Teleop::suggestions) are worked out. A tick takes about twice
    /// as long.
    #[serde(skip_serializing_if = "Not::not")]
    pub suggest: bool,
    /// What the operator means to grasp, for the suggestions alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub object: Option<Target>,
    /// Brace on the best suggested spot. Send it in one tick only. [`Request::Unload`] ends that brace.
    #[serde(skip_serializing_if = "Not::not")]
    pub accept: bool,
    /// A command to the feet.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub walk: Option<Walk>,
}

impl Input {
    /// The same input for the ticks that follow, in which nothing is asked for anew.
    pub(crate) fn without_requests(mut self) -> Self {
        self.hands.iter_mut().for_each(|hand| hand.request = None);
        (self.accept, self.walk) =
            (false, self.walk.filter(|walk| matches!(walk, Walk::Stick { .. } | Walk::Preview(_))));
        self
    }
}
