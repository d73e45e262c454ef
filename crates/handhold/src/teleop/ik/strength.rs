//! Keeps the arms and the trunk where their motors can hold them with no help from a contact.
//!
//! Past that point a free limb would make the region vanish all at once, and a bracing one could not be unloaded.

use super::key;
use super::rows::Rows;
use crate::Gradient;
use crate::stability::engine::Engine;
use crate::teleop::Notice;
use crate::teleop::footing::Planted;
use handhold_robot::Model;
use handhold_solve::qp::Limit;

pub(super) const MOST_ROWS: usize = 6;
/// As shares of a motor's limit: the load at which its row starts, and the load that it may reach. The rest is
/// for moving the limb.
const WATCHED_FROM: f64 = 0.75;
const HIGHEST: f64 = 0.85;
/// The load closes on that at this rate, and is shed no faster than this, per second.
const GAIN: f64 = 6.0;
const SHEDDING: f64 = 0.5;
const WEIGHT: f64 = 1e6;

#[derive(Debug)]
pub(crate) struct Strength {
    /// The joints that are in neither leg.
    joints: Vec<usize>,
}

impl Strength {
    pub fn new(model: &Model, feet: &[Planted; 2]) -> Self {
        let legs = || feet.iter().flat_map(|foot| model.chain(foot.body)).map(|body| model.bodies[body].joint);
        Self { joints: (0..model.joints.len()).filter(|&joint| legs().all(|leg| leg != joint)).collect() }
    }

    pub fn add_rows(&self, rows: &mut Rows, engine: &mut Engine, gradient: &mut Gradient) {
        let (model, mut count) = (rows.model, 0);
        for &joint in &self.joints {
            let load = engine.statics.free_torques[joint].abs() / model.joints[joint].torque_limit;
            if load > WATCHED_FROM + 1e-3 && count < MOST_ROWS {
                // The bound grows without end toward the lighter loads, so that it switches on unnoticed.
                let room = HIGHEST - load;
                let bound = (GAIN * room / (1.0 - room.max(0.0) / (HIGHEST - WATCHED_FROM))).max(-SHEDDING);
                engine.reserve_gradient(model, rows.kinematics, joint, gradient);
                let limit = Limit { key: key::STRENGTH + joint, bound, weight: WEIGHT };
                rows.limit_fall(gradient.configuration(), limit);
                count += 1;
            }
        }
    }

    /// The joint that an active inequality spares, if it is one of these and the motor is all but at its limit.
    pub fn notice(model: &Model, engine: &Engine, key: usize) -> Option<Notice> {
        let joint = key.checked_sub(key::STRENGTH).filter(|&joint| joint < model.joints.len())?;
        let load = engine.statics.free_torques[joint].abs() / model.joints[joint].torque_limit;
        (load > HIGHEST - 0.02).then_some(Notice::AtTorqueLimit(joint))
    }
}
