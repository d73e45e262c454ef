//! What the robot is doing and why, and what can be asked of the supervisor.

use serde::{Deserialize, Serialize};
use std::fmt;

macro_rules! reasons {
    ($($name:ident $code:literal $text:literal,)*) => {
        /// Why the robot does not follow its operator. It displays as a clause for people.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Reason {
            $(#[doc = concat!("Because ", $text, ".")] #[serde(rename = $code)] $name,)*
        }

        impl Reason {
            /// A name for programs, in snake case.
            pub fn code(self) -> &'static str {
                match self {
                    $(Self::$name => $code,)*
                }
            }
        }

        impl fmt::Display for Reason {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self {
                    $(Self::$name => $text,)*
                })
            }
        }
    };
}

reasons! {
    Stopped "stopped" "it was told to stop",
    Stopping "stopping" "the program is ending",
    Paused "paused" "the operator has paused",
    Anchoring "anchoring" "the targets are being brought to where the robot is",
    NoDriver "no_driver" "no one is driving",
    NoOperator "no_operator" "no operator has been heard yet",
    Released "released" "the deadman button is up",
    Silent "silent" "the driver has fallen silent",
    StaleOperator "stale_operator" "the operator's input went stale",
    Blocked "blocked" "a subscriber takes no more of the desired state",
    NoRobot "no_robot" "the robot has not been heard yet",
    StaleRobot "stale_robot" "the robot's readings went stale",
    BadObservation "bad_observation" "the robot's readings make no sense",
    LinkFailed "link_failed" "the link to the robot has failed",
    NotTracking "not_tracking" "the robot is far from where it should be",
    Tilted "tilted" "the robot has tilted",
    Fallen "fallen" "the robot is falling",
    Overheated "overheated" "a motor is too hot",
}

/// What the robot is doing. It displays as a sentence for people.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// It follows the operator.
    Following,
    /// It stands still, and keeps its balance.
    Holding(Reason),
    /// The drives only damp, so it sinks. This lasts: to go on, stand it up and make a new cycle.
    Damping(Reason),
}

impl Status {
    /// Why it does not follow.
    pub fn reason(self) -> Option<Reason> {
        match self {
            Self::Following => None,
            Self::Holding(reason) | Self::Damping(reason) => Some(reason),
        }
    }

    /// A name for programs: `following`, `holding` or `damping`.
    pub fn code(self) -> &'static str {
        match self {
            Self::Following => "following",
            Self::Holding(_) => "holding",
            Self::Damping(_) => "damping",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Following => f.write_str("Following the operator."),
            Self::Holding(reason) => write!(f, "Holding still, because {reason}."),
            Self::Damping(reason) => write!(f, "The motors only damp, because {reason}."),
        }
    }
}

/// What a front end can ask of the supervisor. Each takes effect in the next tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Order {
    /// Hold still until [`Self::Resume`].
    Stop(Reason),
    /// End a stop, or a hold that a fault began.
    Resume,
    /// Come to rest, and then take the operator's targets to mean where the robot is.
    Reanchor,
    /// Let the drives only damp, for good. A robot that stands free will fall.
    Damp(Reason),
}
