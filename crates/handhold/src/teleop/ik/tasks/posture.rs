//! Each joint drifts toward its position at rest. The waist is the stiffest, and then the legs, so the arms move first.
//!
//! ```text
//! v_j ≈ clamp(rest_j - q_j, ±1)      [rad/s]
//! ```
//!
//! A stiffer joint that is moving away is asked to keep most of that speed too, so that it does not slow a reach.

use crate::teleop::body::Body;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use handhold_robot::{BASE, Humanoid};

const WAIST_WEIGHT: f64 = 15.0;
const LEG_WEIGHT: f64 = 3.0;
const OTHER_WEIGHT: f64 = 0.5;

#[derive(Debug)]
pub(super) struct Posture {
    /// By joint.
    weights: Vec<f64>,
}

impl Task for Posture {
    const NEED: Need = Need::NONE;

    fn new(body: &Body, _: &Humanoid) -> Self {
        let (model, [chest, pelvis]) = (body.model(), body.rest.trunk.map(|part| part.body));
        let mut weights = vec![OTHER_WEIGHT; model.joints.len()];
        body.legs().for_each(|joint| weights[joint] = LEG_WEIGHT);
        for waist in model.branch(chest, pelvis).chain(model.branch(pelvis, chest)) {
            weights[model.bodies[waist].joint] = WAIST_WEIGHT;
        }
        Self { weights }
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let body = view.body;
        for (index, (rest, position)) in
            body.rest.joints.iter().zip(body.positions()).enumerate().filter(|_| !body.held)
        {
            let (back, last) = ((rest - position).clamp(-1.0, 1.0), body.state.velocity[BASE + index]);
            let away = if back * last < 0.0 { last * (1.0 - OTHER_WEIGHT / self.weights[index]) } else { 0.0 };
            out.rows.problem.prefer(BASE + index, back + away, self.weights[index]);
        }
    }
}
