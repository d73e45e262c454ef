//! The robots that a runner can drive. A new one is a file here that implements
//! [`RobotLink`](handhold_runtime::RobotLink), and a name in [`Kind`].
//!
//! This crate is internal to Handhold and its interface may change. Depend on `handhold`.

mod choice;
pub mod sim;
mod stdio;

pub use choice::{Choice, Kind};
pub use sim::Sim;
pub use stdio::Stdio;
