//! Bringing in a user's robot: its meshes, what is suspect in its files, and a first profile.
//!
//! This crate is internal to Handhold and its interface may change. Depend on `handhold`.

mod draft;
mod review;
mod shape;

pub use draft::{Draft, Hints, draft};
pub use handhold_robot::files::{Triangle, load_triangles};
pub use review::review;
pub use shape::{mesh_path, shape_triangles};
