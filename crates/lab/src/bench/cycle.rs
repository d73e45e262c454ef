//! Times whole cycles: the estimator, the tick and the controller, on the simulated robot.

use super::REPLAYS;
use crate::study::simulate;
use handhold::{Assist, Error, HandInput, Input, Observation, Order, Request, StepStage};
use handhold_runtime::{Intent, Quantiles, Reading, RobotLink, Runner, Session, Timings, Truth};
use handhold_scene::Scene;
use serde::Serialize;
use std::time::Duration;

/// The cycles of one run.
#[derive(Clone, Debug, Serialize)]
pub struct CycleTimes {
    /// The scene's name.
    pub scene: String,
    /// Whether the operator only reached, and full assistance did the rest.
    pub assisted: bool,
    /// As they ran, between the simulator's steps. These include the machine's interruptions.
    pub live_us: Quantiles,
    /// What the machine adds: the 99th percentile over the median, of each cycle's time as it ran over its replayed time.
    pub machine_spread: f64,
    /// Each the least of several replays of the same observations.
    pub replayed_us: Quantiles,
    /// The same, together with the look-ahead that follows the command.
    pub with_ahead_us: Quantiles,
    /// The longest replayed cycle in which a step is checked or taken, if there are any.
    pub worst_step_us: Option<f64>,
}

/// What one cycle was given.
struct Frame {
    input: Input,
    observation: Observation,
    order: Option<Order>,
    truth: Option<Truth>,
}

/// A robot that does again what the simulated one did.
struct Tape<'a> {
    period: f64,
    frames: std::slice::Iter<'a, Frame>,
    truth: Option<&'a Truth>,
}

impl RobotLink for Tape<'_> {
    fn period(&self) -> Option<f64> {
        Some(self.period)
    }

    fn read(&mut self, observation: &mut Observation) -> Result<Reading, Error> {
        let Some(frame) = self.frames.next() else { return Ok(Reading::Ended) };
        observation.copy_from(&frame.observation);
        self.truth = frame.truth.as_ref();
        Ok(Reading::Observed(frame.order))
    }

    fn write(&mut self, _: &Session) -> Result<(), Error> {
        Ok(())
    }

    fn truth(&self) -> Option<&Truth> {
        self.truth
    }
}

/// Times a scene as it is scripted. Unless it has steps, it is then timed under full assistance, with no scripted brace.
pub fn cycles(scene: &Scene) -> Result<Vec<CycleTimes>, Error> {
    let mut times = vec![time(scene, None)?];
    if times[0].worst_step_us.is_none() {
        let is_loaded = |side: usize, tick: u64| scene.script.input(tick).hands[side].request == Some(Request::Load);
        let braces = [0, 1].map(|side| (0..scene.ticks()).any(|tick| is_loaded(side, tick)));
        times.push(time(&scene.clone().with_settings(|settings| settings.assist = Assist::Full), Some(braces))?);
    }
    Ok(times)
}

/// `spared` says which hands the operator leaves to assistance.
fn time(scene: &Scene, spared: Option<[bool; 2]>) -> Result<CycleTimes, Error> {
    let (mut run, mut frames, mut live, mut stepping) = (simulate(scene)?, Vec::new(), Vec::new(), Vec::new());
    let first = run.truth.clone();
    for tick in 0..scene.ticks() {
        let mut input = scene.script.input_for(tick, run.teleop());
        for (hand, _) in input.hands.iter_mut().zip(spared.unwrap_or_default()).filter(|&(_, is_spared)| is_spared) {
            *hand = HandInput::default();
        }
        run.tick(&mut Intent::from(input), &mut [])?;
        let (observation, order, truth) = (run.observation.clone(), run.robot_order, run.truth.clone());
        frames.push(Frame { input, observation, order, truth });
        live.push(run.cycle_time);
        let stage = run.teleop().footfall().map(|footfall| footfall.stage);
        stepping.push(matches!(stage, Some(StepStage::Checking | StepStage::Moving)));
    }
    let [mut least, mut whole] = [(); 2].map(|()| vec![Duration::MAX; frames.len()]);
    for _ in 0..REPLAYS {
        let tape = Tape { period: run.cycle.period(), frames: frames.iter(), truth: first.as_ref() };
        let mut replay = Runner::new(scene, tape)?;
        for (frame, (least, whole)) in frames.iter().zip(least.iter_mut().zip(&mut whole)) {
            replay.step(frame.input);
            *least = replay.cycle_time.min(*least);
            *whole = (replay.cycle_time + replay.ahead_time).min(*whole);
        }
    }
    let worst_step = least.iter().zip(stepping).filter_map(|(time, is_stepping)| is_stepping.then_some(time)).max();
    let mut slowdowns: Vec<f64> = live.iter().zip(&least).map(|(live, least)| live.div_duration_f64(*least)).collect();
    slowdowns.sort_by(f64::total_cmp);
    let percentile = |share: usize| slowdowns.get(slowdowns.len() * share / 100).copied().unwrap_or(1.0);
    Ok(CycleTimes {
        scene: scene.name.clone(),
        assisted: spared.is_some(),
        live_us: quantiles(&live),
        machine_spread: percentile(99) / percentile(50),
        replayed_us: quantiles(&least),
        with_ahead_us: quantiles(&whole),
        worst_step_us: worst_step.map(|time| time.as_secs_f64() * 1e6),
    })
}

fn quantiles(times: &[Duration]) -> Quantiles {
    let mut timings = Timings::default();
    times.iter().for_each(|&time| timings.add(time));
    timings.quantiles()
}
