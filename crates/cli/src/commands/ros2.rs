//! `handhold ros2`.

use super::options::parse;
use crate::output::{self, Failure};
use handhold::{Assist, Robot};
use handhold_ros2::{Environment, Link, Names, Options};
use handhold_scene::Scene;
use signal_hook::consts::{SIGINT, SIGTERM};
use std::path::PathBuf;
use std::sync::Arc;

#[derive(clap::Args)]
pub struct Args {
    /// A scene file or a built-in scene, for its robot, settings and surfaces. Its operator is not used
    #[arg(required_unless_present = "robot")]
    scene: Option<PathBuf>,
    /// In place of a scene: g1, talos or a profile, with no surfaces but those seen in point clouds
    #[arg(long, value_name = "PROFILE", conflicts_with = "scene")]
    robot: Option<PathBuf>,
    /// Start standing at the origin, and use no measurements. Never with a real robot
    #[arg(long)]
    no_robot: bool,
    /// Hold the robot when an input is older than this
    #[arg(long, value_name = "SECONDS", default_value_t = 0.25)]
    timeout: f64,
    /// The same for the deadman button, if the gamepad's node sends only changes [default: --timeout]
    #[arg(long, value_name = "SECONDS")]
    joy_timeout: Option<f64>,
    /// Hold the robot when a joint or the base's orientation is further than this from the desired state
    #[arg(long, value_name = "RADIANS", default_value_t = 0.3, conflicts_with = "no_robot")]
    max_error: f64,
    /// How often the desired state is published
    #[arg(long, value_name = "HZ", default_value_t = 250.0)]
    rate: f64,
    /// The frame that is fixed in the world, with z up
    #[arg(long, default_value = "odom")]
    frame: String,
    /// What the names of the desired robot's tf frames start with
    #[arg(long, value_name = "PREFIX", default_value = "desired/")]
    frame_prefix: String,
    /// What the robot does by itself: none, com to place its CoM, or full to brace as well [default: as in the scene]
    #[arg(long, value_parser = parse::<Assist>, value_name = "LEVEL")]
    assist: Option<Assist>,
    /// Work out where a brace would help, and give that in the status
    #[arg(long)]
    suggest: bool,
    /// Write a recording, for `handhold replay`
    #[arg(long, value_name = "FILE.mcap")]
    record: Option<PathBuf>,
    /// Rename a topic, the node (__node) or its namespace (__ns). Repeatable
    #[arg(short, long, value_name = "FROM:=TO")]
    remap: Vec<String>,
    /// Does nothing. Launch files put it before their remappings
    #[arg(long, action = clap::ArgAction::Count)]
    ros_args: u8,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let Args { scene, robot, no_robot, timeout, max_error, rate, frame, frame_prefix, record, remap, .. } = args;
    let options = Options {
        frame,
        frame_prefix,
        rate,
        timeout,
        joy_timeout: args.joy_timeout,
        max_error: (!no_robot).then_some(max_error),
        suggest: args.suggest,
        record,
    };
    options.validate()?;
    let (names, environment) = (Names::new(&remap)?, Environment::read(|name| std::env::var(name).ok())?);
    let scene = match robot {
        Some(path) => {
            let file = serde_json::json!({ "robot": path.to_string_lossy() }).to_string();
            Scene::new("ros2", handhold_robot::files::parse(&file)?, Robot::open(&path)?)?
        }
        None => Scene::open(scene.unwrap_or_default())?,
    };
    let scene = scene.with_settings(|settings| settings.assist = args.assist.unwrap_or(settings.assist));
    output::warn(&scene.warnings);
    output::warn(&environment.warnings);

    let other = |error: &dyn std::fmt::Display| Failure::Other(error.to_string());
    let stop = Arc::default();
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&stop)).map_err(|error| other(&error))?;
    }
    let joined = format!("{} is on ROS domain {}.", names.resolve("~"), environment.domain);
    let link = Link::join(scene, names, &environment, options).map_err(|error| other(&error))?;
    output::tell(joined);
    link.run(&stop, &mut |line| output::tell(line)).map_err(|error| other(&error))
}
