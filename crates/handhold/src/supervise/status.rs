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
    Listening "listening" "the link only listens",
    NotStarted "not_started" "start has not been pressed",
    NotBegun "not_begun" "balance has not been begun",
    Contested "contested" "another controller is sending commands",
    MotorFault "motor_fault" "a motor reports a fault",
    LostRemote "lost_remote" "the remote control is not heard",
    Panicked "panicked" "the program has met a fault of its own",
    Stalled "stalled" "the control thread has stalled",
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
    /// Nothing is to be sent to the drives. See [`Order::Wait`].
    Waiting(Reason),
    /// The joints move to the standing posture. It does not keep its balance.
    Ramping,
    /// The joints are held stiff. It does not keep its balance.
    Standing(Reason),
}

impl Status {
    /// Why it does not follow.
    pub fn reason(self) -> Option<Reason> {
        match self {
            Self::Following => None,
            Self::Ramping => Some(Reason::NotBegun),
            Self::Holding(reason) | Self::Damping(reason) | Self::Waiting(reason) | Self::Standing(reason) => {
                Some(reason)
            }
        }
    }

    /// Whether it keeps its balance.
    pub fn balances(self) -> bool {
        matches!(self, Self::Following | Self::Holding(_))
    }

    /// A name for programs: `following`, `holding`, `damping`, `waiting`, `ramping` or `standing`.
    pub fn code(self) -> &'static str {
        match self {
            Self::Following => "following",
            Self::Holding(_) => "holding",
            Self::Damping(_) => "damping",
            Self::Waiting(_) => "waiting",
            Self::Ramping => "ramping",
            Self::Standing(_) => "standing",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Following => f.write_str("Following the operator."),
            Self::Holding(reason) => write!(f, "Holding still, because {reason}."),
            Self::Damping(reason) => write!(f, "The motors only damp, because {reason}."),
            Self::Waiting(reason) => write!(f, "Nothing is sent to the motors, because {reason}."),
            Self::Ramping => f.write_str("Moving to the standing posture, with no balance."),
            Self::Standing(reason) => write!(f, "The joints are held stiff, with no balance, because {reason}."),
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
    /// Let the drives only damp, for good. A robot that stands free will fall. One that waits is never sent anything.
    Damp(Reason),
    /// Before the first step: send nothing until [`Self::Start`]. While the robot waits: change the reason. It can start
    /// only while that is [`Reason::NotStarted`]. At any other time this is ignored.
    Wait(Reason),
    /// Ramp a robot that waits to the standing posture. It is ignored while anything is in the way.
    Start,
    /// Begin to balance a robot that stands, upright and in its posture. Or end a hold that a fault began.
    Begin,
}
