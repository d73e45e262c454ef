//! The feet and their steps, as the page draws them. A yaw is measured from the standing posture's, as a step's is.

use crate::live::Footing;
use handhold::{Footfall, Robot, StepStage};
use handhold_robot::Kinematics;
use handhold_robot::spatial::Vec3;
use serde_json::{Value, json};

/// By foot: its sole from above with no yaw, about its middle.
pub fn outlines(robot: &Robot) -> [Vec<[f64; 2]>; 2] {
    let Ok(humanoid) = robot.humanoid() else { return Default::default() };
    let standing = Kinematics::new(robot.model(), &humanoid.standing);
    humanoid.feet.each_ref().map(|foot| {
        let middle = foot.middle();
        let turn = standing.link_pose(robot.model(), foot.link).rotation;
        foot.sole.iter().map(|corner| (turn * (corner - middle)).xy().into()).collect()
    })
}

/// By foot: the middle of its sole, and its yaw.
pub fn places(robot: &Robot, footing: &Footing) -> Value {
    let Ok(humanoid) = robot.humanoid() else { return Value::Null };
    let standing = Kinematics::new(robot.model(), &humanoid.standing);
    let places = humanoid.feet.iter().zip(&footing.feet).map(|(foot, pose)| {
        let ahead = pose.rotation() * (standing.link_pose(robot.model(), foot.link).rotation.transpose() * Vec3::x());
        json!({ "position": pose.position, "yaw_deg": ahead.y.atan2(ahead.x).to_degrees() })
    });
    places.collect()
}

pub fn footfall(robot: &Robot, Footfall { step, normal, margin, stage, preview, .. }: Footfall) -> Value {
    let (stage, obstruction) = match stage {
        StepStage::Possible => ("possible", None),
        StepStage::Refused(obstruction) => ("refused", Some(obstruction.describe(robot))),
        StepStage::Moving => ("moving", None),
        StepStage::Landed => ("landed", None),
        _ => ("checking", None),
    };
    json!({ "step": step, "normal": normal, "margin": margin, "stage": stage, "obstruction": obstruction, "preview": preview })
}
