//! `handhold bench`.

use crate::output::{self, Failure};
use crate::progress::Progress;
use handhold_lab::bench::{self, CycleTimes, STAGES, SceneTimes};
use handhold_scene::stance_file::{self, Opened};
use handhold_scene::{Scene, built_in_names};
use serde_json::json;
use std::path::{Path, PathBuf};

/// The scenes whose cycles are timed by default.
const PHYSICS_SCENES: [&str; 5] = ["g1-wall", "g1-ceiling", "g1-behind", "g1-far", "g1-step"];

#[derive(clap::Args)]
pub struct Args {
    /// A stance file to time. Without one, the paper's table is timed along scenes
    stance: Option<PathBuf>,
    /// A scene to time, in place of the built-in ones. Repeatable
    #[arg(long, conflicts_with = "stance")]
    scene: Vec<PathBuf>,
    /// Time whole cycles on the simulated robot, as scripted and under full assistance
    #[arg(long, conflicts_with = "stance")]
    physics: bool,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

pub fn run(Args { stance, scene: mut scenes, physics, json }: Args) -> Result<(), Failure> {
    if let Some(path) = stance {
        return time_stance(&path, json);
    }
    if scenes.is_empty() {
        let names = if physics { &PHYSICS_SCENES[..] } else { &built_in_names() };
        scenes.extend(names.iter().map(PathBuf::from));
    }
    let scenes = scenes.iter().map(Scene::open).collect::<Result<Vec<_>, _>>()?;
    if physics {
        return time_cycles(&scenes, json);
    }
    let progress = Progress::new("timing", Some(scenes.len() as u64));
    let times = scenes.iter().map(|scene| bench::scene(scene).inspect(|_| progress.add(1)));
    let times = times.collect::<Result<Vec<_>, _>>()?;
    drop(progress);
    if json {
        return output::print_json(&json!({ "kernels": handhold::kernel_name(), "scenes": times }));
    }
    output::print(tables(&times))
}

fn time_cycles(scenes: &[Scene], json: bool) -> Result<(), Failure> {
    let progress = Progress::new("timing", Some(scenes.len() as u64));
    let times = scenes.iter().map(|scene| bench::cycles(scene).inspect(|_| progress.add(1)));
    let times = times.collect::<Result<Vec<_>, _>>()?.concat();
    drop(progress);
    if json {
        return output::print_json(&json!({ "kernels": handhold::kernel_name(), "cycles": times }));
    }
    output::print(cycle_table(&times))
}

fn cycle_table(runs: &[CycleTimes]) -> String {
    let mut lines = vec![
        format!("Estimator, tick and controller, in µs, with the {} kernels.\n", handhold::kernel_name()),
        format!("{:22}{:>32}{:>40}{:>16}", "", "as they ran", "each the least of five replays", "with look-ahead"),
        format!("{:22}  median     p99   ratio machine  median     p99   ratio   worst of step   ratio   worst", ""),
    ];
    for CycleTimes { scene, assisted, live_us, machine_spread, replayed_us, with_ahead_us, worst_step_us } in runs {
        let label = format!("{scene}{}", if *assisted { ", assisted" } else { "" });
        let [live, replayed] = [live_us, replayed_us]
            .map(|times| format!("{:8.1}{:8.1}{:8.2}", times.median, times.p99, times.p99 / times.median));
        let step = worst_step_us.map_or(String::new(), |time| format!("{time:8.1}"));
        let whole = format!("{:8.2}{:8.1}", with_ahead_us.p99 / with_ahead_us.median, with_ahead_us.max);
        lines.push(format!("{label:<22}{live}{machine_spread:8.2}{replayed}{:8.1}{step:8}{whole}", replayed_us.max));
    }
    lines.join("\n")
}

fn time_stance(path: &Path, json: bool) -> Result<(), Failure> {
    let Opened { robot, stance, warnings } = stance_file::open(path)?;
    let times = bench::stance(&robot, &stance).map_err(|error| error.in_file(path))?;
    output::warn(&warnings);
    if json {
        return output::print_json(&times);
    }
    let rows = [
        ("Kinematics", times.kinematics_us),
        ("Exact region, cold", times.region_us),
        ("Margin gradient", times.gradient_us),
        ("The paper's gradient", times.paper_gradient_us),
    ];
    output::print(rows.map(|(label, time)| format!("{label:<22}{time:>8.2} µs")).join("\n"))
}

fn tables(scenes: &[SceneTimes]) -> String {
    let row = |label: &str, cell: &dyn Fn(&SceneTimes) -> String| {
        scenes.iter().fold(format!("{label:<22}"), |line, scene| format!("{line}{:>16}", cell(scene)))
    };
    let time = |label: &str, time: &dyn Fn(&SceneTimes) -> f64| row(label, &|scene| format!("{:.1}", time(scene)));
    let mut lines = vec![format!("Times in µs, with the {} kernels.\n", handhold::kernel_name())];
    lines.push(row("", &|scene| scene.scene.clone()));
    lines.push("Region while braced: mean time, and worst margin error in mm".into());
    for (index, label) in ["  exact walk", "  projection", "  18 directions", "  incremental"].into_iter().enumerate() {
        lines.push(row(label, &|scene| {
            let method = &scene.methods[index];
            format!("{:.1} {:>6.2}", method.mean_us, method.worst_margin_error * 1e3)
        }));
    }
    lines.push("Margin gradient".into());
    lines.push(time("  exact", &|scene| scene.gradient_us));
    lines.push(time("  the paper's", &|scene| scene.paper_gradient_us));
    lines.push("Whole tick, each the least of five replays".into());
    lines.push(time("  median", &|scene| scene.median_tick_us));
    lines.push(time("  median while braced", &|scene| scene.braced_tick_us));
    lines.push(time("  worst", &|scene| scene.worst_tick_us));
    lines.push(time("  worst / median", &|scene| scene.worst_tick_us / scene.median_tick_us));
    lines.push("Mean stage of a braced tick".into());
    let stages = STAGES.iter().enumerate();
    lines.extend(stages.map(|(index, stage)| time(&format!("  {stage}"), &|scene| scene.stages_us[index].1)));
    lines.join("\n")
}
