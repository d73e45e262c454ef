//! Bounds the work of expanding a xacro file, whether it goes on macros, includes, properties or expressions.

use std::cell::Cell;

const MOST_BYTES: usize = 64 << 20;
const DEEPEST: usize = 1_500;

/// A result whose error is a cause in words. The expander adds the place.
pub(super) type Outcome<T> = Result<T, String>;

/// Counts the bytes that are made or looked at, and how deeply the work nests.
#[derive(Default)]
pub(super) struct Meter {
    bytes: Cell<usize>,
    depth: Cell<usize>,
}

/// One level of nesting, which ends when this is dropped.
pub(super) struct Level<'a>(&'a Meter);

impl Meter {
    /// Counts work that is about to be done.
    pub fn spend(&self, bytes: usize) -> Outcome<()> {
        self.bytes.set(self.bytes.get().saturating_add(bytes));
        if self.bytes.get() <= MOST_BYTES {
            return Ok(());
        }
        Err(format!("expanding it is over the limit of {} MB of work; look for a runaway recursion", MOST_BYTES >> 20))
    }

    /// Counts one step, and nests what follows within it.
    pub fn enter(&self) -> Outcome<Level<'_>> {
        self.spend(32)?;
        if self.depth.get() >= DEEPEST {
            return Err(format!("nesting is over the limit of {DEEPEST} steps; look for a recursion with no end"));
        }
        self.depth.set(self.depth.get() + 1);
        Ok(Level(self))
    }
}

impl Drop for Level<'_> {
    fn drop(&mut self) {
        self.0.depth.set(self.0.depth.get() - 1);
    }
}

/// The error for what Python or ROS's `xacro` may take, but this reader does not.
pub(super) fn unsupported<T>(what: impl std::fmt::Display) -> Outcome<T> {
    Err(format!("{what} is not evaluated here; if ROS's `xacro` command takes this file, use its output"))
}
