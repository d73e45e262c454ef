//! What is suspect in a robot that loads.

use crate::mesh_path;
use handhold_robot::description::{LinkSpec, Solid};
use handhold_robot::{Joint, Robot};
use std::collections::BTreeSet;

/// One sentence for each kind of thing that a robot's owner should look at. It starts with [`Robot::warnings`].
pub fn suspects(robot: &Robot) -> Vec<String> {
    let (model, specs) = (robot.model(), robot.link_specs());
    let joints = |test: &dyn Fn(&Joint) -> bool| -> Vec<&str> {
        robot.joints().iter().filter(|joint| test(joint)).map(|joint| joint.name.as_str()).collect()
    };
    let in_degrees = |joint: &Joint| !joint.prismatic && (40.0..=720.0).contains(&(joint.upper - joint.lower));
    let carrying: BTreeSet<usize> =
        model.bodies[1..].iter().filter(|body| body.carried_mass > 0.0).map(|body| body.joint).collect();
    let idle = (0..model.joints.len()).filter(|joint| !carrying.contains(joint));
    let shapes = specs.iter().flat_map(|link| link.visuals.iter().chain(&link.collisions));
    let meshes =
        shapes.filter_map(|shape| if let Solid::Mesh(name, _) = &shape.solid { Some(name.as_str()) } else { None });
    let missing = meshes.collect::<BTreeSet<_>>().into_iter().filter(|name| mesh_path(robot, name).is_none());
    let findings = [
        ("no torque limit, so taken as unlimited", joints(&|joint| joint.torque_limit.is_infinite())),
        ("no speed limit, so taken as unlimited", joints(&|joint| joint.speed_limit.is_infinite())),
        ("no room between the position limits", joints(&|joint| joint.lower == joint.upper)),
        ("position limits that look like degrees, not radians", joints(&in_degrees)),
        ("joints that carry no mass", idle.map(|joint| model.joints[joint].name.as_str()).collect()),
        (
            "an inertia that no solid has",
            specs.iter().filter(|link| !is_physical(link)).map(|link| &*link.name).collect(),
        ),
        ("meshes not found, which only drawing and `init` use", missing.collect()),
    ];
    let mut suspects = robot.warnings().to_vec();
    suspects.extend((robot.mass() == 0.0).then(|| "the robot has no mass: no link has an <inertial>".to_owned()));
    for (finding, names) in findings.into_iter().filter(|(_, names)| !names.is_empty()) {
        let more = if names.len() > 3 { format!(" and {} more", names.len() - 3) } else { String::new() };
        suspects.push(format!("{finding}: `{}`{more}", names[..names.len().min(3)].join("`, `")));
    }
    suspects
}

/// No principal moment is negative or over the sum of the other two, up to the rounding in a file.
fn is_physical(link: &LinkSpec) -> bool {
    let moments = link.inertia_matrix().symmetric_eigenvalues();
    moments.min() >= -1e-3 * moments.amax() && moments.max() <= 0.505 * moments.sum()
}
