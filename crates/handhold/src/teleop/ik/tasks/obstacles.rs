//! On a robot, a hand gives way to whatever it runs into. It would otherwise push the robot over.
//!
//! ```text
//! -d · v_tip ≤ speed · (1 - |force| / most) / (|force| / most - onset),    d = force / |force|      [m/s]
//! ```

use crate::contact::Limbs;
use crate::teleop::body::Body;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use crate::teleop::notice::Notice;
use handhold_robot::Humanoid;

/// The force that it goes on pushing with, as a multiple of `touch_force`. It slows from this share of that.
const MOST_FORCE: f64 = 1.5;
const ONSET: f64 = 0.6;
/// It draws back at up to this speed, in m/s.
const SPEED: f64 = 0.15;
const WEIGHT: f64 = 1e6;

#[derive(Debug)]
pub(super) struct Obstacles;

impl Task for Obstacles {
    const NEED: Need = Need::limits(2);

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let body @ Body { kinematics, limbs, settings, .. } = view.body;
        for (index, hand) in limbs.iter().enumerate().skip(Limbs::HANDS) {
            let Some(felt) = body.felt(index) else { continue };
            let share = felt.blocked_by.norm() / (MOST_FORCE * settings.touch_force * body.weight());
            if share > ONSET + 1e-3 {
                let limit = out.limit(index, SPEED * (1.0 - share) / (share - ONSET), WEIGHT);
                let push = kinematics.force_at(-felt.blocked_by.normalize(), &hand.tip);
                kinematics.add_generalised_force(body.model(), hand.body, &push, out.rows.problem.limit(limit));
            }
        }
    }

    fn binds(&self, view: &View, index: usize) -> Option<Notice> {
        Some(Notice::Avoiding(view.body.limbs[index].link, None))
    }
}
