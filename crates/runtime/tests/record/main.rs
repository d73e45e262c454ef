//! Recordings: what goes in comes out, and what is damaged gives an error or plays up to the damage.

mod fuzz;

use handhold::{Configuration, Error, Input, Law, Pose, Request, Retarget, Surface, Target};
use handhold_runtime::record::{Recorder, Replay, unused_path};
use handhold_runtime::scene::Scene;
use handhold_runtime::session::Session;
use std::path::Path;

const TICKS: usize = 1013;

/// Records a run with every kind of message, and with input that JSON cannot hold. Gives each tick's configuration.
fn record(path: &Path) -> Vec<Configuration> {
    let scene = Scene::open("g1-wall").unwrap();
    let mut session = Session::new(&scene, false).unwrap();
    let mut recorder = Recorder::create(path, &session).unwrap();
    let step = |tick: u64| {
        let mut input: Input = scene.operator.input(tick / 25 * 50);
        match tick {
            100 => input.hands[0].request = Some(Request::Close),
            200..210 => input.com = [f64::NAN, f64::INFINITY, 0.0],
            300..310 => input.hands[0].target = Target::Pose(Pose { position: [f64::NAN; 3], ..Pose::default() }),
            400..450 => input.hold = true,
            500 => {
                session.see(&[Surface::rectangle([0.5, -0.2, 0.8], [-3.0, 0.1, 1.0], [0.3; 2], 0.6).unwrap()]).unwrap()
            }
            600 => session.teleop.set_retargeting(Retarget::Contact, Law::Paper),
            700.. => input.com[1] = 0.1 / 3.0,
            _ => {}
        }
        session.step(&input);
        recorder.record(&session);
        session.stance().configuration.clone()
    };
    let configurations = (0..TICKS as u64).map(step).collect();
    recorder.finish().unwrap();
    configurations
}

/// Plays no more than `most` ticks.
fn play(path: &Path, most: usize) -> Result<(Replay, Session, Vec<Configuration>), Error> {
    let mut replay = Replay::open(path)?;
    let (mut session, mut configurations) = (Session::new(&replay.scene, false)?, Vec::new());
    while configurations.len() < most && replay.step(&mut session)? {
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
    let session = Session::new(&Scene::open("g1-wall").unwrap(), false).unwrap();
    assert!(Recorder::create_live(&path, &session).unwrap_err().to_string().contains("a.b.mcap: exists already"));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "mine");
    assert_eq!(unused_path(&path), folder.path().join("a.b-2.mcap"));
}

#[test]
#[ignore = "makes the sample for a new version of the format"]
fn write_a_sample() {
    assert_eq!(record(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/recording-new.mcap")).len(), TICKS);
}

/// The sample is never made again: a new version of the format adds its own.
#[test]
fn the_first_version_still_plays() {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/recording-1.mcap");
    let (replay, session, played) = play(&sample, usize::MAX).unwrap();
    let (state, settings) = (session.teleop.state(), session.teleop.settings());
    assert_eq!((played.len(), replay.cut_off, session.scene.name.as_str()), (1013, None, "g1-wall"));
    assert_eq!((settings.retarget, settings.law), (Retarget::Contact, Law::Paper));
    assert_eq!((state.hands[0].closed, session.teleop.surfaces()[0].friction()), (true, 0.6));
    assert!(state.hands[1].pose.position[0] > 0.4 && state.nominal.com[1] > 0.03, "{state:?}");
}
