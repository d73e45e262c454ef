//! Small steps of arithmetic that every stage takes.

use handhold_robot::check;
use handhold_robot::spatial::Vec3;

/// A vector, shortened if it is longer than `most`.
#[inline]
pub(crate) fn capped(vector: Vec3, most: f64) -> Vec3 {
    let squared = vector.norm_squared();
    if squared > most * most { vector * (most / squared.sqrt()) } else { vector }
}

/// A number, moved toward a goal by at most `step`.
#[inline]
pub(crate) fn toward(value: f64, goal: f64, step: f64) -> f64 {
    goal.min(value + step).max(value - step)
}

/// The share of the way to its input that a low-pass filter moves in one tick.
#[inline]
pub(crate) fn low_pass(period: f64, time_constant: f64) -> f64 {
    period / (period + time_constant)
}

/// Zero for what has all but died away. It would reach the subnormal numbers, on which arithmetic is slow.
#[inline]
pub(crate) fn flushed(value: f64) -> f64 {
    if value.abs() < 1e-12 { 0.0 } else { value }
}

/// Whether every number can be used.
pub(crate) fn sound(values: &[f64]) -> bool {
    values.iter().all(|value| value.abs() <= check::LARGEST)
}

/// A horizontal vector.
#[inline]
pub(crate) fn level([x, y]: [f64; 2]) -> Vec3 {
    Vec3::new(x, y, 0.0)
}
