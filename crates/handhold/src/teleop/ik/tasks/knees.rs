//! On a robot, each knee stays bent. A leg that is all but straight is a strut: its motors neither set nor feel the force
//! along it, so a millimetre of error tips the robot.
//!
//! ```text
//! straightening v_j ≤ gain · (bend - least bend)      [rad/s]
//! ```

use crate::teleop::body::Body;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use handhold_robot::{BASE, Humanoid};

/// The least bend, in radians, and as a share of the bend at standing.
const LEAST_BEND: f64 = 0.55;
const STANDING_SHARE: f64 = 0.85;
/// A knee closes on that at this rate, per second, and returns at no more than this speed, in rad/s.
const GAIN: f64 = 5.0;
const RETURN_SPEED: f64 = 0.3;
const WEIGHT: f64 = 1e5;

#[derive(Debug)]
pub(super) struct Knees;

impl Task for Knees {
    const NEED: Need = Need::limits(2);

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let body = view.body;
        for knee in body.ease.knees.iter().filter(|_| body.is_a_robot()) {
            let bend = (knee.straight - body.positions()[knee.joint]) * knee.turn.signum();
            let bound = (GAIN * (bend - LEAST_BEND.min(STANDING_SHARE * knee.turn.abs()))).max(-RETURN_SPEED);
            if bound < body.settings.max_joint_speed {
                let limit = out.limit(knee.joint, bound, WEIGHT);
                out.rows.problem.limit(limit)[BASE + knee.joint] = knee.turn.signum();
            }
        }
    }
}
