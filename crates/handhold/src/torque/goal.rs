//! The controller's own copy of the last sound desired state.

use crate::math::low_pass;
use crate::math::sound;
use crate::stability::{Contact, Stance};
use crate::teleop::State;
use handhold_robot::{Dynamics, Kinematics, LinkId, Model};

/// The time constant of the desired acceleration, which is a difference of velocities, in seconds.
const ACCELERATION_TIME: f64 = 0.005;
/// A state that is not renewed for this long is held still, in seconds.
const STALE_AFTER: f64 = 0.05;

#[derive(Debug)]
pub(super) struct Goal {
    pub stance: Stance,
    pub velocity: Vec<f64>,
    pub acceleration: Vec<f64>,
    /// Never negative.
    pub margin: f64,
    pub kinematics: Kinematics,
    /// Its twists and accelerations are those of the desired motion.
    pub dynamics: Dynamics,
    pub most_contacts: usize,
    time: f64,
    age: f64,
    unused_force: Vec<f64>,
}

impl Goal {
    pub const MOST_LOADS: usize = 8;

    /// Has room for both hands to touch, beside the contacts of `start`, which must be valid.
    pub fn new(model: &Model, start: &State, hands: [LinkId; 2]) -> Self {
        let mut stance = start.stance.clone();
        stance.contacts.reserve(2);
        stance.loads.reserve(Self::MOST_LOADS);
        let mut velocity = start.velocity.clone();
        if velocity.len() != model.dof() || !sound(&velocity) {
            velocity = vec![0.0; model.dof()];
        }
        let others = stance.contacts.iter().filter(|contact| !hands.contains(&contact.link)).count();
        Self {
            velocity,
            acceleration: vec![0.0; model.dof()],
            margin: 0.0,
            kinematics: Kinematics::new(model, &stance.configuration),
            dynamics: Dynamics::new(model),
            most_contacts: stance.contacts.len().max(others + 2),
            time: start.time,
            age: 0.0,
            unused_force: vec![0.0; model.dof()],
            stance,
        }
    }

    /// Takes a state. If it is not sound, holds the last one still and returns false.
    pub fn follow(&mut self, model: &Model, desired: &State, period: f64) -> bool {
        let accepted = self.accepts(model, desired);
        self.age += period;
        if accepted {
            self.stance.configuration.copy_from(&desired.stance.configuration);
            self.stance.contacts.clone_from(&desired.stance.contacts);
            self.stance.loads.clone_from(&desired.stance.loads);
            self.margin = desired.margin.unwrap_or(0.0).max(0.0);
        }
        if accepted && desired.time != self.time {
            let share = low_pass(self.age, ACCELERATION_TIME);
            for ((acceleration, old), &new) in
                self.acceleration.iter_mut().zip(&mut self.velocity).zip(&desired.velocity)
            {
                *acceleration += ((new - *old) / self.age - *acceleration) * share;
                // Subnormal numbers are slow.
                *acceleration = if acceleration.abs() < 1e-12 { 0.0 } else { *acceleration };
                *old = new;
            }
            (self.time, self.age) = (desired.time, 0.0);
        } else if !accepted || self.age > STALE_AFTER {
            self.velocity.fill(0.0);
            self.acceleration.fill(0.0);
        }
        self.kinematics.update(model, &self.stance.configuration);
        // Only the motion is wanted of this pass, so the inertias are left out.
        self.dynamics.inverse(model, &self.kinematics, &self.velocity, &self.acceleration, &mut self.unused_force);
        accepted
    }

    fn accepts(&self, model: &Model, State { stance, velocity, time, .. }: &State) -> bool {
        let placed = |link: LinkId, point: &[f64; 3]| link.0 < model.links.len() && sound(point);
        let usable = |contact: &Contact| {
            placed(contact.link, &contact.point)
                && sound(&contact.normal)
                && contact.normal != [0.0; 3]
                && contact.tangent.is_none_or(|tangent| sound(&tangent))
                && (0.0..=100.0).contains(&contact.friction)
                && contact.max_force.is_none_or(|cap| cap >= 0.0)
        };
        time.is_finite()
            && stance.configuration.is_sound(model.joints.len())
            && velocity.len() == model.dof()
            && sound(velocity)
            && stance.contacts.len() <= self.most_contacts
            && stance.contacts.iter().all(usable)
            && stance.loads.len() <= Self::MOST_LOADS
            && stance.loads.iter().all(|load| placed(load.link, &load.point) && sound(&load.force))
    }
}
