//! Where a brace would help, as plain data.

use crate::contact::Side;
use crate::teleop::Hindrance;
use serde::Serialize;

/// A place to brace, and what that would give.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Spot {
    /// The index of its surface.
    pub surface: usize,
    /// The hand that would brace.
    pub hand: Side,
    /// On the surface, in the world.
    pub position: [f64; 3],
    /// How far the other hand would then get toward the goal and past it, level and from the CoM at rest, in metres.
    pub reach: f64,
    /// The margin with that hand at the goal, or as near as it gets, in metres.
    pub margin: f64,
}

/// Whether a hand can get to the goal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// There is no goal, or the answer is not in yet.
    #[default]
    Unknown,
    /// It can, with no new brace.
    InReach,
    /// It can with a brace.
    NeedsBrace,
    /// It cannot.
    OutOfReach(Hindrance),
}

impl Verdict {
    /// A name for programs, in snake case.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Unknown => "unknown",
            Self::InReach => "in_reach",
            Self::NeedsBrace => "needs_brace",
            Self::OutOfReach(_) => "out_of_reach",
        }
    }
}

/// What looking ahead has found. Spots come in one by one, and are renewed for as long as they are asked for.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Suggestions {
    /// Rises with each change to the rest.
    pub version: u64,
    /// The target that a hand is failing to reach, or else the object, or else a hand's target. With none of those,
    /// reach is measured straight ahead.
    pub goal: Option<[f64; 3]>,
    /// The reach that the goal needs, in metres.
    pub needed: Option<f64>,
    /// The reach with no new brace, in metres.
    pub unbraced: Option<f64>,
    /// Up to nine on each of the eight nearest surfaces. A place on which no hand could brace is left out.
    pub spots: Vec<Spot>,
    /// The index of the spot with the longest reach, if that is longer than with no brace.
    pub best: Option<usize>,
    /// Whether the goal can be reached.
    pub verdict: Verdict,
}

handhold_solve::copy_in_place!(pub(crate) Suggestions { plain: version, goal, needed, unbraced, spots, best, verdict; });
