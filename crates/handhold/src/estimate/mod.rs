//! From an observation to what the robot is really doing. No foot switch or force sensor is needed.
//!
//! `pose` finds the root link from the IMU and the feet. `touch` finds each limb's force from the joints' torques, and
//! whether it bears. `blocks` finds what a free arm has run into. `errors` learns the model's mass, CoM and payloads from
//! those forces. `observer` runs them all.

mod blocks;
mod errors;
mod observer;
mod pose;
mod touch;

pub use observer::Estimate;
pub(crate) use observer::{Expected, Observer};
pub(crate) use pose::Tracker;
