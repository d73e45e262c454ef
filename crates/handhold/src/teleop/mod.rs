//! Teleoperation. `tick` is the straight line that calls the rest, in this order:
//!
//! 1. `input` gates and smooths what the operator asks.
//! 2. `brace` chooses each hand's surface, and loads and unloads it.
//! 3. `retarget` shifts the bracing hand and the posture.
//! 4. `ik` finds the velocity that keeps the contacts, the margin, the limits and the clearances.
//! 5. The kinematics and the region follow the robot to its new configuration, and `state` reports them.

mod brace;
mod footing;
pub(crate) mod ik;
mod input;
mod notice;
mod parts;
mod retarget;
mod settings;
mod setup;
mod state;
mod support;
mod surface;
mod tick;

pub use input::{HandInput, Input, Request, Role, Side, Target};
pub use notice::{Notice, Refusal};
pub use parts::Teleop;
pub use settings::{Law, Retarget, Settings};
pub use setup::{Foothold, Setup};
pub use state::{HandState, Mode, Phase, Posture, State};
pub use surface::Surface;
pub use tick::Stage;

use handhold_robot::spatial::Vec3;

/// A vector, shortened if it is longer than `most`.
#[inline]
pub(crate) fn capped(vector: Vec3, most: f64) -> Vec3 {
    let squared = vector.norm_squared();
    if squared > most * most { vector * (most / squared.sqrt()) } else { vector }
}

/// A number, moved toward a goal by at most `step`.
#[inline]
fn toward(value: f64, goal: f64, step: f64) -> f64 {
    goal.min(value + step).max(value - step)
}

/// The share of the way to its input that a low-pass filter moves in one tick.
#[inline]
pub(crate) fn low_pass(period: f64, time_constant: f64) -> f64 {
    period / (period + time_constant)
}
