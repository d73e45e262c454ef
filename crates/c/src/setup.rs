//! What a tick or a cycle starts from

use crate::boundary::{attempt, given, read_text, succeeds};
use crate::robot::HandholdRobot;
use handhold::{Error, Settings, Setup, Surface};
use std::ffi::c_char;

/// A robot, its settings and its world.
pub struct HandholdSetup {
    pub robot: HandholdRobot,
    pub setup: Setup,
}

/// The robot stands at the origin, on a floor of this friction. `settings` is a JSON object of the settings to change
/// from the profile's, or NULL for none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn handhold_setup_new(
    robot: Option<&HandholdRobot>,
    friction: f64,
    settings: *const c_char,
) -> Option<Box<HandholdSetup>> {
    attempt(|| {
        let (robot, mut setup) = (given(robot)?.clone(), Setup::default());
        let text = if settings.is_null() { "{}" } else { unsafe { read_text(settings) }? };
        let keys = serde_json::from_str(text).map_err(|error| Error::at("settings", error))?;
        (setup.settings, setup.friction) = (Settings::layered(&robot, &keys)?, friction);
        Ok(Box::new(HandholdSetup { robot, setup }))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn handhold_setup_free(setup: Option<Box<HandholdSetup>>) {
    drop(setup);
}

/// Adds a rectangle to brace on. `size` is its width, which is level, and then its height.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_setup_add_surface(
    setup: Option<&mut HandholdSetup>,
    center: Option<&[f64; 3]>,
    normal: Option<&[f64; 3]>,
    size: Option<&[f64; 2]>,
    friction: f64,
) -> bool {
    succeeds(|| {
        let surface = Surface::rectangle(*given(center)?, *given(normal)?, *given(size)?, friction)?;
        given(setup).map(|setup| setup.setup.surfaces.push(surface))
    })
}
