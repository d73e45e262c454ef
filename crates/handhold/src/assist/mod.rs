//! What the robot does by itself. It rewrites the input before the tick, and the tick knows nothing of it.
//!
//! - The `pilot` acts: it pulls the CoM up the margin's slope (`balance`), and sends a hand on an `errand` to brace.
//! - A `trial` plays the same pilot on a copy of the loop, one coarse tick at a time, to see what a brace would give.
//! - A `survey` tries the `spots` on the surfaces in turn.
//! - From surveys, the `planner` decides whether and where to brace, and the `adviser` makes `suggestions`.
//! - The `assistant` holds all of these.

mod adviser;
mod assistant;
mod balance;
mod errand;
mod pilot;
mod planner;
mod reach;
mod spots;
mod suggestions;
mod survey;
mod trial;

pub(crate) use assistant::Assistant;
pub use suggestions::{Spot, Suggestions, Verdict};
