//! The experiments of `handhold study`, one to a module.
//!
//! Each is a function of one scene that returns rows of measurements. They are seeded, so the rows do not depend on how
//! [`in_parallel`] shares the work.

pub mod ablation;
pub mod boundary;
pub mod gravity;
pub mod impulse;
mod parallel;
pub mod statistics;
mod trial;

pub use parallel::in_parallel;
pub use trial::simulate;
