//! Every motion is damped: always a little, more as tasks fail, and hard in a hold.
//!
//! ```text
//! v ≈ 0
//! ```

use crate::teleop::body::Body;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use handhold_robot::Humanoid;

const LEAST: f64 = 1.0;
/// What `maximin` adds, which keeps light joints from racing.
const RETARGETING: f64 = 2.0;
/// This stops a held robot, with a time constant of about 10 ms.
const HOLDING: f64 = 50.0;

#[derive(Debug)]
pub(super) struct Damping;

impl Task for Damping {
    const NEED: Need = Need::NONE;

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let weight =
            LEAST + if view.body.held { HOLDING } else { view.retargeter.maximin.strength * RETARGETING + out.damping };
        (0..view.body.model().dof()).for_each(|index| out.rows.problem.prefer(index, 0.0, weight));
    }
}
