//! The wrench about the CoM that brings the CoM and the pelvis back to where they should be.
//!
//! ```text
//! force  = -m (k ω² e + (1 + k) ω ė) - disturbance,    ω = √(g / height)
//! moment = -m height² (f² θ + damping θ̇ + ∫ θ)
//! ```
//!
//! `e` is the CoM's error and `θ` the pelvis's. `k` is `balance_gain`: the point over which the CoM would come to rest
//! returns at the rate `k ω`. The disturbance is the force that the CoM's momentum shows beyond what was commanded,
//! and is mostly the drives' error. The level force is capped by the margin, and the vertical one by the weight.

use crate::estimate::Tracker;
use crate::math::{capped, level, low_pass};
use crate::teleop::body::Body;
use handhold_robot::GRAVITY;
use handhold_robot::spatial::{Spatial, Vec3, to_quat, turn_between};

/// The height's natural frequency, as a multiple of `ω`. The legs' drives damp it.
const HEIGHT_FREQUENCY: f64 = 3.5;
/// The pelvis's damping over its stiffness, and the time in which its integral matches its stiffness, in seconds.
const TURN_DAMPING: f64 = 0.02;
const TURN_INTEGRAL_TIME: f64 = 0.5;
/// The most that is put down to a disturbance, as a share of the robot's weight, and of that times its height.
const MOST_FORCE: f64 = 0.3;
const MOST_MOMENT: f64 = 0.12;
/// The same of all the moment about the vertical. More would take the friction that balance needs, for a harmless turn.
const MOST_TWIST: f64 = 0.04;
/// The height is corrected with no more than this share of the weight. Stiff legs may not pass that on, and the contacts
/// would then have less friction than is counted on.
const MOST_LIFT: f64 = 0.15;
/// The feedback moves the centre of pressure by at most this share of the margin, or by this many times the error.
const MARGIN_SHARE: f64 = 0.8;
const LEAST_GAIN: f64 = 1.5;
/// Errors count up to these, in metres and radians.
const MOST_ERROR: f64 = 0.1;
const MOST_TURN: f64 = 0.2;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Balancer {
    /// The errors in the CoM's velocity and the pelvis's spin, low-passed.
    drift: Vec3,
    spin: Vec3,
    /// The error in velocity that the commanded forces and the disturbance would have left.
    expected: Vec3,
    disturbance: Vec3,
    integral: Vec3,
}

impl Balancer {
    /// `desired` is the generalised velocity that is being tracked.
    pub fn ask(&mut self, plan: &Body, desired: &[f64], measured: &Tracker, period: f64) -> Spatial {
        let (model, settings, now) = (plan.model(), &plan.settings, &measured.kinematics);
        let height = plan.height();
        let (natural, share) = ((GRAVITY / height).sqrt(), low_pass(period, settings.feedback_filter));

        let error = capped(now.com - plan.kinematics.com, MOST_ERROR);
        self.drift +=
            (now.com_velocity(&measured.velocity) - plan.kinematics.com_velocity(desired) - self.drift) * share;
        let surprise = (self.drift - self.expected) * low_pass(period, settings.disturbance_time);
        self.expected = self.drift;
        self.disturbance += surprise / period - self.disturbance * low_pass(period, settings.disturbance_time);
        self.disturbance = capped(self.disturbance, MOST_FORCE * GRAVITY);
        self.disturbance.z = self.disturbance.z.clamp(-MOST_LIFT * GRAVITY, MOST_LIFT * GRAVITY);
        let gain = settings.balance_gain;
        // The contacts have the margin in hand. More is asked of them only as far as it takes to stop a fall.
        let astray = (error + self.drift / natural).xy().norm();
        let most = (MARGIN_SHARE * plan.state.margin.unwrap_or(0.0)).max(LEAST_GAIN * astray) * natural * natural;
        let back = -(error * (gain * natural) + self.drift * (1.0 + gain)) * natural;
        let mut acceleration = capped(level([back.x, back.y]), most) - self.disturbance;
        acceleration.z -= (error.z * natural * HEIGHT_FREQUENCY.powi(2) + self.drift.z * (1.0 + gain)) * natural;
        acceleration.z = acceleration.z.clamp(-MOST_LIFT * GRAVITY, MOST_LIFT * GRAVITY);

        let pelvis = plan.rest.trunk[1].body;
        let [actual, wanted] = [now, &plan.kinematics].map(|kinematics| to_quat(&kinematics.poses[pelvis].rotation));
        let turn = capped(turn_between(&wanted, &actual), MOST_TURN);
        let spin = now.twist(model, pelvis, &measured.velocity).angular
            - plan.kinematics.twist(model, pelvis, desired).angular;
        self.spin += (spin - self.spin) * share;
        let stiffness = model.mass * (height * settings.pelvis_frequency).powi(2);
        self.integral = capped(
            self.integral + turn * (stiffness * period / TURN_INTEGRAL_TIME),
            MOST_MOMENT * plan.weight() * height,
        );
        let most_twist = MOST_TWIST * plan.weight() * height;
        self.integral.z = self.integral.z.clamp(-0.5 * most_twist, 0.5 * most_twist);
        let mut angular = -(turn + self.spin * TURN_DAMPING) * stiffness - self.integral;
        angular.z = angular.z.clamp(-most_twist, most_twist);
        Spatial { linear: acceleration * model.mass, angular }
    }

    /// Notes the part of the force that the contacts were really asked for.
    pub fn granted(&mut self, force: &Vec3, mass: f64, period: f64) {
        self.expected += force * (period / mass);
    }
}
