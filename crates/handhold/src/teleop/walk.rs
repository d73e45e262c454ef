//! What the operator can ask of the feet, and why a step may be refused.

use crate::contact::Side;
use handhold_robot::Robot;
use serde::{Deserialize, Serialize};

/// Where one foot is to go.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Step {
    /// The foot.
    pub foot: Side,
    /// Of the middle of its sole, in the world. It must be within 5 cm of the floor, or of a surface that faces up.
    pub position: [f64; 3],
    /// Its heading, anticlockwise from the one that it has when the robot stands facing along x.
    #[serde(default)]
    pub yaw_deg: f64,
}

impl Step {
    /// From its parts.
    pub fn new(foot: Side, position: [f64; 3], yaw_deg: f64) -> Self {
        Self { foot, position, yaw_deg }
    }
}

/// A command to the feet. Each step is checked before the foot leaves the ground.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Walk {
    /// Take this step, after those that are waiting. Send it in one tick only.
    Step(Step),
    /// Only check this step. Send it in every tick for which it is shown.
    Preview(Step),
    /// Keep walking. Each share is from -1 to 1, in the robot's own axes. Send it in every tick for which it is held.
    Stick {
        /// Of the longest step.
        forward: f64,
        /// Of the widest step.
        left: f64,
        /// Of the sharpest turn, anticlockwise.
        turn: f64,
    },
    /// Walk around the surfaces until the point between the feet is here. Send it in one tick only.
    To {
        /// In the world.
        position: [f64; 2],
        /// The heading to end with.
        #[serde(default)]
        yaw_deg: f64,
    },
    /// Finish the step that has begun, and take no more.
    Stop,
}

/// Why a step cannot be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstruction {
    /// A number is not finite.
    Invalid,
    /// Too many steps are waiting already, or the robot is held, or a hand began to brace after the step was checked.
    Busy,
    /// There is no ground under the whole sole.
    NoGround,
    /// The legs do not reach.
    Reach,
    /// A contact would slip.
    Friction,
    /// This joint is too weak.
    Torque(usize),
    /// The foot or the body would hit something.
    Collision,
    /// No way leads around the surfaces to the goal.
    NoPath,
}

impl Obstruction {
    /// A name for programs, in snake case.
    pub fn code(self) -> &'static str {
        match self {
            Self::Invalid => "invalid",
            Self::Busy => "busy",
            Self::NoGround => "no_ground",
            Self::Reach => "reach",
            Self::Friction => "friction",
            Self::Torque(_) => "torque",
            Self::Collision => "collision",
            Self::NoPath => "no_path",
        }
    }

    /// A clause for people. It allocates, so keep it off the real-time thread.
    pub fn describe(self, robot: &Robot) -> String {
        match self {
            Self::Invalid => "its place is not valid".into(),
            Self::Busy => "the robot is held, or busy with a hand or with other steps".into(),
            Self::NoGround => "there is no ground under the whole sole".into(),
            Self::Reach => "it is out of the legs' reach".into(),
            Self::Friction => "there is too little friction".into(),
            Self::Torque(joint) => {
                format!("{} has too little torque", robot.joints().get(joint).map_or("a joint", |joint| &joint.name))
            }
            Self::Collision => "it would end in a collision".into(),
            Self::NoPath => "no path leads around the surfaces".into(),
        }
    }
}
