//! From a desired state to motor torques.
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
mod support;
mod tracking;

pub use controller::{ControlStatus, Controller};
pub use estimator::{Estimator, Sensors};

use handhold_robot::{Error, check};

/// The gains here suit loops of 500 Hz and faster.
fn validate_period(period: f64) -> Result<(), Error> {
    check::within("period", period, 1e-5, 2e-3)
}

/// Whether every number can be used.
fn sound(values: &[f64]) -> bool {
    values.iter().all(|value| value.abs() <= check::LARGEST)
}
