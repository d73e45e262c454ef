//! The region of CoM positions that friction and joint torques can hold, and its gradients.
//!
//! `statics` poses the linear program, `engine` walks its boundary into a `region`, and `gradient` differentiates
//! that. `docs/method.md` gives the mathematics.

mod analyzer;
mod balance;
mod baseline;
pub(crate) mod engine;
mod felt;
mod gradient;
mod limiter;
mod region;
pub(crate) mod sensitivity;
mod size;
mod spot;
pub(crate) mod stance;
pub(crate) mod statics;

pub use analyzer::Analyzer;
pub use balance::Balance;
pub use baseline::{Baseline, Method};
pub use gradient::Gradient;
pub use limiter::Limiter;
pub use region::{Outcome, Region};
pub(crate) use stance::Support;
pub use stance::{Contact, Load, Stance};
