//! What is known of the latest step.

use crate::teleop::{Obstruction, Step};

/// How far a step has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StepStage {
    /// It is being played on a copy of the loop.
    Checking,
    /// It is only a preview, and could be taken.
    Possible,
    /// It was not taken, or the foot came back.
    Refused(Obstruction),
    /// It has begun.
    Moving,
    /// The foot is loaded in its new place.
    Landed,
}

impl StepStage {
    /// A name for programs, in snake case.
    pub fn code(self) -> &'static str {
        match self {
            Self::Checking => "checking",
            Self::Possible => "possible",
            Self::Refused(_) => "refused",
            Self::Moving => "moving",
            Self::Landed => "landed",
        }
    }
}

/// The latest step that was asked for, planned or previewed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Footfall {
    /// Counts them.
    pub number: u32,
    /// With its position on the ground.
    pub step: Step,
    /// Out of that ground.
    pub normal: [f64; 3],
    /// The least margin during the step, once it has been checked.
    pub margin: Option<f64>,
    /// How far it has got.
    pub stage: StepStage,
    /// Whether it is only shown.
    pub preview: bool,
}
