//! Robots: their files, an immutable [`Model`], and kinematics, dynamics and distances in reusable workspaces.
//!
//! A generalised velocity lists the root link's linear velocity, its angular velocity (both in world axes), and then
//! the joints' rates. Everything is in SI units, with z up.
//!
//! This crate is internal to Handhold and its interface may change. Depend on `handhold`.

pub mod check;
mod configuration;
pub mod description;
pub mod distance;
mod dynamics;
mod error;
pub mod files;
pub mod hull;
mod humanoid;
mod kinematics;
mod model;
pub mod profile;
mod robot;
pub mod spatial;
mod trigonometry;

pub use configuration::{Configuration, Pose};
pub use dynamics::Dynamics;
pub use error::{Error, listed};
pub use humanoid::{Capsule, Foot, Hand, Humanoid};
pub use kinematics::Kinematics;
pub use model::{BASE, Body, Joint, Link, LinkId, Model};
pub use robot::Robot;

/// The acceleration of gravity, in m/s².
pub const GRAVITY: f64 = 9.81;
