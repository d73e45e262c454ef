//! Critically damped followers with bounded speed and acceleration, which turn any goal into a smooth reference.

use super::gate::Aim;
use crate::math::capped;
use crate::settings::Settings;
use handhold_robot::spatial::{Quat, Vec3, swing_between, turn_between};
use nalgebra::Quaternion;

/// A hand's reference and the CoM's reach their top speed in no less than this, in seconds.
const HAND_RISE_TIME: f64 = 0.15;
const COM_RISE_TIME: f64 = 0.5;
/// A hand turns this many radians in the time that it may move a metre.
const TURN_PER_METRE: f64 = 3.0;

/// The next velocity of a follower that is `error` short of its goal.
fn follow(error: Vec3, velocity: Vec3, top_speed: f64, acceleration: f64, settings: &Settings) -> Vec3 {
    let gain = 1.0 / settings.smoothing.max(4.0 * settings.period);
    let can_stop_from = (acceleration * error.norm()).sqrt();
    let wanted = capped(error * gain, top_speed.min(can_stop_from));
    let next = velocity + capped((wanted - velocity) * (4.0 * gain), acceleration) * settings.period;
    // Left to decay, it would reach the subnormal numbers, on which arithmetic is slow.
    if next.amax() < 1e-14 { Vec3::zeros() } else { next }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Follower {
    pub position: Vec3,
    pub velocity: Vec3,
}

impl Follower {
    pub fn at(position: Vec3) -> Self {
        Self { position, velocity: Vec3::zeros() }
    }

    /// `pace` is the share of the highest speed that it may use.
    pub fn step_hand(&mut self, goal: Vec3, pace: f64, settings: &Settings) {
        self.step(
            goal,
            pace * settings.max_hand_speed,
            pace * pace * settings.max_hand_speed / HAND_RISE_TIME,
            settings,
        );
    }

    pub fn step_com(&mut self, goal: Vec3, top_speed: f64, settings: &Settings) {
        self.step(goal, top_speed, settings.max_com_speed / COM_RISE_TIME, settings);
    }

    fn step(&mut self, goal: Vec3, top_speed: f64, acceleration: f64, settings: &Settings) {
        self.position += self.velocity * settings.period;
        self.velocity = follow(goal - self.position, self.velocity, top_speed, acceleration, settings);
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Turner {
    pub orientation: Quat,
    pub velocity: Vec3,
    /// Whether only the pointing direction counts.
    pub rolls_freely: bool,
}

impl Turner {
    pub fn at(orientation: Quat) -> Self {
        Self { orientation, velocity: Vec3::zeros(), rolls_freely: true }
    }

    /// `axis` is the pointing direction in the hand's frame, and `actual` is the hand's orientation.
    pub fn step(&mut self, aim: &Aim, axis: &Vec3, actual: &Quat, settings: &Settings) {
        // Both turns are normalised quaternions, which take no trigonometry.
        let turn = |scalar: f64, vector: Vec3| Quat::try_new(Quaternion::from_parts(scalar, vector), 1e-6);
        self.orientation = turn(2.0, self.velocity * settings.period).unwrap_or_default() * self.orientation;
        if self.rolls_freely {
            // It takes the hand's own roll, so that a whole orientation starts from there.
            let (from, to) = (actual * axis, self.orientation * axis);
            self.orientation =
                turn(1.0 + from.dot(&to), from.cross(&to)).map_or(self.orientation, |swing| swing * actual);
        }
        self.orientation.renormalize_fast();
        self.rolls_freely = matches!(aim, Aim::Direction(_));
        let error = match aim {
            Aim::Direction(direction) => swing_between(&(self.orientation * axis), direction),
            Aim::Orientation(orientation) => turn_between(&self.orientation, orientation),
        };
        let top_speed = TURN_PER_METRE * settings.max_hand_speed;
        self.velocity = follow(error, self.velocity, top_speed, top_speed / HAND_RISE_TIME, settings);
    }

    /// The turn that takes the hand to this reference.
    pub fn error(&self, axis: &Vec3, actual: &Quat) -> Vec3 {
        if self.rolls_freely {
            swing_between(&(actual * axis), &(self.orientation * axis))
        } else {
            turn_between(actual, &self.orientation)
        }
    }
}
