//! On a robot, a free arm gives way to whatever it runs into. It would otherwise push the robot over.
//!
//! ```text
//! -d · v ≤ speed · (1 - |force| / most) / (|force| / most - onset),    d = force / |force|      [m/s]
//! ```
//!
//! `v` is the velocity of the tip or the elbow that feels the force. An arm cannot feel every push, so the CoM's
//! error counts as a force on them too.

use crate::math::capped;
use crate::teleop::body::Body;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use crate::teleop::notice::Notice;
use handhold_robot::Humanoid;
use handhold_robot::spatial::Vec3;

/// The force that it goes on pushing with, as a multiple of `touch_force`. It slows from this share of that.
const MOST_FORCE: f64 = 1.5;
const ONSET: f64 = 0.6;
/// The CoM's error counts beyond this share of its height, and this share more counts as that force.
const USUAL_ASTRAY: f64 = 0.012;
const MOST_ASTRAY: f64 = 0.02;
/// It draws back at up to this speed, in m/s.
const SPEED: f64 = 0.15;
const WEIGHT: f64 = 1e6;

#[derive(Debug)]
pub(super) struct Obstacles;

impl Task for Obstacles {
    const NEED: Need = Need::limits(4);

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let body @ Body { kinematics, settings, .. } = view.body;
        let (astray, most_astray) =
            (body.feedback.map_or(Vec3::zeros(), |felt| felt.astray), MOST_ASTRAY * body.height());
        let pushed = (astray - capped(astray, USUAL_ASTRAY * body.height())) / most_astray;
        for (key, block) in body.blocks().enumerate().filter_map(|(key, block)| Some((key, block?))) {
            let force = block.force / (MOST_FORCE * settings.touch_force * body.weight()) + pushed;
            let share = force.norm();
            if share > ONSET + 1e-3 {
                let limit = out.limit(key, SPEED * (1.0 - share) / (share - ONSET), WEIGHT);
                let push = kinematics.force_at(-force / share, &kinematics.poses[block.body].point(&block.point));
                kinematics.add_generalised_force(body.model(), block.body, &push, out.rows.problem.limit(limit));
            }
        }
    }

    fn binds(&self, view: &View, key: usize) -> Option<Notice> {
        Some(Notice::Avoiding(view.body.limbs.hands()[key / 2].link, None))
    }
}
