//! Steps and walking. The loop's own `stride` takes a step; this decides which.
//!
//! The `walker` takes the operator's commands. `route` finds a way around the surfaces, `footsteps` chooses the next
//! step along it, and `ground` finds what that lands on. `rehearsal` plays it on a copy of the loop before it is taken.

mod footfall;
mod footsteps;
mod ground;
mod rehearsal;
mod route;
mod walker;

pub use footfall::{Footfall, StepStage};
pub(crate) use walker::Walker;
