//! Stance and scene files. A [`Scene`] is a file made ready: a robot, its surroundings and a scripted operator.
//!
//! This crate is internal to Handhold and its interface may change. Depend on `handhold`.

mod cloud;
pub mod file;
mod flaws;
mod mistaken;
pub mod perceive;
pub mod random;
mod scale;
mod scene;
mod script;
pub mod stance_file;
mod surfaces;

pub use flaws::{Flaw, Flaws};
pub use scene::{Scene, built_in_names};
pub use script::Script;
