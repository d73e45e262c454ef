//! A posture can shrink the region faster than the CoM can give way. So just below the minimum margin, which the CoM
//! alone keeps otherwise, the nearest edges' full rates are bounded too.
//!
//! ```text
//! -∇d_i · v ≤ gain · room / (1 - room / reach),    room = d_i - min_margin + below      [m/s]
//! ```
//!
//! A robot cannot brake as fast. So there the bound is gentler and acts from further off, and the CoM is let go on as it
//! was moving: the posture is never asked to outrun it.

use crate::math::level;
use crate::teleop::body::Body;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use handhold_robot::Humanoid;

const EDGES: usize = 3;
/// The bound lies this far below the minimum margin, and acts within this distance of there, in metres.
const BELOW: f64 = 0.0015;
const REACH: f64 = 0.02;
const GAIN: f64 = 15.0;
const ROBOT_REACH: f64 = 0.1;
const ROBOT_GAIN: f64 = 2.5;
const WEIGHT: f64 = 1e7;

#[derive(Debug)]
pub(super) struct Guard;

impl Task for Guard {
    const NEED: Need = Need::limits(EDGES);

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let View { body, com, .. } = *view;
        let (gain, reach) = if body.is_a_robot() { (ROBOT_GAIN, ROBOT_REACH) } else { (GAIN, REACH) };
        for (index, edge) in com.bound.edges.iter().enumerate().take(EDGES).filter(|_| body.settings.bound_margin) {
            let room = edge.distance - body.min_margin() + BELOW;
            if room < reach {
                let bound = gain * room.max(0.0) / (1.0 - room.max(0.0) / reach);
                let bound = if body.is_a_robot() { bound.max(level(edge.normal).dot(&com.velocity)) } else { bound };
                view.region.distance_gradient(body.model(), &body.kinematics, edge.spot, view.gradient);
                out.rows.limit_fall(view.gradient.configuration(), out.limit(index, bound, WEIGHT));
            }
        }
    }
}
