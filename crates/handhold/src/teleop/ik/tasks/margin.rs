//! The CoM nears each edge no faster than the minimum margin allows. `bound.rs` finds those speeds.
//!
//! ```text
//! n_i · J_com v ≤ speed_i      [m/s]
//! ```

use crate::math::level;
use crate::teleop::body::Body;
use crate::teleop::bound::EDGES;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use handhold_robot::Humanoid;

const WEIGHT: f64 = 1e7;
/// The CoM never moves this fast, so a higher bound needs no row, in m/s.
const SLACK_SPEED: f64 = 1.0;

#[derive(Debug)]
pub(super) struct Margin;

impl Task for Margin {
    const NEED: Need = Need::limits(EDGES);

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let bound = &view.com.bound;
        for (index, (edge, speed)) in bound.edges.iter().zip(bound.speeds).enumerate() {
            if speed < SLACK_SPEED {
                out.rows.limit_com(&level(edge.normal), out.limit(index, speed, WEIGHT));
            }
        }
    }
}
