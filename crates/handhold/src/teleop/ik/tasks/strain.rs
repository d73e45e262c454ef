//! A joint that nears a stop, or a knee or an elbow that nears straight, is pushed back, so that others take over.
//!
//! ```text
//! v_j ≈ -speed · x_j,    with the weight  x_j² (1 + wall · x_j⁴)      [rad/s]
//! ```
//!
//! `x` is the strain, from -1 to 1. Halfway in, the push costs a hand a fraction of a millimetre.

use crate::teleop::body::Body;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use handhold_robot::{BASE, Humanoid};

const WEIGHT: f64 = 150.0;
/// In rad/s.
const SPEED: f64 = 1.2;
/// How much steeper the push grows near the end. An ankle on its stop tips its foot, so a leg outweighs the CoM there.
const WALL: f64 = 3.0;
const LEG_WALL: f64 = 30.0;

#[derive(Debug)]
pub(super) struct Strain {
    /// By joint.
    walls: Vec<f64>,
}

impl Task for Strain {
    const NEED: Need = Need::NONE;

    fn new(body: &Body, _: &Humanoid) -> Self {
        let mut walls = vec![WALL; body.model().joints.len()];
        body.legs().for_each(|joint| walls[joint] = LEG_WALL);
        Self { walls }
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let body = view.body;
        for (joint, &position) in body.positions().iter().enumerate().filter(|_| !body.held) {
            let strain = body.ease.strain(joint, position);
            if strain != 0.0 {
                let weight = WEIGHT * strain * strain * (1.0 + self.walls[joint] * strain.powi(4));
                out.rows.problem.prefer(BASE + joint, -SPEED * strain, weight);
            }
        }
    }
}
