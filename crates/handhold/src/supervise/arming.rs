//! The way from a limp robot to one that balances.
//!
//! ```text
//! Waiting ─ Start → Ramping → Standing ─ Begin → balancing
//! ```
//!
//! It leads one way only. A robot that is not told to wait before its first tick balances from then on.

use super::status::{Reason, Status};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Stage {
    #[default]
    BeforeFirstTick,
    Waiting(Reason),
    Ramping,
    Standing,
    Balancing,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Arming {
    pub stage: Stage,
    /// What the last observation shows to be in the way of the next stage.
    pub obstacle: Option<Reason>,
}

impl Arming {
    pub fn wait(&mut self, reason: Reason) {
        if self.stage == Stage::BeforeFirstTick {
            self.obstacle = Some(Reason::NoRobot);
        }
        if matches!(self.stage, Stage::BeforeFirstTick | Stage::Waiting(_)) {
            self.stage = Stage::Waiting(reason);
        }
    }

    pub fn is_waiting(&self) -> bool {
        matches!(self.stage, Stage::Waiting(_))
    }

    /// The status, unless the robot has got as far as balance. `halt` is the reason for a stop or for damping.
    pub fn status(&self, halt: Option<Reason>) -> Option<Status> {
        Some(match self.stage {
            Stage::BeforeFirstTick | Stage::Balancing => return None,
            Stage::Waiting(Reason::Listening) => Status::Waiting(Reason::Listening),
            Stage::Waiting(Reason::NotStarted) => Status::Waiting(halt.or(self.obstacle).unwrap_or(Reason::NotStarted)),
            Stage::Waiting(reason) => Status::Waiting(halt.unwrap_or(reason)),
            Stage::Ramping => halt.map_or(Status::Ramping, Status::Standing),
            Stage::Standing => Status::Standing(halt.or(self.obstacle).unwrap_or(Reason::NotBegun)),
        })
    }
}
