//! One module for each command.

mod bench;
mod drive;
mod export;
mod generate;
mod info;
mod init;
pub mod options;
mod planes;
mod region;
mod replay;
#[cfg(feature = "ros2")]
mod ros2;
mod run;
mod soak;
mod stress;
mod study;
#[cfg(feature = "console")]
mod teleop;
mod xacro;

use crate::output::Failure;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run a scene with its scripted operator
    Run(run::Args),
    /// Run a scene's operator against a robot: the simulated one, a Unitree G1, or your own
    Drive(drive::Args),
    /// Drive the robot live, from a browser or a headset
    #[cfg(feature = "console")]
    Teleop(teleop::Args),
    /// Play a recording again, with the same settings or others
    Replay(replay::Args),
    /// Turn recordings into a data set for learning
    Export(export::Args),
    /// Repeat the paper's experiments in MuJoCo, and write a report
    Study(study::Args),
    /// Draw random scenes from a seed, for your own trials
    Generate(generate::Args),
    /// Find the region of CoM positions that a stance can hold, with its margin and gradients
    Region(region::Args),
    /// Find the planar regions of a point cloud or a depth image
    Planes(planes::Args),
    /// Show a robot's mass, joints and limits, and anything suspect in its files
    Info(info::Args),
    /// Draft a robot profile from a URDF, xacro or MJCF file
    Init(init::Args),
    /// Run as a ROS 2 node, over DDS
    #[cfg(feature = "ros2")]
    Ros2(ros2::Args),
    /// Time the exact region beside the paper's methods, the tick by stage, and the whole cycle
    Bench(bench::Args),
    /// Check the solver on seeded degenerate stances, each by its own certificate
    Stress(stress::Args),
    /// Drive a scene with a hostile operator, and check every promise of the loop
    Soak(soak::Args),
}

impl Command {
    pub fn run(self) -> Result<(), Failure> {
        match self {
            Self::Run(args) => run::run(args),
            Self::Drive(args) => drive::run(args),
            #[cfg(feature = "console")]
            Self::Teleop(args) => teleop::run(args),
            Self::Replay(args) => replay::run(args),
            Self::Export(args) => export::run(args),
            Self::Study(args) => study::run(args),
            Self::Generate(args) => generate::run(args),
            Self::Region(args) => region::run(args),
            Self::Planes(args) => planes::run(args),
            Self::Info(args) => info::run(args),
            Self::Init(args) => init::run(args),
            #[cfg(feature = "ros2")]
            Self::Ros2(args) => ros2::run(args),
            Self::Bench(args) => bench::run(args),
            Self::Stress(args) => stress::run(args),
            Self::Soak(args) => soak::run(args),
        }
    }
}
