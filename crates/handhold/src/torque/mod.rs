//! From a desired state to pure torques, for a robot that equals its model: a simulated one, most often. A real one
//! needs the [`Cycle`](crate::Cycle), which commands impedance and learns the model's errors.
//!
//! The `estimator` turns the robot's sensors into a configuration and a velocity. The `controller` keeps the
//! desired state as its `goal`, finds the `support` that the robot really has from each hand's `grip`, keeps some
//! `friction` back, and then solves one inverse-dynamics QP, whose costs on motion come from `tracking` and whose forces
//! and torques from `effort`.

mod controller;
mod effort;
mod estimator;
mod friction;
mod goal;
mod grip;
mod period;
mod support;
mod tracking;

pub use controller::{ControlStatus, Controller};
pub use estimator::{Estimator, Sensors};
