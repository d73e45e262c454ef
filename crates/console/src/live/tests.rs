//! The pilot's rules, in scene time, and the message reader under seeded fuzzing.

use super::Snapshot;
use super::pilot::Pilot;
use crate::protocol::{Command, Targets};
use handhold::{Notice, Reason, Refusal, Request, Side, Target};
use handhold_record::{Options, Recorder};
use handhold_robot::spatial::Vec3;
use handhold_runtime::{Ideal, Runner, Sink};
use handhold_scene::Scene;
use serde_json::{Value, json};
use std::time::Duration;

const DRIVER: u64 = 1;
const VIEWER: u64 = 2;

struct Rig {
    session: Runner<Ideal>,
    pilot: Pilot,
}

impl Rig {
    fn seated() -> Self {
        let session = Runner::ideal(&Scene::open("g1-wall").unwrap()).unwrap();
        let mut rig = Self { session, pilot: Pilot::default() };
        rig.pilot.start(&rig.session);
        rig.send(DRIVER, Command::Drive);
        rig.drive(50, None);
        assert_eq!(rig.pilot.status().hold, None);
        rig
    }

    fn send(&mut self, client: u64, command: Command) -> bool {
        self.pilot.obey(client, command, Duration::from_millis(self.session.ticks), &mut self.session)
    }

    fn wait(&mut self, ticks: u64) {
        for _ in 0..ticks {
            let intent = self.pilot.intent(Duration::from_millis(self.session.ticks), &self.session);
            self.session.step(intent);
            self.pilot.show(&self.session);
        }
    }

    /// Acts as a page does: it sends these targets, or else those that it was last told.
    fn drive(&mut self, ticks: u64, targets: Option<Targets>) {
        for _ in 0..ticks / 10 {
            let status = self.pilot.status();
            self.send(DRIVER, input(status.epoch, false, targets.unwrap_or(status.targets)));
            self.wait(10);
        }
    }

    fn tip(&self) -> Vec3 {
        self.session.teleop().state().hands[0].pose.position.into()
    }

    fn fastest_joint(&self) -> f64 {
        self.session.teleop().state().velocity.iter().fold(0.0, |most, rate| rate.abs().max(most))
    }
}

fn input(epoch: u32, hold: bool, targets: Targets) -> Command {
    Command::Input { epoch, sequence: 0, hold, targets, walk: None }
}

/// The left hand's target is further from home than the loop's gate would admit in one step.
fn raised() -> Targets {
    let hand = Target::Pointing { position: [0.3, 0.25, 1.25], direction: [1.0, 0.0, 0.3] };
    Targets { hands: [hand, Target::Home], com: [0.0; 3] }
}

#[test]
fn a_far_target_is_reached_and_is_not_taken_for_a_jump() {
    let mut rig = Rig::seated();
    assert!((rig.tip() - Vec3::new(0.3, 0.25, 1.25)).norm() > rig.session.teleop().settings().max_input_jump);
    rig.drive(2000, Some(raised()));
    assert!((rig.tip() - Vec3::new(0.3, 0.25, 1.25)).norm() < 0.01, "{}", rig.tip());
}

#[test]
fn a_hand_that_is_sent_to_the_best_spot_braces_there_while_its_target_stays_at_home() {
    let mut rig = Rig::seated();
    while rig.session.teleop().suggestions().best.is_none() {
        assert!(rig.session.ticks < 10_000, "no spot was suggested");
        rig.drive(10, None);
    }
    let (suggestions, targets) = (rig.session.teleop().suggestions(), rig.pilot.status().targets);
    let side = suggestions.spots[suggestions.best.unwrap()].hand as usize;
    rig.send(DRIVER, Command::Accept);
    rig.drive(4000, None);
    assert_eq!(rig.session.teleop().state().hands[side].phase, handhold::Phase::Loaded);
    assert_eq!(rig.session.intent.input.hands[side].target, targets.hands[side]);
}

#[test]
fn every_interruption_holds_within_100_ms_and_resumes_in_place() {
    let cases = [
        (Reason::Silent, None, None),
        (Reason::Stopped, Some((VIEWER, Command::Stop)), Some(Command::Resume)),
        (Reason::NoDriver, Some((DRIVER, Command::Watch)), Some(Command::Drive)),
        (Reason::Paused, Some((DRIVER, input(1, true, raised()))), None),
    ];
    for (hold, cause, cure) in cases {
        let mut rig = Rig::seated();
        rig.drive(250, Some(raised()));
        let (epoch, speed) = (rig.pilot.status().epoch, rig.fastest_joint());
        assert!(speed > 0.5, "the arm should be in full swing: {speed} rad/s");
        cause.map(|(client, command)| rig.send(client, command));
        rig.wait(if cause.is_some() { 1 } else { 62 });
        assert_eq!(rig.pilot.status().hold, Some(hold));
        assert!(rig.session.teleop().state().notices.contains(&Notice::Held));
        rig.wait(250);
        assert!(rig.fastest_joint() < 0.01, "{hold:?}: {} rad/s, from {speed}", rig.fastest_joint());
        rig.wait(200);

        let stopped_at = rig.tip();
        cure.map(|command| rig.send(DRIVER, command));
        // Packets from before the interruption arrive late.
        for _ in 0..30 {
            rig.send(DRIVER, input(epoch, false, raised()));
            rig.wait(10);
        }
        assert_eq!(rig.pilot.status().hold, Some(Reason::Anchoring));
        for _ in 0..100 {
            rig.drive(10, None);
            let moved = (rig.tip() - stopped_at).norm();
            assert!(moved < 0.005, "{hold:?}: the hand moved {moved} m");
        }
        assert_eq!(rig.pilot.status().hold, None);
    }
}

#[test]
fn a_viewer_can_only_stop_and_takes_the_seat_only_when_it_is_vacant() {
    let mut rig = Rig::seated();
    let before = rig.pilot.status();
    let close = Command::Hand(Side::Left, Request::Close);
    for command in [Command::Drive, input(before.epoch, false, raised()), close, Command::Reset, Command::Watch] {
        assert!(!rig.send(VIEWER, command));
    }
    rig.wait(1);
    assert_eq!((rig.pilot.status().driver, rig.pilot.status().targets), (Some(DRIVER), before.targets));
    assert!(!rig.session.teleop().state().hands[0].closed);

    rig.send(VIEWER, Command::Stop);
    rig.send(VIEWER, Command::Resume);
    rig.wait(2100);
    rig.send(VIEWER, Command::Drive);
    rig.wait(1);
    assert_eq!((rig.pilot.status().driver, rig.pilot.status().hold), (Some(VIEWER), Some(Reason::Stopped)));
}

#[test]
fn requests_that_arrive_together_are_all_answered() {
    let mut rig = Rig::seated();
    rig.send(DRIVER, Command::Hand(Side::Left, Request::Close));
    rig.send(DRIVER, Command::Hand(Side::Left, Request::Load));
    rig.wait(2);
    assert!(rig.session.teleop().state().notices.contains(&Notice::Refused(Side::Left, Refusal::Closed)));
}

#[test]
fn the_demonstration_fetches_the_object_and_hands_back() {
    let mut rig = Rig::seated();
    assert!(rig.send(DRIVER, Command::Demonstrate(true)));
    rig.drive(rig.session.scene.ticks() + 300, None);
    assert_eq!(rig.session.carrier, Some(Side::Left));
    assert_eq!((rig.pilot.status().demonstration, rig.pilot.status().hold), (None, None));
}

#[test]
fn a_recorded_and_shown_tick_allocates_nothing() {
    let (mut rig, folder) = (Rig::seated(), tempfile::tempdir().unwrap());
    let mut recorder =
        Recorder::create(&folder.path().join("a.mcap"), &rig.session, Options { live: true, observations: false })
            .unwrap();
    let mut snapshot = Snapshot::new(&rig.session.scene.robot);
    rig.send(DRIVER, Command::Demonstrate(true));
    let allocations = allocation_counter::measure(|| {
        for _ in 0..600 {
            rig.drive(10, None);
            recorder.record(&rig.session);
            snapshot.fill(&rig.session, rig.pilot.status(), Default::default());
        }
    });
    assert_eq!((allocations.count_total, snapshot.hands[1].load), (0, 1.0));
}

/// Replaces one value somewhere in a document.
fn mutate(value: &mut Value, random: &mut fastrand::Rng) {
    let inner: Vec<&mut Value> = match value {
        Value::Array(items) => items.iter_mut().collect(),
        Value::Object(fields) => fields.values_mut().collect(),
        _ => Vec::new(),
    };
    if let Some(part) = random.choice(inner).filter(|_| random.u8(..8) > 0) {
        return mutate(part, random);
    }
    let odd = json!([null, 0, -1, 1e308, 1e-320, 999_999, true, "home", "", [], [0, 0, 0], [0, 0, 0, 0], {}]);
    *value = if random.bool() { json!(2.0 * random.f64() - 1.0) } else { odd[random.usize(..13)].clone() };
}

#[test]
fn fuzzed_messages_are_refused_with_a_cause_or_leave_the_robot_safe() {
    let hands = json!([
        { "pointing": { "position": [0.3, 0.2, 0.9], "direction": [1, 0, 0] } },
        { "pose": { "position": [0.5, -0.2, 0.8], "quaternion_xyzw": [0, 0, 0, 1] } },
    ]);
    let (mut rig, mut random, mut counts) = (Rig::seated(), fastrand::Rng::with_seed(5), [0; 2]);
    for _ in 0..30_000 {
        let (epoch, targets) = (rig.pilot.status().epoch, json!({ "hands": hands, "com": [0.1, 0, 0] }));
        let mut message = match random.u8(..12) {
            0 => json!({ "hand": ["right", random.choice(["load", "unload", "close", "open"])] }),
            1 => json!({ "retargeting": ["posture", random.choice(["paper", "maximin"])] }),
            _ => {
                json!({ "input": { "epoch": epoch, "sequence": 7, "hold": random.u16(..5000) == 0, "targets": targets } })
            }
        };
        (0..random.u8(..3)).for_each(|_| mutate(&mut message, &mut random));
        let mut bytes = message.to_string().into_bytes();
        let place = random.usize(..bytes.len());
        match random.u8(..10) {
            0 => bytes[place] = random.u8(..),
            1 => bytes.truncate(place),
            2 => drop(bytes.splice(place..place, [b'['; 2000])),
            _ => {}
        }
        match Command::parse(&String::from_utf8_lossy(&bytes)) {
            Ok(command) => {
                counts[0] += 1;
                rig.send(DRIVER, command);
                rig.wait(1);
                let state = rig.session.teleop().state();
                assert!(state.stance.configuration.is_sound(state.stance.configuration.joints.len()), "{message}");
                assert!(state.margin > Some(0.03), "{:?} after {message}", state.margin);
            }
            Err(cause) => counts[1] += usize::from(!cause.is_empty()),
        }
    }
    assert!(counts[0] > 5000 && counts[1] > 5000 && counts[0] + counts[1] == 30_000, "{counts:?}");
}

#[test]
fn a_real_robot_is_never_reset_and_no_crowd_of_orders_keeps_a_viewer_from_damping_it() {
    let mut rig = Rig::seated();
    rig.send(VIEWER, Command::Damp);
    rig.drive(10, None);
    assert_eq!(rig.pilot.status().hold, None, "a simulated robot takes no such order");

    rig.session.session.link = Some(Default::default());
    assert!(!rig.send(DRIVER, Command::Reset) && !rig.send(DRIVER, Command::Demonstrate(true)));
    for command in [Command::Start, Command::Begin, Command::Resume, Command::Reanchor] {
        rig.send(DRIVER, command);
    }
    rig.send(VIEWER, Command::Damp);
    rig.wait(1);
    assert_eq!(rig.session.cycle.status(), handhold::Status::Damping(Reason::Stopped));
}
