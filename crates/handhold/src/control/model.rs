//! The generalised force that the desired motion needs with no contact: `M(q) a + b(q, v) + g(q) - Σ Jᵀ load`.
//!
//! The configuration is the measured one. The velocity and the acceleration are the desired ones, which have no noise.

use crate::drives::Motor;
use crate::math::{flushed, low_pass};
use crate::teleop::body::Body;
use handhold_robot::spatial::Vec3;
use handhold_robot::{BASE, Dynamics, Kinematics};

/// The time constant of the desired acceleration, which is a difference of velocities, in seconds.
const ACCELERATION_TIME: f64 = 0.02;

#[derive(Debug)]
pub(super) struct Needs {
    pub force: Vec<f64>,
    /// The desired velocity, low-passed.
    pub velocity: Vec<f64>,
    acceleration: Vec<f64>,
    dynamics: Dynamics,
}

handhold_solve::copy_in_place!(pub Needs { plain: force, velocity; scratch: acceleration, dynamics; });

impl Needs {
    pub fn new(plan: &Body) -> Self {
        let [force, velocity, acceleration] = [(); 3].map(|()| vec![0.0; plan.model().dof()]);
        Self { force, velocity, acceleration, dynamics: Dynamics::new(plan.model()) }
    }

    pub fn update(&mut self, plan: &Body, kinematics: &Kinematics, motors: &[Motor], period: f64) {
        let (model, share) = (plan.model(), low_pass(period, ACCELERATION_TIME));
        for ((acceleration, velocity), desired) in
            self.acceleration.iter_mut().zip(&mut self.velocity).zip(&plan.state.velocity)
        {
            let change = flushed(desired - *velocity) * share;
            (*acceleration, *velocity) = (change / period, *velocity + change);
        }
        self.dynamics.update(model, kinematics);
        self.dynamics.inverse(model, kinematics, &self.velocity, &self.acceleration, &mut self.force);
        for ((force, acceleration), motor) in self.force[BASE..].iter_mut().zip(&self.acceleration[BASE..]).zip(motors)
        {
            *force += motor.rotor_inertia * acceleration;
        }
        for load in &plan.state.stance.loads {
            let point = kinematics.link_point(model, load.link, &load.point.into());
            let wrench = kinematics.force_at(-Vec3::from(load.force), &point);
            kinematics.add_generalised_force(model, model.links[load.link.0].body, &wrench, &mut self.force);
        }
    }
}
