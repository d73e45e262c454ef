//! A change of velocity has a price, which smooths the motions that the tasks leave free.
//!
//! ```text
//! v ≈ last v
//! ```

use crate::teleop::body::Body;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use handhold_robot::Humanoid;

/// Per second of the period.
const WEIGHT: f64 = 0.5;

#[derive(Debug)]
pub(super) struct Inertia;

impl Task for Inertia {
    const NEED: Need = Need::NONE;

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        for (index, &last) in view.body.state.velocity.iter().enumerate() {
            out.rows.problem.prefer(index, last, WEIGHT / view.body.settings.period);
        }
    }
}
