//! The CoM moves sideways as the margin admits, and follows its reference's height with less weight.
//!
//! ```text
//! J_com v ≈ (admitted x, admitted y, reference's climb + cap(gain · height error))      [m/s, in world axes]
//! ```

use crate::teleop::body::Body;
use crate::teleop::ik::task::{GAIN, HALF_WEIGHT_DISTANCE, Need, Task, View, Writer};
use crate::teleop::retarget::paper::POSTURE_GAIN;
use handhold_robot::Humanoid;
use handhold_robot::spatial::Vec3;

const LEVEL_WEIGHT: f64 = 2e4;
/// In a step, no hand may drag the CoM from over the foot that stands.
const STEPPING_WEIGHT: f64 = 2e5;
const HEIGHT_WEIGHT: f64 = 100.0;
/// The CoM must sink as it leaves a foot. That leg would otherwise straighten, and push the robot over like a strut.
const STEPPING_HEIGHT_WEIGHT: f64 = 3e3;

#[derive(Debug)]
pub(super) struct ComTask;

impl Task for ComTask {
    const NEED: Need = Need::tasks(3);

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let View { body, com, retargeter, .. } = *view;
        if body.held {
            return;
        }
        // The CoM's error may be the margin's doing, so its failure is judged by its velocity.
        let unmet = (com.admitted - com.velocity).xy().norm();
        let most = if body.stands() { LEVEL_WEIGHT } else { STEPPING_WEIGHT };
        let weight = out.yielding(most, unmet / (GAIN * HALF_WEIGHT_DISTANCE), unmet);
        let (offset, most) = (&retargeter.paper.offsets.height, body.settings.height_speed);
        let below = com.reference.position.z - body.kinematics.com.z + offset.value.z;
        let climb = com.reference.velocity.z + offset.rate.z + (below * POSTURE_GAIN).min(most).max(-most);
        let height = if view.stride.is_leaving() { STEPPING_HEIGHT_WEIGHT } else { HEIGHT_WEIGHT };
        out.rows.move_com(&Vec3::new(com.admitted.x, com.admitted.y, climb), [weight, weight, height]);
    }
}
