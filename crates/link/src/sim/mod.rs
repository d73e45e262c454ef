//! The built-in robot, in MuJoCo.
//!
//! The `simulated` robot's `drives` turn commands into torques, its `plant` moves under them, and its `sensors` report.
//! `draw` gives each flaw its size, and `world` applies those of the masses and the surfaces. `mjcf` writes the plant's
//! model, and `locate` finds the library that `mujoco` binds.

mod draw;
mod drives;
mod grip;
mod locate;
mod mjcf;
mod mujoco;
mod plant;
mod sensors;
mod simulated;
mod world;

pub use simulated::{Saved, Sim};
