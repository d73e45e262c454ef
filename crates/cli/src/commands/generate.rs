//! `handhold generate`.

use crate::output::{self, Failure};
use crate::progress::Progress;
use handhold::{Error, Robot};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A built-in robot or a profile
    #[arg(default_value = "g1")]
    robot: PathBuf,
    /// The first scene's seed. The same seed gives the same scene
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// How many scenes to write, with seeds in a row
    #[arg(long, default_value_t = 1, requires = "out", value_parser = clap::value_parser!(u64).range(1..=100_000))]
    count: u64,
    /// Put each object where only a braced robot gets it
    #[arg(long)]
    far: bool,
    /// Write ROBOT-KIND-SEED.toml into this folder, in place of printing the scene
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(Args { robot: path, seed, count, far, out }: Args) -> Result<(), Failure> {
    let robot = Robot::open(&path)?;
    let source = if path.is_file() { std::path::absolute(&path).unwrap_or(path.clone()) } else { path.clone() };
    let draw = |seed: u64| handhold_scene::random::draw(&robot, &source.to_string_lossy(), seed, far);
    let Some(folder) = out else { return output::print(draw(seed)?.text.trim_end()) };
    std::fs::create_dir_all(&folder).map_err(|error| Failure::writing(&folder, error))?;
    let (progress, stem) = (Progress::new("drawing", Some(count)), path.file_stem().unwrap_or_default().display());
    for seed in (0..count).map(|index| seed.wrapping_add(index)) {
        let drawn = draw(seed)?;
        let file = folder.join(format!("{stem}-{}-{seed}{}.toml", drawn.kind, if far { "-far" } else { "" }));
        if std::fs::read_to_string(&file).is_ok_and(|text| text != drawn.text) {
            return Err(Error::new("is there already, with another scene").in_file(&file).into());
        }
        output::write(&file, drawn.text)?;
        progress.add(1);
    }
    drop(progress);
    output::print(format!("Wrote {count} into {}", folder.display()))
}
