//! Something that a hand can close on, and pull.

use handhold_robot::{Error, check};

/// A loop has room for this many.
pub(crate) const MOST_HANDLES: usize = 16;

/// A rail or a handle. A hand that is closed on it and then loaded can pull and push.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Handle {
    /// Where the hand's tip takes it, in the world.
    pub position: [f64; 3],
    /// The force that the grip holds, in newtons.
    pub strength: f64,
}

impl Handle {
    /// From its parts.
    pub fn new(position: [f64; 3], strength: f64) -> Self {
        Self { position, strength }
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        check::finite("position", &self.position).and(check::within("strength", self.strength, 0.0, 1e6))
    }
}
