//! `handhold study`. Each experiment's module runs it, and sets out its results as a [`Section`].

mod ablation;
mod boundary;
mod gravity;
mod impulse;
mod section;

use super::options::word;
use crate::output::{self, Failure};
use crate::page;
use handhold::Error;
use handhold_scene::{Scene, built_in_names};
use section::Section;
use std::num::NonZeroUsize;
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "snake_case")]
enum Experiment {
    /// The mean margin under each kind of retargeting and each law
    Ablation,
    /// The bracing arm's torque margin, with and without retargeting
    Torque,
    /// The largest push that the robot survives, against the margin
    Impulse,
    /// Where the robot fails, against the predicted edge
    Boundary,
    /// How much of the margin's gradient is due to gravity torques. It needs no MuJoCo
    Gravity,
}

#[derive(clap::Args)]
pub struct Args {
    /// The experiments to run
    #[arg(default_values = ["ablation", "torque", "impulse", "boundary", "gravity"])]
    experiments: Vec<Experiment>,
    /// A built-in scene or a scene file. Repeatable [default: the six built-in scenes]
    #[arg(long)]
    scene: Vec<PathBuf>,
    /// Put this robot in the scenes, and scale them to it
    #[arg(long, value_name = "PROFILE")]
    robot: Option<PathBuf>,
    /// Write report.html and a CSV file for each experiment into this folder
    #[arg(long, value_name = "DIR", default_value = "out/study")]
    out: PathBuf,
    /// How many threads to use [default: one for each core]
    #[arg(long)]
    threads: Option<NonZeroUsize>,
    /// The seed of the random configurations
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Print every experiment's rows as one JSON document
    #[arg(long)]
    json: bool,
}

/// What every experiment is given.
struct Plan {
    scenes: Vec<Scene>,
    threads: usize,
    seed: u64,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let threads = args.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let plan = Plan { scenes: open_scenes(&args)?, threads, seed: args.seed };
    // A folder that cannot be written is found before the work, not after.
    std::fs::create_dir_all(&args.out).map_err(|error| Failure::writing(&args.out, error))?;
    let (report, mut document) = (args.out.join("report.html"), serde_json::Map::new());
    let mut body = "<p>Simulated in MuJoCo, with no hardware. The paper's figures are of another robot.</p>".to_owned();
    let mut runs = ablation::Runs::default();
    for &experiment in &args.experiments {
        let name = word(experiment);
        if document.contains_key(&name) {
            continue;
        }
        let section: Section = match experiment {
            Experiment::Ablation => runs.margins(&plan),
            Experiment::Torque => runs.torques(&plan),
            Experiment::Impulse => impulse::run(&plan),
            Experiment::Boundary => boundary::run(&plan),
            Experiment::Gravity => gravity::run(&plan),
        }?;
        section.write_csv(&args.out.join(format!("{name}.csv")))?;
        body += &section.html();
        output::write(&report, page::page("Handhold: study", &body))?;
        if !args.json {
            output::print(section.text())?;
        }
        document.insert(name, section.records.into());
    }
    if args.json {
        return output::print_json(&document);
    }
    output::print(format_args!("Wrote {}, and a CSV file for each experiment beside it", report.display()))
}

fn open_scenes(args: &Args) -> Result<Vec<Scene>, Error> {
    // For another robot, the two built-in robots' scenes would be nearly the same.
    let usual = if args.robot.is_some() { &["wall", "ceiling", "behind"][..] } else { &built_in_names() };
    let paths = if args.scene.is_empty() { usual.iter().map(PathBuf::from).collect() } else { args.scene.clone() };
    let open = |path: PathBuf| {
        let scene = Scene::open(path)?;
        let scene = if let Some(robot) = &args.robot { scene.for_robot(robot)? } else { scene };
        output::warn(&scene.warnings);
        Ok(scene)
    };
    paths.into_iter().map(open).collect()
}
