//! Each limb that touches stays on its anchor. A sole keeps its orientation too.
//!
//! ```text
//! J v = gain · (anchor - pose)      [m/s and rad/s, in world axes]
//! ```

use crate::rows::{AXES, EXACT};
use crate::teleop::body::Body;
use crate::teleop::ik::task::{GAIN, Need, Task, View, Writer};
use handhold_robot::Humanoid;

#[derive(Debug)]
pub(super) struct Contacts;

impl Task for Contacts {
    const NEED: Need = Need { equalities: 2 * 6 + 2 * 3, ..Need::NONE };

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let kinematics = &view.body.kinematics;
        for limb in view.body.limbs.touching() {
            if limb.patch.is_sole() {
                let (shift, turn) = limb.anchor.pose.error(kinematics);
                out.rows.move_point(limb.body, &kinematics.poses[limb.body].origin, &(shift * GAIN), EXACT);
                out.rows.turn(limb.body, &AXES, &(turn * GAIN), EXACT);
            } else {
                out.rows.move_point(limb.body, &limb.tip, &((limb.anchor.point - limb.tip) * GAIN), EXACT);
            }
        }
    }
}
