//! One run after another, each from a reset to the next.

use super::exchange::{Exchange, lock};
use super::seat::Seat;
use super::snapshot::{Progress, Recording};
use crate::{Event, Failure, Options, Tell};
use handhold_record::{self as record, Recorder};
use handhold_runtime::{RealTime, Sink};
use handhold_scene::Scene;
use std::thread::Thread;
use std::time::Duration;

/// A loop that is further behind than this gives that time up, where it would otherwise hurry the robot.
const CATCH_UP: Duration = Duration::from_millis(50);

/// Runs the scene until the console ends. `ready` is told once the first run can start.
pub fn run(
    scene: &Scene,
    options: &Options,
    exchange: &Exchange,
    presenter: &Thread,
    ready: Event,
    tell: Tell,
) -> Result<(), Failure> {
    let mut seat = Seat::new(exchange, presenter);
    let (mut scene, mut ready, mut failures) = (scene.clone(), Some(ready), Vec::new());
    for run in (0..u32::MAX).take_while(|_| exchange.is_running()) {
        let mut runner = options.link.open(&scene)?;
        if options.perceive {
            runner.see(&[])?;
        }
        let path = options.record.as_ref().map(|path| if run == 0 { path.clone() } else { record::unused_path(path) });
        let mut progress = Progress { run, recording: path.as_ref().map(|_| Recording::On), ..Progress::default() };
        let live = record::Options { live: true, observations: options.link.period.is_some() };
        let recorder = match path.as_ref().map(|path| Recorder::create(path, &runner, live)).transpose() {
            Ok(recorder) => recorder,
            Err(error) if run == 0 => return Err(error.into()),
            Err(error) => {
                failures.push(error.to_string());
                progress.recording = Some(Recording::Failed);
                None
            }
        };
        *lock(&exchange.recorded_camera) = recorder.as_ref().map(Recorder::camera);
        ready.take().into_iter().for_each(tell);
        seat.start(&runner, progress, recorder.as_ref().map(Recorder::failure_flag));
        let mut recorders: Vec<Recorder> = recorder.into_iter().collect();
        let mut sinks: Vec<&mut dyn Sink> = recorders.iter_mut().map(|recorder| recorder as _).collect();
        let ran = runner.run(&mut seat, &mut RealTime::new(CATCH_UP), &mut sinks);
        match recorders.pop().map(Recorder::finish).zip(path) {
            Some((Ok(()), path)) => tell(Event::Recorded(path)),
            Some((Err(error), _)) => failures.push(error.to_string()),
            None => {}
        }
        failures.extend(ran.err().map(|error| error.to_string()));
        if !seat.is_reset() || runner.session.link.is_some() {
            break;
        }
        scene = scene.with_settings(|settings| *settings = *runner.teleop().settings());
    }
    if failures.is_empty() { Ok(()) } else { Err(Failure::Other(failures.join("\n"))) }
}
