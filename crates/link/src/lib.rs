//! The robots that a runner can drive. A new one is a file here that implements
//! [`RobotLink`](handhold_runtime::RobotLink), and a name in [`Kind`].
//!
//! This crate is internal to Handhold and its interface may change. Depend on `handhold`.

mod choice;
mod network;
pub mod sim;
mod stdio;
#[cfg(feature = "unitree")]
mod unitree;

pub use choice::{Choice, Kind};
pub use network::{Hands, Network};
pub use sim::Sim;
pub use stdio::Stdio;
