//! Handhold as a ROS 2 node, over DDS with no ROS install. `docs/ros2.md` lists its topics.
//!
//! `link` is the loop. In each cycle `operator` and `measured` take what has arrived, the session ticks, and `outputs`
//! publishes. `cloud` finds surfaces on a thread of its own. Only `dds` knows the transport.
//!
//! This crate is internal to Handhold and its interface may change. Run `handhold ros2`.

mod cloud;
mod dds;
mod environment;
mod feet;
mod frames;
mod intake;
mod link;
mod measured;
mod messages;
mod names;
mod operator;
mod outputs;
mod status;

pub use environment::Environment;
pub use link::{Link, Options};
pub use names::Names;
