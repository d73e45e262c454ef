//! Writes a robot as a URDF with no shapes, so that Pinocchio or MuJoCo can hold the very same model.

use handhold::Robot;
use handhold_robot::description::{JointKind, LinkSpec};
use handhold_robot::spatial::to_rpy;

/// URDF requires a number for each limit. This one stands for none.
const UNLIMITED: f64 = 1e9;

pub fn write(robot: &Robot) -> String {
    let mut lines = vec![format!("<robot name=\"{}\">", escape(robot.name()))];
    for (index, link) in robot.link_specs().iter().enumerate() {
        let [xx, xy, xz, yy, yz, zz] = link.inertia;
        lines.push(format!("  <link name=\"{}\">", escape(&link.name)));
        if link.mass > 0.0 {
            lines.push(format!("    <inertial><origin xyz=\"{}\"/><mass value=\"{}\"/>", triple(link.com), link.mass));
            lines.push(format!(
                r#"      <inertia ixx="{xx}" ixy="{xy}" ixz="{xz}" iyy="{yy}" iyz="{yz}" izz="{zz}"/></inertial>"#
            ));
        }
        lines.push("  </link>".into());
        lines.extend(joint(robot, index, link).unwrap_or_default());
    }
    lines.join("\n") + "\n</robot>\n"
}

fn joint(robot: &Robot, index: usize, link: &LinkSpec) -> Option<Vec<String>> {
    let (model, parent) = (robot.model(), link.parent.as_deref()?);
    let (above, below) = (&model.links[robot.link(parent).ok()?.0], &model.links[index]);
    let moves = above.body != below.body;
    let (xyz, rpy) = if link.moves() && !moves {
        let rotation = above.placement.rotation.transpose() * below.placement.rotation;
        (above.placement.local(&below.placement.origin).into(), to_rpy(&rotation))
    } else {
        (link.xyz, link.rpy)
    };
    let kind = match link.kind {
        _ if !moves => "fixed",
        JointKind::Prismatic => "prismatic",
        _ if link.range.is_none() => "continuous",
        _ => "revolute",
    };
    let name = if link.joint.is_empty() { format!("{}_fixed", link.name) } else { link.joint.clone() };
    let mut lines = vec![
        format!("  <joint name=\"{}\" type=\"{kind}\">", escape(&name)),
        format!("    <parent link=\"{}\"/><child link=\"{}\"/>", escape(parent), escape(&link.name)),
        format!("    <origin xyz=\"{}\" rpy=\"{}\"/>", triple(xyz), triple(rpy)),
    ];
    if moves {
        let limit = |value: f64| if value > 0.0 { value.min(UNLIMITED) } else { UNLIMITED };
        let effort = limit(robot.joint(&link.joint).map_or(link.effort, |joint| robot.joints()[joint].torque_limit));
        let [lower, upper] = link.range.unwrap_or([-UNLIMITED, UNLIMITED]).map(|end| end.clamp(-UNLIMITED, UNLIMITED));
        let range = if kind == "continuous" { String::new() } else { format!("lower=\"{lower}\" upper=\"{upper}\" ") };
        lines.push(format!("    <axis xyz=\"{}\"/>", triple(link.axis)));
        lines.push(format!("    <limit {range}effort=\"{effort}\" velocity=\"{}\"/>", limit(link.speed)));
        lines.extend(link.mimic.iter().map(|mimic| {
            let (leader, multiplier, offset) = (escape(&mimic.joint), mimic.multiplier, mimic.offset);
            format!("    <mimic joint=\"{leader}\" multiplier=\"{multiplier}\" offset=\"{offset}\"/>")
        }));
    }
    lines.push("  </joint>".into());
    Some(lines)
}

fn triple([x, y, z]: [f64; 3]) -> String {
    format!("{x} {y} {z}")
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
