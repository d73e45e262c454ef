//! `handhold info`.

use crate::output::{self, Failure};
use handhold::{Configuration, Error, Robot};
use handhold_robot::{Kinematics, check, files};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// A URDF or xacro file, a robot profile, or a built-in robot's name
    robot: PathBuf,
    /// Joint names and positions, in JSON or TOML, at which to find the CoM and gravity torques
    #[arg(long, value_name = "FILE")]
    joints: Option<PathBuf>,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let robot = open(&args.robot)?;
    let (mut posture, mut warnings) = (robot.standing(), handhold_import::suspects(&robot));
    if let Some(path) = &args.joints {
        place(&robot, path, &mut posture, &mut warnings).map_err(|error| error.in_file(path))?;
    }
    let kinematics = Kinematics::new(robot.model(), &posture);
    output::warn(&warnings);
    if !args.json {
        return output::print(table(&robot, &posture, &kinematics));
    }
    let joints = robot.joints().iter().enumerate().map(|(index, joint)| {
        json!({
            "name": joint.name,
            "prismatic": joint.prismatic,
            "lower": joint.lower,
            "upper": joint.upper,
            "speed_limit": joint.speed_limit,
            "torque_limit": joint.torque_limit,
            "position": posture.joints[index],
            "gravity_torque": kinematics.gravity_torque(robot.model(), index),
        })
    });
    output::print_json(&json!({
        "name": robot.name(),
        "mass": robot.mass(),
        "com": kinematics.com.as_slice(),
        "joints": joints.collect::<Vec<Value>>(),
        "warnings": warnings,
    }))
}

fn open(path: &Path) -> Result<Robot, Error> {
    let extension = path.extension().map(|extension| extension.to_string_lossy().to_lowercase());
    let is_urdf = match extension.as_deref() {
        Some("urdf" | "xacro") => true,
        _ => path.is_file() && files::read_text(path)?.trim_start().starts_with('<'),
    };
    if is_urdf { Robot::from_urdf(path) } else { Robot::open(path) }
}

fn place(robot: &Robot, path: &Path, posture: &mut Configuration, warnings: &mut Vec<String>) -> Result<(), Error> {
    for (name, position) in files::read::<BTreeMap<String, f64>>(path)? {
        let index = robot.joint(&name)?;
        check::finite(&name, &[position])?;
        warnings.extend(robot.joints()[index].complaint(position));
        posture.joints[index] = position;
    }
    Ok(())
}

fn table(robot: &Robot, posture: &Configuration, kinematics: &Kinematics) -> String {
    let (name, mass, joints, com) = (robot.name(), robot.mass(), robot.joints(), kinematics.com);
    let width = joints.iter().map(|joint| joint.name.chars().count()).fold(5, usize::max).min(60);
    let headings = ["lower", "upper", "max speed", "max torque", "position", "gravity"];
    let row =
        |name: &str, cells: [String; 6]| format!("{name:width$}{}", cells.map(|cell| format!("{cell:>12}")).concat());
    let mut lines = vec![
        format!("{name}: {mass:.3} kg, {} links, {} joints", robot.link_specs().len(), joints.len()),
        format!("CoM at ({:.4}, {:.4}, {:.4}) m\n", com.x, com.y, com.z),
        row("Joint", headings.map(String::from)),
    ];
    for (index, joint) in joints.iter().enumerate() {
        let gravity = kinematics.gravity_torque(robot.model(), index);
        let cells = [joint.lower, joint.upper, joint.speed_limit, joint.torque_limit, posture.joints[index], gravity];
        let cells = cells.map(|value| if value.abs() < check::LARGEST { format!("{value:.3}") } else { "none".into() });
        lines.push(row(&joint.name, cells) + if joint.prismatic { "  slides: m and N" } else { "" });
    }
    lines.push(
        "\nIn rad, rad/s and N·m. Gravity is the torque that holds what a joint carries, with the root held.".into(),
    );
    lines.join("\n")
}
