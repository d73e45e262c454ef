//! Each limb that touches stays on its anchor. A sole keeps its orientation too.
//!
//! ```text
//! J v = gain · (anchor - pose)      [m/s and rad/s, in world axes]
//! ```
//!
//! On a robot the anchors move. A correction may only grow gradually, or the joints' limit on acceleration would make
//! it impossible, and the robot would freeze. A limb also meets its surface on the move, and comes to rest as gradually.

use crate::math::capped;
use crate::rows::{AXES, EXACT};
use crate::teleop::body::Body;
use crate::teleop::ik::task::{GAIN, Need, Task, View, Writer};
use handhold_robot::Humanoid;
use handhold_robot::spatial::Vec3;

/// A correction grows by at most these shares of `max_joint_acceleration`: in metres, and as a pure number.
const LINEAR_GROWTH: f64 = 0.02;
const ANGULAR_GROWTH: f64 = 0.1;
/// A limb that has just touched slows by this share of it, in metres.
const STOPPING: f64 = 0.15;

#[derive(Debug)]
pub(super) struct Contacts;

impl Task for Contacts {
    const NEED: Need = Need { equalities: 2 * 6 + 2 * 3, ..Need::NONE };

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let Body { kinematics, limbs, settings, state, .. } = view.body;
        let change = settings.max_joint_acceleration * settings.period;
        for limb in limbs.touching() {
            let (origin, last) =
                (kinematics.poses[limb.body].origin, kinematics.twist(view.body.model(), limb.body, &state.velocity));
            let correction = |error: Vec3, point: &Vec3| {
                let last = last.velocity_at(&(point - kinematics.com));
                let wanted = capped(error * GAIN, last.norm() + LINEAR_GROWTH * change);
                if view.body.is_a_robot() { last + capped(wanted - last, STOPPING * change) } else { wanted }
            };
            if limb.patch.is_sole() {
                let (shift, turn) = limb.anchor.pose.error(kinematics);
                out.rows.move_point(limb.body, &origin, &correction(shift, &origin), EXACT);
                out.rows.turn(
                    limb.body,
                    &AXES,
                    &capped(turn * GAIN, last.angular.norm() + ANGULAR_GROWTH * change),
                    EXACT,
                );
            } else {
                out.rows.move_point(limb.body, &limb.tip, &correction(limb.anchor.point - limb.tip, &limb.tip), EXACT);
            }
        }
    }
}
