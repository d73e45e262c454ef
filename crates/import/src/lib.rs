//! Bringing in a user's robot: its meshes, what is suspect in its URDF, and a first profile.
//!
//! This crate is internal to Handhold and its interface may change. Depend on `handhold`.

mod draft;
mod mesh;
mod review;
mod shape;

pub use draft::{Draft, Hints, draft};
pub use mesh::{Triangle, load_triangles, mesh_path};
pub use review::suspects;
pub use shape::shape_triangles;
