//! The controller: one command for each cycle.

use super::balance::Balancer;
use super::forces::Sharer;
use super::model::Needs;
use super::yielding::Yielding;
use crate::drives::{JointCommand, Motor};
use crate::estimate::{Expected, Tracker};
use crate::teleop::body::Body;
use handhold_robot::BASE;
use handhold_robot::spatial::{Spatial, Vec3};

#[derive(Debug)]
pub(crate) struct Impedance {
    pub command: JointCommand,
    needs: Needs,
    balancer: Balancer,
    sharer: Sharer,
    yielding: Yielding,
}

handhold_solve::copy_in_place!(pub Impedance { plain: balancer; deep: command, needs, sharer, yielding; });

impl Impedance {
    /// Until the first update, its command only damps.
    pub fn new(plan: &Body, motors: &[Motor]) -> Self {
        let mut new = Self {
            command: JointCommand::limp(motors.len()),
            needs: Needs::new(plan),
            balancer: Balancer::default(),
            sharer: Sharer::new(motors.len(), &plan.limbs),
            yielding: Yielding::new(plan),
        };
        new.command.positions.copy_from_slice(plan.positions());
        new.damp(motors);
        new
    }

    /// What the last command counted on.
    pub fn expected(&self) -> Expected<'_> {
        // A hand is one corner, and the hands' come last.
        Expected { needed: &self.needs.force, on_hands: self.forces().last_chunk().copied().unwrap_or_default() }
    }

    /// By corner of the limb table: the force that the last command counts on.
    pub fn forces(&self) -> &[Vec3] {
        &self.sharer.forces
    }

    /// Tracks the desired state. `spared` is, by joint, the share of its torque that its heat leaves it.
    pub fn track(&mut self, plan: &Body, measured: &Tracker, motors: &[Motor], spared: &[f64], period: f64) {
        let (Self { command, needs, balancer, sharer, yielding }, kinematics) = (self, &measured.kinematics);
        needs.update(plan, kinematics, motors, period);
        let [force, moment] = [0, 3].map(|first| Vec3::from_column_slice(&needs.force[first..first + 3]));
        let planned =
            Spatial { linear: force, angular: moment + (kinematics.poses[0].origin - kinematics.com).cross(&force) };
        let wanted = planned + balancer.ask(plan, &needs.velocity, measured, period);
        let available = |joint: usize| motors[joint].available(needs.velocity[BASE + joint]);
        let limits = |joint: usize| {
            let firm = available(joint).min(1e3 * motors[joint].rating);
            [firm, firm * spared[joint]]
        };
        let given = sharer.share(plan, kinematics, &needs.force, &wanted, limits);
        balancer.granted(&(given.linear - planned.linear), plan.model().mass, period);
        yielding.update(plan, measured, motors, period);

        for (index, (motor, joint)) in motors.iter().zip(&plan.model().joints).enumerate() {
            let (position, torque) = (plan.positions()[index] + yielding.offsets[index], sharer.torques[index]);
            if position.is_finite() && torque.is_finite() {
                command.positions[index] = position.max(joint.lower).min(joint.upper);
                command.torques[index] = torque.max(-available(index)).min(available(index));
            }
            let firmness = yielding.firmness[index];
            command.rates[index] = plan.state.velocity[BASE + index];
            (command.stiffness[index], command.damping[index]) =
                (motor.stiffness * firmness, motor.damping * firmness.sqrt());
        }
    }

    /// With no observation to go by, the drives hold the last command still.
    pub fn coast(&mut self) {
        self.command.rates.fill(0.0);
    }

    /// The drives only damp, so the robot sinks.
    pub fn damp(&mut self, motors: &[Motor]) {
        let JointCommand { rates, torques, stiffness, damping, .. } = &mut self.command;
        [rates, torques, stiffness].into_iter().for_each(|values| values.fill(0.0));
        damping.iter_mut().zip(motors).for_each(|(damping, motor)| *damping = motor.damping);
    }
}
