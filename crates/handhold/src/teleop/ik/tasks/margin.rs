//! The CoM nears each edge no faster than the minimum margin allows. `bound.rs` finds those speeds.
//!
//! ```text
//! n_i · J_com v ≤ speed_i      [m/s]
//! ```
//!
//! On a robot its speed is bounded too, by the room straight ahead, so that no other limit can fling it.

use crate::math::level;
use crate::teleop::body::Body;
use crate::teleop::bound::EDGES;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use handhold_robot::Humanoid;

const WEIGHT: f64 = 1e7;
/// A robot brakes by a little in each tick, and a lower weight would let the other tasks take that little away.
const ROBOT_WEIGHT: f64 = 3e9;
/// All the joints together move the CoM by less than this many times its height for each radian. So a bound that it cannot
/// come to in one tick needs no row.
const MOST_LEVER: f64 = 4.0;

#[derive(Debug)]
pub(super) struct Margin;

impl Task for Margin {
    const NEED: Need = Need::limits(EDGES + 1);

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let (bound, weight) = (&view.com.bound, if view.body.is_a_robot() { ROBOT_WEIGHT } else { WEIGHT });
        let (body, velocity) = (view.body, level(view.com.velocity.xy().into()));
        let most_change = MOST_LEVER * body.height() * body.settings.max_joint_acceleration * body.settings.period;
        for (index, (edge, speed)) in bound.edges.iter().zip(bound.speeds).enumerate() {
            if speed < level(edge.normal).dot(&velocity) + most_change {
                out.rows.limit_com(&level(edge.normal), out.limit(index, speed, weight));
            }
        }
        if let Some(way) = velocity.try_normalize(1e-3).filter(|_| body.is_a_robot() && body.settings.bound_margin) {
            let most = bound.speed_ahead(view.region.room_toward([way.x, way.y]), velocity.norm(), body);
            out.rows.limit_com(&way, out.limit(EDGES, most, ROBOT_WEIGHT));
        }
    }
}
