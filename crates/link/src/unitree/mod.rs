//! A Unitree G1 or H1-2, over DDS. `docs/unitree.md` is its manual. It has not been tried on a robot.
//!
//! ```text
//! robot ⇄ dds ⇄ wire thread ⇄ link, on the control thread → herald thread → the terminal
//! ```
//!
//! The threads meet only in `latest`, which makes none of them wait. The `wire` checks and times the states, and sends
//! the commands. It damps the robot itself when the control thread cannot. The `guard` turns buttons and faults into
//! orders for the supervisor, and the `pace` keeps the cycle in step with the robot.
//!
//! The messages, slots and limits are facts from Unitree Robotics' `unitree_sdk2`, `unitree_ros` and `xr_teleoperate`.

mod alarm;
mod crc;
mod dds;
mod exchange;
mod fingers;
mod guard;
mod hand_messages;
mod herald;
mod latest;
mod link;
mod messages;
mod meter;
mod pace;
mod realtime;
mod remote;
mod table;
#[cfg(test)]
mod tests;
mod wire;

pub use link::Unitree;
