//! The tick, for your own whole-body controller

use crate::boundary::{attempt, choose, given, succeeds, write_numbers, write_text};
use crate::input::{HandholdInput, spend};
use crate::region::HandholdRegion;
use crate::robot::write_configuration;
use crate::setup::HandholdSetup;
use handhold::Teleop;
use std::ffi::c_char;

/// The teleoperation loop, and its desired state.
pub type HandholdTeleop = Teleop;

#[unsafe(no_mangle)]
pub extern "C" fn handhold_teleop_new(setup: Option<&HandholdSetup>) -> Option<Box<HandholdTeleop>> {
    attempt(|| given(setup).and_then(|setup| Teleop::new(&setup.robot, &setup.setup)).map(Box::new))
}

#[unsafe(no_mangle)]
pub extern "C" fn handhold_teleop_free(teleop: Option<Box<HandholdTeleop>>) {
    drop(teleop);
}

/// Advances by the setting `period`, which is 1 ms by default.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_teleop_tick(teleop: Option<&mut HandholdTeleop>, input: Option<&mut HandholdInput>) -> bool {
    succeeds(|| {
        given(teleop)?.tick(&spend(given(input)?));
        Ok(())
    })
}

/// Writes the desired pose of the root link, and the joints' positions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn handhold_teleop_configuration(
    teleop: Option<&HandholdTeleop>,
    base: Option<&mut [f64; 7]>,
    joints: *mut f64,
    count: usize,
) -> bool {
    succeeds(|| unsafe {
        write_configuration(&given(teleop)?.state().stance.configuration, given(base)?, joints, count)
    })
}

/// Writes the root link's linear and angular velocity in world axes, and then the joints'. `count` is 6 more than the
/// number of joints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn handhold_teleop_velocity(
    teleop: Option<&HandholdTeleop>,
    values: *mut f64,
    count: usize,
) -> bool {
    succeeds(|| unsafe { write_numbers(&given(teleop)?.state().velocity, values, count) })
}

#[unsafe(no_mangle)]
pub extern "C" fn handhold_teleop_com(teleop: Option<&HandholdTeleop>, com: Option<&mut [f64; 3]>) -> bool {
    succeeds(|| {
        *given(com)? = given(teleop)?.state().com;
        Ok(())
    })
}

/// How far a hand's load has ramped: 0 while it is no contact, and 1 once it bears all that it can. NaN on failure.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_teleop_hand_load(teleop: Option<&HandholdTeleop>, side: u32) -> f64 {
    attempt(|| Ok(choose("side", &given(teleop)?.state().hands, side)?.load)).unwrap_or(f64::NAN)
}

/// The region of the desired state.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_teleop_region(teleop: Option<&HandholdTeleop>) -> Option<&HandholdRegion> {
    attempt(|| given(teleop).map(Teleop::region))
}

/// How many notices the last tick gave, of what limits the robot and what was refused. 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_teleop_notices(teleop: Option<&HandholdTeleop>) -> usize {
    teleop.map_or(0, |teleop| teleop.state().notices.len())
}

/// Writes a notice's code, such as `refused`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn handhold_teleop_notice(
    teleop: Option<&HandholdTeleop>,
    notice: u32,
    text: *mut c_char,
    size: usize,
) -> bool {
    succeeds(|| unsafe { write_text(choose("notice", &given(teleop)?.state().notices, notice)?.code(), text, size) })
}
