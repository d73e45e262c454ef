//! Times regions, gradients, ticks and cycles. Every figure is in microseconds.

mod cycle;

pub use cycle::{CycleTimes, cycles};

use crate::study::statistics;
use handhold::{Analyzer, Baseline, Error, Method, Robot, Stage, Stance, Teleop};
use handhold_runtime::Runner;
use handhold_scene::Scene;
use serde::Serialize;
use std::hint::black_box;
use std::time::Instant;

/// Each tick's time is its least over this many identical replays, which leaves the machine's noise out.
const REPLAYS: usize = 5;
const METHODS: [(Method, &str); 3] =
    [(Method::Projection, "projection"), (Method::Directions, "directions"), (Method::Incremental, "incremental")];
/// In the order of a tick.
pub const STAGES: [&str; 7] = ["input", "preview", "gradients", "collisions", "ik", "kinematics", "region"];

/// One stance's medians.
#[derive(Clone, Debug, Serialize)]
pub struct StanceTimes {
    /// The poses, the CoM and its Jacobian, with the check of the stance.
    pub kinematics_us: f64,
    /// One exact region from a cold start, given the kinematics.
    pub region_us: f64,
    /// One margin gradient, given the region.
    pub gradient_us: f64,
    /// The paper's gradient.
    pub paper_gradient_us: f64,
}

/// One way to a region, over the braced ticks of a scene.
#[derive(Clone, Debug, Serialize)]
pub struct MethodTimes {
    /// `walk`, or one of the paper's.
    pub method: &'static str,
    /// The mean time, given the kinematics.
    pub mean_us: f64,
    /// The largest difference from the walk's margin, in metres.
    pub worst_margin_error: f64,
}

/// One scene's times.
#[derive(Clone, Debug, Serialize)]
pub struct SceneTimes {
    /// Its name.
    pub scene: String,
    /// The median whole tick.
    pub median_tick_us: f64,
    /// The median of the ticks in which a hand touches.
    pub braced_tick_us: f64,
    /// The longest.
    pub worst_tick_us: f64,
    /// The mean of each of [`STAGES`], over the ticks in which a hand touches.
    pub stages_us: Vec<(&'static str, f64)>,
    /// The walk first.
    pub methods: Vec<MethodTimes>,
    /// The mean time for the exact margin gradient.
    pub gradient_us: f64,
    /// The same for the paper's.
    pub paper_gradient_us: f64,
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    (black_box(work()), started.elapsed().as_secs_f64() * 1e6)
}

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    statistics::median(values).unwrap_or(0.0)
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    statistics::mean(values).unwrap_or(0.0)
}

/// The median time of one call, over batches that last about a tenth of a second in all.
pub fn median_time(mut work: impl FnMut()) -> f64 {
    work();
    let batch = (100.0 / timed(&mut work).1.max(0.05)).ceil();
    let (started, mut times) = (Instant::now(), Vec::new());
    while times.len() < 5 || started.elapsed().as_secs_f64() < 0.1 {
        times.push(timed(|| (0..batch as u32).for_each(|_| work())).1 / batch);
    }
    median(times)
}

/// Times one stance.
pub fn stance(robot: &Robot, stance: &Stance) -> Result<StanceTimes, Error> {
    let (mut analyzer, mut baseline) = (Analyzer::new(robot), Baseline::new(robot, Method::Directions));
    analyzer.solve(stance)?;
    baseline.solve(stance)?;
    Ok(StanceTimes {
        kinematics_us: median_time(|| _ = black_box(analyzer.pose(black_box(stance)))),
        region_us: median_time(|| _ = black_box(analyzer.solve_posed(black_box(stance)))),
        gradient_us: median_time(|| _ = black_box(analyzer.margin_gradient())),
        paper_gradient_us: median_time(|| _ = black_box(baseline.margin_gradient())),
    })
}

/// Times a scene's ticks, and then each method on its braced stances.
pub fn scene(scene: &Scene) -> Result<SceneTimes, Error> {
    let (mut ticks, mut stances) = (vec![(f64::INFINITY, false); scene.ticks() as usize], Vec::new());
    for replay in 0..REPLAYS {
        let mut session = Runner::ideal(scene)?;
        for (tick, (least, braced)) in ticks.iter_mut().enumerate() {
            session.step(scene.script.input_for(tick as u64, session.teleop()));
            *least = least.min(session.tick_time.as_secs_f64() * 1e6);
            *braced = session.teleop().state().hands.iter().any(|hand| hand.phase.touches());
            let loaded = session.teleop().state().hands.iter().any(|hand| hand.phase == handhold::Phase::Loaded);
            stances.extend((replay == 0 && loaded).then(|| session.stance().clone()));
        }
    }
    let (methods, [gradient_us, paper_gradient_us]) = methods(&scene.robot, &stances)?;
    Ok(SceneTimes {
        scene: scene.name.clone(),
        median_tick_us: median(ticks.iter().map(|tick| tick.0)),
        braced_tick_us: median(ticks.iter().filter(|tick| tick.1).map(|tick| tick.0)),
        worst_tick_us: ticks.iter().map(|tick| tick.0).fold(0.0, f64::max),
        stages_us: stages(scene)?,
        methods,
        gradient_us,
        paper_gradient_us,
    })
}

fn stages(scene: &Scene) -> Result<Vec<(&'static str, f64)>, Error> {
    let mut least = vec![[f64::INFINITY; STAGES.len()]; scene.ticks() as usize];
    for _ in 0..2 {
        let mut teleop = Teleop::new(&scene.robot, &scene.setup)?;
        for (tick, least) in least.iter_mut().enumerate() {
            let (input, mut last) = (scene.script.input_for(tick as u64, &teleop), Instant::now());
            let state = teleop.tick_in_stages(&input, |stage: Stage| {
                let since = std::mem::replace(&mut last, Instant::now());
                least[stage as usize] = least[stage as usize].min((last - since).as_secs_f64() * 1e6);
            });
            if !state.hands.iter().any(|hand| hand.phase.touches()) {
                least.fill(f64::INFINITY);
            }
        }
    }
    least.retain(|times| times[0].is_finite());
    Ok(STAGES
        .into_iter()
        .enumerate()
        .map(|(stage, name)| (name, mean(least.iter().map(|times| times[stage]))))
        .collect())
}

/// By stance: the margin, and the least times for the region and the gradient over two passes.
fn passes(
    stances: &[Stance],
    mut solve: impl FnMut(&Stance) -> Result<[f64; 3], Error>,
) -> Result<Vec<[f64; 3]>, Error> {
    let mut rows = stances.iter().map(&mut solve).collect::<Result<Vec<_>, _>>()?;
    for (row, stance) in rows.iter_mut().zip(stances) {
        let [_, region, gradient] = solve(stance)?;
        *row = [row[0], row[1].min(region), row[2].min(gradient)];
    }
    Ok(rows)
}

fn methods(robot: &Robot, stances: &[Stance]) -> Result<(Vec<MethodTimes>, [f64; 2]), Error> {
    let mut analyzer = Analyzer::new(robot);
    let exact = passes(stances, |stance| {
        analyzer.pose(stance)?;
        let (margin, time) = timed(|| analyzer.solve_posed(stance).margin());
        Ok([margin.unwrap_or(0.0), time, timed(|| analyzer.margin_gradient().is_some()).1])
    })?;
    let column = |rows: &[[f64; 3]], index: usize| mean(rows.iter().map(|row| row[index]));
    let mut times = vec![MethodTimes { method: "walk", mean_us: column(&exact, 1), worst_margin_error: 0.0 }];
    let mut gradients = [column(&exact, 2), 0.0];
    for (method, name) in METHODS {
        let mut baseline = Baseline::new(robot, method);
        let rows = passes(stances, |stance| {
            baseline.pose(stance)?;
            let (margin, time) = timed(|| baseline.solve_posed(stance).margin());
            let gradient = timed(|| method == Method::Directions && baseline.margin_gradient().is_some());
            Ok([margin.unwrap_or(0.0), time, gradient.1])
        })?;
        let worst_margin_error =
            rows.iter().zip(&exact).map(|(row, exact)| (row[0] - exact[0]).abs()).fold(0.0, f64::max);
        times.push(MethodTimes { method: name, mean_us: column(&rows, 1), worst_margin_error });
        gradients[1] = if method == Method::Directions { column(&rows, 2) } else { gradients[1] };
    }
    Ok((times, gradients))
}
