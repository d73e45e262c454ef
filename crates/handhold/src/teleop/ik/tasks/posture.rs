//! Each joint drifts toward its position at rest, with the least weight of all.
//!
//! ```text
//! v_j ≈ clamp(rest_j - q_j, ±1)      [rad/s]
//! ```

use crate::teleop::body::Body;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use handhold_robot::{BASE, Humanoid};

const WEIGHT: f64 = 0.5;

#[derive(Debug)]
pub(super) struct Posture;

impl Task for Posture {
    const NEED: Need = Need::NONE;

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let body = view.body;
        for (index, (rest, position)) in
            body.rest.joints.iter().zip(body.positions()).enumerate().filter(|_| !body.held)
        {
            out.rows.problem.prefer(BASE + index, (rest - position).clamp(-1.0, 1.0), WEIGHT);
        }
    }
}
