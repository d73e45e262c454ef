//! One module for each command.

mod info;
mod init;
mod planes;
mod region;

use crate::output::Failure;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Find the region of CoM positions that a stance can hold, with its margin and gradients
    Region(region::Args),
    /// Find the planar regions of a point cloud or a depth image
    Planes(planes::Args),
    /// Show a robot's mass, joints and limits, and anything suspect in its files
    Info(info::Args),
    /// Draft a robot profile from a URDF
    Init(init::Args),
}

impl Command {
    pub fn run(self) -> Result<(), Failure> {
        match self {
            Self::Region(args) => region::run(args),
            Self::Planes(args) => planes::run(args),
            Self::Info(args) => info::run(args),
            Self::Init(args) => init::run(args),
        }
    }
}
