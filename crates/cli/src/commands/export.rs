//! `handhold export`.

use crate::output::{self, Failure};
use handhold_record::{Export, ExportError};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(clap::ValueEnum, Clone, Copy)]
enum Format {
    /// LeRobot's version 3.0
    Lerobot,
}

#[derive(clap::Args)]
pub struct Args {
    /// MCAP files, each of which becomes an episode
    #[arg(required = true, value_name = "RECORDING")]
    recordings: Vec<PathBuf>,
    /// The kind of data set
    #[arg(long, default_value = "lerobot")]
    format: Format,
    /// A new or empty folder for it
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Frames in a second
    #[arg(long, default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..=1000))]
    fps: u32,
    /// What the robot does, in words [default: each recording's scene's name]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    task: Option<String>,
    /// Leave out the camera's frames
    #[arg(long)]
    no_video: bool,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

pub fn run(Args { recordings, format: Format::Lerobot, out, fps, task, no_video, json }: Args) -> Result<(), Failure> {
    let stop = Arc::<AtomicBool>::default();
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, stop.clone()).map_err(|error| Failure::Other(error.to_string()))?;
    }
    let exported = Export { fps, task, video: !no_video }.write(&recordings, &out, &|| stop.load(Ordering::Relaxed));
    let exported = exported.map_err(|error| match error {
        ExportError::BadInput(error) => Failure::BadInput(error),
        ExportError::Writing(cause) => Failure::writing(&out, cause),
        ExportError::Stopped => Failure::Other("interrupted, so nothing was exported".into()),
    })?;
    output::warn(&exported.warnings);
    if json {
        return output::print_json(&exported);
    }
    let (episodes, frames, video) =
        (exported.episodes, exported.frames, if exported.video { "with" } else { "without" });
    let plural = if episodes == 1 { "" } else { "s" };
    output::print(format_args!("Wrote {}: {episodes} episode{plural}, {frames} frames, {video} video.", out.display()))
}
