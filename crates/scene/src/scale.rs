//! Fits a scene that was made for one robot to another, by the places of their shoulders and the lengths of their arms.

use crate::file::{HandKey, SceneFile};
use handhold::{Error, Robot};
use handhold_robot::Kinematics;
use handhold_robot::spatial::Vec3;

/// A standing robot's proportions.
struct Build {
    /// Left, then right.
    shoulders: [Vec3; 2],
    arm: f64,
    com: Vec3,
}

impl Build {
    fn of(robot: &Robot) -> Result<Self, Error> {
        let (model, humanoid) = (robot.model(), robot.humanoid()?);
        let kinematics = Kinematics::new(model, &humanoid.standing);
        let arms = [0, 1].map(|side| humanoid.shoulder_and_reach(model, &kinematics, side));
        Ok(Self {
            shoulders: arms.map(|(shoulder, _)| shoulder),
            arm: 0.5 * (arms[0].1 + arms[1].1),
            com: kinematics.com,
        })
    }
}

pub(crate) fn fit(file: &mut SceneFile, from: &Robot, to: &Robot) -> Result<(), Error> {
    let (from, to) = (Build::of(from)?, Build::of(to)?);
    let (reach, height) = (to.arm / from.arm, to.com.z / from.com.z);
    // The legs must allow the lean, whatever the arms could reach.
    let lean = reach.min(height);
    let place_by = |side: usize, point: &mut [f64; 3]| {
        *point = (to.shoulders[side] + (Vec3::from(*point) - from.shoulders[side]) * reach).into();
    };
    let place = |point: &mut [f64; 3]| place_by(usize::from(point[1] < 0.0), point);
    for panel in &mut file.surfaces {
        place(&mut panel.center);
        panel.size = panel.size.map(|length| length * reach);
    }
    for polygon in &mut file.polygons {
        // All its corners go by one shoulder, so that it stays flat.
        let side = usize::from(polygon.corners.iter().map(|corner| corner[1]).sum::<f64>() < 0.0);
        polygon.corners.iter_mut().for_each(|corner| place_by(side, corner));
    }
    file.camera.offset = file.camera.offset.map(|length| length * height);
    file.object.iter_mut().for_each(|object| place(&mut object.position));
    file.handles.iter_mut().for_each(|rail| place(&mut rail.position));
    for keyframe in &mut file.operator {
        keyframe.step.iter_mut().for_each(|step| step.position = step.position.map(|length| length * height));
        keyframe.walk.iter_mut().for_each(|walk| walk.position = walk.position.map(|length| length * height));
        keyframe.com = keyframe.com.map(|offset| offset.map(|length| length * lean));
        for key in [&mut keyframe.left_hand, &mut keyframe.right_hand] {
            if let Some(HandKey(Some(target))) = key {
                place(&mut target.position);
            }
        }
    }
    for foothold in [&mut file.footholds.left, &mut file.footholds.right] {
        foothold.offset = foothold.offset.map(|length| length * height);
    }
    file.start = None;
    Ok(())
}
