//! What surrounds the library: stance and scene files, and the loop that runs a scene.
//!
//! This crate is internal to Handhold and its interface may change. Depend on `handhold`.

pub mod stance_file;
