//! The torque that each joint is planned with, from its speed, its heat and what its drive is seen to need.

use crate::contact::Sag;
use crate::drives::{JointCommand, Motor, Observation};
use crate::math::{flushed, low_pass};
use crate::teleop::Loop;
use handhold_robot::BASE;

/// The time constant with which a motor's heat changes what is planned with, in seconds.
const HEAT_TIME: f64 = 2.0;
/// The same of the torque that a drive adds to the model's. That leaves at least this share of what is planned with.
const EXCESS_TIME: f64 = 0.3;
const LEAST_SHARE: f64 = 0.7;
/// A joint is planned with at least this multiple of what its limb's own weight takes, if its motor has that.
const OWN_ROOM: f64 = 1.02;
/// A spent drive is put down to that weight if it takes this share of the motor. Otherwise the joint is blocked.
const HEAVY_SHARE: f64 = 0.5;
/// A motor that sags deeply would lose all trust in the first of these times, and win it back in the second, in seconds.
const DISTRUST_TIME: f64 = 1.0;
const TRUST_TIME: f64 = 200.0;

#[derive(Debug)]
pub(crate) struct Derating {
    /// By joint: the share of its torque that its heat leaves it.
    pub spared: Vec<f64>,
    /// By joint: what its drive adds to the model's torque, which is then not there to plan with.
    excess: Vec<f64>,
    /// By joint: the share that is left by its having sagged.
    trust: Vec<f64>,
}

handhold_solve::copy_in_place!(pub Derating { plain: spared, excess, trust; });

impl Derating {
    pub fn new(joints: usize) -> Self {
        Self { spared: vec![1.0; joints], excess: vec![0.0; joints], trust: vec![1.0; joints] }
    }

    /// Sets the loop's limits, `period` after the last call. Returns the joint that sags furthest, of those in no leg.
    pub fn update(
        &mut self,
        Loop { body: plan, regions, .. }: &mut Loop,
        motors: &[Motor],
        command: &JointCommand,
        seen: &Observation,
        period: f64,
    ) -> Option<Sag> {
        let (share, mut sag) = (plan.settings.torque_share.unwrap_or(1.0), None::<Sag>);
        let states = self.spared.iter_mut().zip(&mut self.excess).zip(&mut self.trust);
        for (joint, (motor, ((spared, excess), trust))) in motors.iter().zip(states).enumerate() {
            let now = seen.temperatures.get(joint).map_or(1.0, |&temperature| motor.spared(temperature));
            *spared += (now - *spared) * low_pass(period, HEAT_TIME);
            let most = motor.available(plan.state.velocity[BASE + joint]);
            let available = most * *spared;
            let (given, own) = (command.torques[joint], regions.present.statics.free_torques[joint]);
            let spring = command.stiffness[joint] * (command.positions[joint] - seen.positions[joint]);
            *excess = flushed(*excess + (spring * given.signum() - *excess) * low_pass(period, EXCESS_TIME));

            let unmet = (given.max(-most).min(most) + spring) * own.signum() - most;
            let depth = if unmet > 0.0 && own.abs() > HEAVY_SHARE * most { unmet / motor.stiffness } else { 0.0 };
            if depth > sag.map_or(0.0, |sag| sag.depth) && plan.legs().all(|leg| leg != joint) {
                sag = Some(Sag { joint, depth });
            }
            let change = period / if depth > Sag::DEEP { -DISTRUST_TIME } else { TRUST_TIME };
            *trust = (*trust + change).clamp(LEAST_SHARE, 1.0);

            let planned = (available - *excess).min(available * share * *trust).max(available * share * LEAST_SHARE);
            // A limb that is too heavy for the reserve is being eased. Meanwhile the rest of the robot needs its region.
            regions.set_limit(joint, planned.max((own.abs() * OWN_ROOM).min(available)));
        }
        sag
    }
}
