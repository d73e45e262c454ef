//! Robots

use crate::boundary::{attempt, choose, given, read_text, succeeds, write_numbers, write_text};
use handhold::{Configuration, Error, Robot};
use std::ffi::c_char;

/// A robot's model and profile.
pub type HandholdRobot = Robot;

/// Opens `g1`, `talos`, or the profile at a path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn handhold_robot_open(name: *const c_char) -> Option<Box<HandholdRobot>> {
    attempt(|| Robot::open(unsafe { read_text(name) }?).map(Box::new))
}

#[unsafe(no_mangle)]
pub extern "C" fn handhold_robot_free(robot: Option<Box<HandholdRobot>>) {
    drop(robot);
}

/// How many joints it has, or 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_robot_joints(robot: Option<&HandholdRobot>) -> usize {
    robot.map_or(0, |robot| robot.joints().len())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn handhold_robot_joint_name(
    robot: Option<&HandholdRobot>,
    joint: u32,
    text: *mut c_char,
    size: usize,
) -> bool {
    succeeds(|| unsafe { write_text(&choose("joint", given(robot)?.joints(), joint)?.name, text, size) })
}

/// Writes its standing posture: the root link's pose, and the joints' positions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn handhold_robot_standing(
    robot: Option<&HandholdRobot>,
    base: Option<&mut [f64; 7]>,
    joints: *mut f64,
    count: usize,
) -> bool {
    succeeds(|| unsafe { write_configuration(&given(robot)?.humanoid()?.standing, given(base)?, joints, count) })
}

/// `joints` is NULL, or has room for `count` numbers.
pub unsafe fn write_configuration(
    from: &Configuration,
    base: &mut [f64; 7],
    joints: *mut f64,
    count: usize,
) -> Result<(), Error> {
    unsafe { write_numbers(&from.joints, joints, count) }?;
    base[..3].copy_from_slice(&from.base.position);
    base[3..].copy_from_slice(&from.base.quaternion_xyzw);
    Ok(())
}
