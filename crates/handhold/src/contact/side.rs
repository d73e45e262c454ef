//! Left and right.

use serde::{Deserialize, Serialize};
use std::fmt;

/// A side of the body. Arrays of two are left, then right, so `side as usize` indexes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    /// The robot's left.
    Left,
    /// The robot's right.
    Right,
}

impl Side {
    /// Left, then right.
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["left", "right"][*self as usize])
    }
}
