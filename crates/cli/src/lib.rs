//! The `handhold` command, as a function, so that the Python package can offer it too.
//!
//! This crate's library is internal to Handhold and its interface may change. Depend on `handhold`.

mod commands;
mod csv;
mod output;
mod page;
mod play;
mod progress;
mod report;
mod svg;
mod trajectory;

use clap::Parser;
use output::Failure;
use std::ffi::OsString;

/// Stability-aware multi-contact teleoperation for humanoids.
#[derive(Parser)]
#[command(name = "handhold", bin_name = "handhold", version)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

/// Runs a command line, the program's name first. Returns 0, or 2 for bad input, or 1 for any other failure.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(error) => {
            let _ = error.print();
            return if error.use_stderr() { 2 } else { 0 };
        }
    };
    if std::env::var_os("HANDHOLD_SIMD").is_some_and(|choice| choice == "scalar") {
        handhold::use_portable_kernels(true);
    }
    let (message, code) = match arguments.command.run() {
        Ok(()) => return 0,
        Err(Failure::BadInput(error)) => (error.to_string(), 2),
        Err(Failure::Other(message)) => (message, 1),
    };
    output::tell(format_args!("error: {message}"));
    code
}
