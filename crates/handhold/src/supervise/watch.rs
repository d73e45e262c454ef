//! Finds the robot's faults, and says what is done about each. `docs/safety.md` has the table.

use super::status::{Order, Reason};
use crate::drives::{Motor, Observation};
use crate::estimate::Tracker;
use crate::teleop::body::Body;
use handhold_robot::spatial::{Vec3, turn_between};
use handhold_robot::{GRAVITY, Model};

/// A reading is absurd if a joint is this far outside its limits, in radians, or has moved further since the last
/// reading than this and what its highest speed allows.
const PAST_LIMIT: f64 = 0.5;
const LEAP: f64 = 0.2;
/// Or if a joint or the IMU turns faster than this, in rad/s, or the IMU feels more than this, in m/s².
const FASTEST: f64 = 100.0;
const HARDEST: f64 = 50.0 * GRAVITY;
/// Or if a torque is this many times its limit.
const MOST_OVERLOAD: f64 = 3.0;
/// A joint must be astray for this long, in seconds.
const ASTRAY_TIME: f64 = 0.1;
/// The robot is falling once its CoM is below the desired one by this share of its height, or beside it by this.
const FALL_DROP: f64 = 0.25;
const FALL_ASIDE: f64 = 0.4;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Watch {
    /// The time since the last usable observation, in seconds.
    pub blind: f64,
    /// Whether there has been one.
    seen: bool,
    astray: f64,
}

impl Watch {
    /// Whether an observation can be used, and else what is to be done about the time without one.
    pub fn admit(
        &mut self,
        plan: &Body,
        seen: &Observation,
        last: &Tracker,
        period: f64,
    ) -> Result<f64, Option<Order>> {
        self.blind += period;
        let reason = if seen.malformed(plan.positions().len()).is_some() || self.is_absurd(plan.model(), seen, last) {
            Reason::BadObservation
        } else if seen.age >= self.blind.min(plan.settings.observation_timeout).max(0.5 * period) - 1e-9 {
            Reason::StaleRobot
        } else {
            self.seen = true;
            return Ok(std::mem::take(&mut self.blind));
        };
        let (settings, blind) =
            (&plan.settings, self.blind.max(if reason == Reason::StaleRobot { seen.age } else { 0.0 }));
        Err(if blind > settings.blind_time {
            Some(Order::Damp(reason))
        } else {
            (blind > settings.observation_timeout).then_some(Order::Stop(reason))
        })
    }

    fn is_absurd(&self, model: &Model, seen: &Observation, last: &Tracker) -> bool {
        let joints = model.joints.iter().enumerate().any(|(index, joint)| {
            let (position, reach) = (seen.positions[index], LEAP + joint.speed_limit.min(FASTEST) * self.blind);
            !(joint.lower - PAST_LIMIT..=joint.upper + PAST_LIMIT).contains(&position)
                || self.seen && (position - last.configuration.joints[index]).abs() > reach
                || seen.rates[index].abs() > FASTEST.max(2.0 * joint.speed_limit.min(1e3))
                || seen.torques[index].abs() > MOST_OVERLOAD * joint.torque_limit
        });
        joints || Vec3::from(seen.gyroscope).norm() > FASTEST || Vec3::from(seen.accelerometer).norm() > HARDEST
    }

    /// Whether there has been a usable observation.
    pub fn has_seen(&self) -> bool {
        self.seen
    }

    /// The gravest fault that the estimate shows.
    pub fn check(
        &mut self,
        plan: &Body,
        motors: &[Motor],
        seen: &Observation,
        measured: &Tracker,
        balances: bool,
        period: f64,
    ) -> Option<Order> {
        let (settings, desired) = (&plan.settings, &plan.state.stance.configuration);
        let tilt =
            turn_between(&desired.base.rotation(), &measured.configuration.base.rotation()).xy().norm().to_degrees();
        let miss = (plan.kinematics.com - measured.kinematics.com) / plan.height();
        let errors =
            desired.joints.iter().zip(&measured.configuration.joints).map(|(desired, position)| desired - position);
        let astray = errors.into_iter().any(|error| error.abs() > settings.max_tracking_error);
        self.astray = if astray { self.astray + period } else { 0.0 };
        let hot =
            seen.temperatures.iter().zip(motors).any(|(&temperature, motor)| temperature >= motor.temperatures[1]);
        // The feet of a robot that does not balance may hang in the air, so they say nothing of where its CoM is.
        let (topples, sinks) = (tilt > settings.fall_tilt_deg, miss.z > FALL_DROP || miss.xy().norm() > FALL_ASIDE);
        let faults = [
            (balances && (topples || sinks), Order::Damp(Reason::Fallen)),
            (topples, Order::Damp(Reason::Tilted)),
            (hot, Order::Damp(Reason::Overheated)),
            (tilt > settings.max_tilt_deg, Order::Stop(Reason::Tilted)),
            (self.astray > ASTRAY_TIME, Order::Stop(Reason::NotTracking)),
        ];
        faults.into_iter().find_map(|(found, order)| found.then_some(order))
    }
}
