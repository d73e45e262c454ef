//! The region of any stance

use crate::boundary::{attempt, given, read_numbers, read_text, succeeds, write_numbers};
use crate::robot::HandholdRobot;
use handhold::{Analyzer, Contact, Error, Pose, Region, Stance};
use std::ffi::c_char;

/// A configuration and its contacts.
pub struct HandholdStance {
    robot: HandholdRobot,
    stance: Stance,
    analyzer: Analyzer,
}

/// The horizontal CoM positions at which the robot can stand still. It lasts until its owner is next changed.
pub type HandholdRegion = Region;

/// The robot's standing posture, with no contacts.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_stance_new(robot: Option<&HandholdRobot>) -> Option<Box<HandholdStance>> {
    attempt(|| {
        let robot = given(robot)?.clone();
        let (stance, analyzer) = (Stance::new(robot.standing(), Vec::new()), Analyzer::new(&robot));
        Ok(Box::new(HandholdStance { robot, stance, analyzer }))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn handhold_stance_free(stance: Option<Box<HandholdStance>>) {
    drop(stance);
}

/// Sets the root link's pose, and the joints' positions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn handhold_stance_place(
    stance: Option<&mut HandholdStance>,
    base: Option<&[f64; 7]>,
    joints: *const f64,
    count: usize,
) -> bool {
    succeeds(|| {
        let (configuration, &[x, y, z, quaternion_xyzw @ ..]) =
            (&mut given(stance)?.stance.configuration, given(base)?);
        unsafe { read_numbers(joints, count, &mut configuration.joints) }?;
        configuration.base = Pose { position: [x, y, z], quaternion_xyzw };
        Ok(())
    })
}

/// Adds a contact at a point in a link's frame. The normal points out of the surface, in world axes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn handhold_stance_add_contact(
    stance: Option<&mut HandholdStance>,
    link: *const c_char,
    point: Option<&[f64; 3]>,
    normal: Option<&[f64; 3]>,
    friction: f64,
) -> bool {
    succeeds(|| {
        let HandholdStance { robot, stance, .. } = given(stance)?;
        let link = robot.link(unsafe { read_text(link) }?)?;
        stance.contacts.push(Contact::new(link, *given(point)?, *given(normal)?, friction));
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn handhold_stance_clear_contacts(stance: Option<&mut HandholdStance>) -> bool {
    succeeds(|| given(stance).map(|stance| stance.stance.contacts.clear()))
}

/// Checks the stance, and finds its exact region.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_stance_solve(stance: Option<&mut HandholdStance>) -> Option<&HandholdRegion> {
    attempt(|| given(stance).and_then(|HandholdStance { stance, analyzer, .. }| analyzer.solve(stance)))
}

/// Writes, by joint, the gradient of the margin that was last solved for. It fails for a region with no area.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn handhold_stance_margin_gradient(
    stance: Option<&mut HandholdStance>,
    joints: *mut f64,
    count: usize,
) -> bool {
    succeeds(|| {
        let gradient = given(stance)?.analyzer.margin_gradient().ok_or_else(|| Error::new("the region has no area"))?;
        unsafe { write_numbers(gradient.joints(), joints, count) }
    })
}

/// The CoM's distance from the boundary: positive inside, negative outside, and NaN for an empty region or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_region_margin(region: Option<&HandholdRegion>) -> f64 {
    region.and_then(Region::margin).unwrap_or(f64::NAN)
}

/// How many vertices it has, or 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_region_vertex_count(region: Option<&HandholdRegion>) -> usize {
    region.map_or(0, |region| region.vertices().len())
}

/// Writes x and y of each vertex, anticlockwise. `count` is twice the number of vertices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn handhold_region_vertices(
    region: Option<&HandholdRegion>,
    values: *mut f64,
    count: usize,
) -> bool {
    succeeds(|| unsafe { write_numbers(given(region)?.vertices().as_flattened(), values, count) })
}
