//! Recordings: what goes in comes out, and what is damaged gives an error or plays up to the damage.

mod export;
mod fuzz;

use handhold::{
    Configuration, Error, Input, Law, Observation, Order, Pose, Reason, Request, Retarget, Surface, Target,
};
use handhold_record::{Options, Recorded, Recorder, Replay, unused_path};
use handhold_runtime::{Ideal, Reading, RobotLink, Runner, Session, Sink};
use handhold_scene::Scene;
use std::path::Path;

const TICKS: usize = 1013;

/// Records a run with every kind of message, and with input that JSON cannot hold. Gives each tick's configuration.
fn record(path: &Path) -> Vec<Configuration> {
    let scene = Scene::open("g1-wall").unwrap();
    let mut session = Runner::ideal(&scene).unwrap();
    let mut recorder = Recorder::create(path, &session, Options::default()).unwrap();
    let step = |tick: u64| {
        let mut input: Input = scene.script.input(tick / 25 * 50);
        match tick {
            100 => input.hands[0].request = Some(Request::Close),
            200..210 => input.com = [f64::NAN, f64::INFINITY, 0.0],
            300..310 => input.hands[0].target = Target::Pose(Pose { position: [f64::NAN; 3], ..Pose::default() }),
            400..450 => input.hold = true,
            500 => {
                session.see(&[Surface::rectangle([0.5, -0.2, 0.8], [-3.0, 0.1, 1.0], [0.3; 2], 0.6).unwrap()]).unwrap()
            }
            600 => session.cycle.teleop_mut().set_retargeting(Retarget::Contact, Law::Paper),
            700.. => input.com[1] = 0.1 / 3.0,
            _ => {}
        }
        session.step(input);
        recorder.record(&session);
        session.stance().configuration.clone()
    };
    let configurations = (0..TICKS as u64).map(step).collect();
    recorder.finish().unwrap();
    configurations
}

/// Plays no more than `most` ticks.
fn play(path: &Path, most: usize) -> Result<(Replay, Runner<Ideal>, Vec<Configuration>), Error> {
    let mut replay = Replay::open(path)?;
    let (mut session, mut configurations) = (Runner::ideal(&replay.scene)?, Vec::new());
    while configurations.len() < most && session.tick(&mut replay, &mut [])? {
        configurations.push(session.stance().configuration.clone());
    }
    Ok((replay, session, configurations))
}

#[test]
fn a_replay_gives_every_tick_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let recorded = record(&folder.path().join("a.mcap"));
    let (replay, _, played) = play(&folder.path().join("a.mcap"), usize::MAX).unwrap();
    assert_eq!((played.len(), replay.first_difference, replay.cut_off), (TICKS, None, None));
    assert!(played == recorded && recorded[0] != recorded[TICKS - 1]);
}

#[test]
fn a_file_is_never_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.b.mcap");
    assert_eq!(unused_path(&path), path);
    std::fs::write(&path, "mine").unwrap();
    let session = Runner::ideal(&Scene::open("g1-wall").unwrap()).unwrap();
    assert!(
        Recorder::create(&path, &session, Options::default())
            .unwrap_err()
            .to_string()
            .contains("a.b.mcap: exists already")
    );
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "mine");
    assert_eq!(unused_path(&path), folder.path().join("a.b-2.mcap"));
}

/// A robot that stands still with restless encoders. It sends one reading that JSON cannot hold, and one order.
struct Restless(fastrand::Rng, u64);

impl RobotLink for Restless {
    fn period(&self) -> Option<f64> {
        Some(0.002)
    }

    fn read(&mut self, observation: &mut Observation) -> Result<Reading, Error> {
        self.1 += 1;
        observation.positions[3] += 1e-4 * (self.0.f64() - 0.5);
        observation.gyroscope[0] = if self.1 == 5 { f64::NAN } else { 0.0 };
        Ok(Reading::Observed((self.1 == 15).then_some(Order::Stop(Reason::Stopped))))
    }

    fn write(&mut self, _: &Session) -> Result<(), Error> {
        Ok(())
    }
}

const DRIVEN_TICKS: u64 = 44;

/// Records a drive, and gives each tick's feed-forward torques.
fn record_drive(path: &Path) -> Vec<Vec<f64>> {
    let scene = Scene::open("g1-wall").unwrap();
    let mut runner = Runner::new(&scene, Restless(fastrand::Rng::with_seed(1), 0)).unwrap();
    let mut recorder = Recorder::create(path, &runner, Options::default()).unwrap();
    let step = |tick| {
        runner.step(scene.script.input(tick));
        recorder.record(&runner);
        runner.cycle.command().torques.clone()
    };
    let torques = (0..DRIVEN_TICKS).map(step).collect();
    recorder.finish().unwrap();
    torques
}

fn play_drive(path: &Path) -> (Replay, Runner<Recorded>, Vec<Vec<f64>>) {
    let mut replay = Replay::open(path).unwrap();
    let mut runner = Runner::new(&replay.scene, Recorded::open(path, replay.period.unwrap()).unwrap()).unwrap();
    let mut torques = Vec::new();
    while runner.tick(&mut replay, &mut []).unwrap() {
        torques.push(runner.cycle.command().torques.clone());
    }
    (replay, runner, torques)
}

#[test]
fn a_drive_s_replay_gives_every_command_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let recorded = record_drive(&folder.path().join("a.mcap"));
    let (replay, _, played) = play_drive(&folder.path().join("a.mcap"));
    assert_eq!((replay.observed, replay.first_difference, replay.cut_off), (true, None, None));
    assert!(played == recorded && recorded[1] != recorded[3]);
}

#[test]
#[ignore = "makes the sample for a new version of the format"]
fn write_a_sample() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/recording-new.mcap");
    assert_eq!(record_drive(&path).len() as u64, DRIVEN_TICKS);
}

#[test]
fn the_second_version_still_plays() {
    let (replay, runner, played) =
        play_drive(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/recording-2.mcap"));
    assert_eq!((played.len() as u64, replay.cut_off, replay.period), (DRIVEN_TICKS, None, Some(0.002)));
    assert_eq!(runner.cycle.status(), handhold::Status::Holding(Reason::Stopped));
    assert_ne!(runner.observation.positions[3], runner.scene.robot.standing().joints[3]);
}

/// The sample is never made again: a new version of the format adds its own.
#[test]
fn the_first_version_still_plays() {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/recording-1.mcap");
    let (replay, session, played) = play(&sample, usize::MAX).unwrap();
    let (state, settings) = (session.teleop().state(), session.teleop().settings());
    assert_eq!((played.len(), replay.cut_off, session.scene.name.as_str()), (1013, None, "g1-wall"));
    assert_eq!((settings.retarget, settings.law), (Retarget::Contact, Law::Paper));
    assert_eq!((state.hands[0].closed, session.teleop().surfaces()[0].friction()), (true, 0.6));
    assert!(state.hands[1].pose.position[0] > 0.4 && state.nominal.com[1] > 0.03, "{state:?}");
}
