//! `handhold info`.

use crate::output::{self, Failure};
use handhold::{Configuration, Error, Robot};
use handhold_robot::files::Arguments;
use handhold_robot::{Kinematics, check, files};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// A URDF, xacro or MJCF file, a robot profile, or a built-in robot's name
    robot: PathBuf,
    #[command(flatten)]
    xacro: super::xacro::Xacro,
    /// Joint names and positions, in JSON or TOML, at which to find the CoM and gravity torques
    #[arg(long, value_name = "FILE")]
    joints: Option<PathBuf>,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let robot = open(&args.robot, args.xacro.arguments())?;
    let (mut posture, mut warnings) = (robot.standing(), handhold_import::review(&robot));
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
        "inertia": inertia(&robot, &kinematics),
        "joints": joints.collect::<Vec<Value>>(),
        "warnings": warnings,
    }))
}

fn open(path: &Path, arguments: Arguments) -> Result<Robot, Error> {
    if files::is_robot_file(path) {
        Robot::from_file(path, &arguments)
    } else if arguments.is_empty() {
        Robot::open(path)
    } else {
        Err(Error::new("is no xacro file; a profile takes arguments under `xacro_arguments`").in_file(path))
    }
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

/// Of the whole robot, about its CoM.
fn inertia(robot: &Robot, at: &Kinematics) -> [[f64; 3]; 3] {
    let parts = robot.model().bodies.iter().zip(&at.poses).map(|(body, pose)| {
        let lever = (pose.point(&body.com) - at.com).cross_matrix();
        pose.rotation * body.inertia * pose.rotation.transpose() - lever * lever * body.mass
    });
    parts.sum::<nalgebra::Matrix3<f64>>().into()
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
