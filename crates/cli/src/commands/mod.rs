//! One module for each command.

mod region;

use crate::output::Failure;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Find the region of CoM positions that a stance can hold, with its margin and gradients
    Region(region::Args),
}

impl Command {
    pub fn run(self) -> Result<(), Failure> {
        match self {
            Self::Region(args) => region::run(args),
        }
    }
}
