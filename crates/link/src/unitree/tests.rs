//! What needs no network. `checks/unitree` has the rest.

use super::exchange::Heard;
use super::fingers;
use super::guard::{self, Guard};
use super::hand_messages::{GoMotorState, GoStates};
use super::latest::Latest;
use super::messages::{LowCmd, LowState, MotorCmd, MotorState};
use super::pace::Pace;
use super::table::Table;
use handhold::{Order, Reason, Robot};
use handhold_runtime::LinkStatus;
use std::time::{Duration, Instant};

fn position(slot: usize) -> f32 {
    (slot as f32 - 14.0) / 16.0
}

fn state(mode_machine: u8, slots: impl IntoIterator<Item = usize>) -> LowState {
    let mut state = LowState { mode_machine, tick: 1000, ..LowState::default() };
    for slot in slots {
        let motor = MotorState { mode: 1, q: position(slot), temperature: [40, 50], ..MotorState::default() };
        state.motor_state.as_flattened_mut()[slot] = motor;
    }
    state
}

/// The built-in G1, with its profile's text edited.
fn g1(edit: impl Fn(&str) -> String) -> Robot {
    let text = edit(include_str!("../../../robot/builtin/g1.toml"));
    Robot::from_profile(handhold_robot::files::parse(&text).unwrap(), "".as_ref()).unwrap()
}

fn with(keys: &str) -> Robot {
    g1(|text| text.replace("chest =", &format!("{keys}\nchest =")))
}

fn fit(robot: &Robot, state: &LowState) -> String {
    Table::new(robot).and_then(|table| table.identify(robot, state)).unwrap_or_else(|error| format!("no: {error}"))
}

/// The expected values come from Unitree's Python routine.
#[test]
fn the_checksums_are_unitree_s() {
    let command = |motor: fn(usize) -> MotorCmd| {
        let mut command = LowCmd { mode_machine: 5, ..LowCmd::default() };
        (0..29).for_each(|slot| command.motors()[slot] = motor(slot));
        command.checksum()
    };
    assert_eq!(LowCmd::default().checksum(), 0xFE17_2F9F);
    assert_eq!(command(|_| MotorCmd { mode: 1, kd: 8.0, ..MotorCmd::default() }), 0xE618_96D2);
    let full = |i| MotorCmd { mode: 1, q: position(i), dq: 0.25, tau: -1.5, kp: 40.0 + i as f32, kd: 2.0, reserve: 0 };
    assert_eq!(command(full), 0x3F85_CFC8);
    let mut state = state(5, 0..29);
    (state.imu_state.quaternion[0], state.wireless_remote[0][2]) = (1.0, 8);
    assert_eq!(state.checksum(), 0xE863_0FFC);
}

#[test]
fn each_g1_takes_its_own_profile_and_no_other() {
    let waist = r#""waist_roll_joint", "waist_pitch_joint""#;
    let wrists =
        r#""left_wrist_pitch_joint", "left_wrist_yaw_joint", "right_wrist_pitch_joint", "right_wrist_yaw_joint""#;
    let robots = [with(""), with(&format!("locked = [{waist}]")), with(&format!("locked = [{waist}, {wrists}]"))];
    let variants = [(5, "G1 with 29 joints"), (6, "G1 with a locked waist"), (4, "G1 with 23 joints")];
    for (own, (machine, title)) in robots.iter().zip(variants) {
        let state = state(machine, Table::new(own).unwrap().slots);
        for robot in &robots {
            let answer = fit(robot, &state);
            assert!(answer.contains(title) && answer.starts_with("no") != std::ptr::eq(robot, own), "{answer}");
        }
    }
    assert_eq!(Table::new(&robots[2]).unwrap().slots[12..], [12, 15, 16, 17, 18, 19, 22, 23, 24, 25, 26]);
    assert!(fit(&robots[0], &state(2, 0..29)).contains("`left_hip_roll_joint` gives 88 N·m"));
    assert!(fit(&robots[0], &state(9, 0..29)).contains("mode_machine 9, which is no known G1"));
    assert!(fit(&robots[0], &LowState { mode_pr: 1, ..state(5, 0..29) }).contains("mode_pr 1"));
    assert!(fit(&with("imu = \"torso_link\""), &state(5, 0..29)).contains("imu = \"pelvis\""));
    assert!(fit(&Robot::open("talos").unwrap(), &state(5, 0..29)).contains("has no joint"));
}

#[test]
fn an_h1_2_and_a_g1_are_not_taken_for_each_other() {
    let locked = "locked = [\"waist_roll_joint\", \"waist_pitch_joint\"]";
    let keys = format!("{locked}\nimu = \"torso_link\"\nchest =");
    let h1_2 = g1(|text| text.replace("waist_yaw_joint", "torso_joint").replace("chest =", &keys));
    let slots = Table::new(&h1_2).unwrap().slots;
    assert_eq!((&slots[..4], &slots[12..14], slots[26]), (&[1, 2, 0, 3][..], &[12, 13][..], 26));
    assert_eq!(fit(&h1_2, &state(6, 0..27)), "H1-2 (mode_machine 6)");
    assert!(fit(&h1_2, &state(5, 0..29)).contains("slot 27 reports a motor"));
    assert!(fit(&with(locked), &state(6, 0..27)).contains("reports no motor"));
}

#[test]
fn a_button_counts_when_it_goes_down_and_a_fault_damps_only_after_start() {
    let (mut guard, mut heard, start) = (Guard::new(0), Heard::default(), Instant::now());
    let mut press = |buttons: u16, present: bool, seconds: u64, waits: bool| {
        let mut bytes = [[0; 20]; 2];
        ([bytes[0][2], bytes[0][3]], bytes[0][0]) = (buttons.to_le_bytes(), present.into());
        heard.remote.update(&bytes, start + Duration::from_secs(seconds));
        guard.order(&heard, &LinkStatus::default(), waits)
    };
    assert_eq!([press(4, true, 0, true), press(4, true, 0, true)], [Some(Order::Wait(Reason::NotStarted)), None]);
    assert_eq!([press(0, false, 2, true), press(0, false, 3, true)], [None, Some(Order::Wait(Reason::LostRemote))]);
    let started = [press(4, true, 4, true), press(4, true, 4, true), press(256, true, 4, false)];
    assert_eq!(started, [Order::Wait(Reason::NotStarted), Order::Start, Order::Begin].map(Some));
    assert_eq!(press(0, false, 7, false), Some(Order::Damp(Reason::LostRemote)));
    assert_eq!([press(512, true, 8, false), press(4, true, 8, false)], [Some(Order::Damp(Reason::Stopped)); 2]);
}

#[test]
fn a_casing_counts_as_a_winding_that_is_as_near_to_its_limit() {
    let temperature = |temperature| guard::temperature(&MotorState { temperature, ..MotorState::default() });
    assert_eq!([[60, 62], [70, 72], [70, 100], [85, 86]].map(temperature), [62.0, 90.0, 100.0, 120.0]);
}

#[test]
fn the_pace_keeps_its_rate_and_falls_in_with_the_robot_s() {
    for (every, answers_at_once) in [(2000, true), (2004, true), (1000, true), (3300, false), (1_000_000_000, false)] {
        let start = Instant::now();
        let at = |micros: u64| start + Duration::from_micros(micros);
        let mut pace = Pace::new(Duration::from_millis(2), at(900));
        let cycles = (900..2_000_900).step_by(4).filter(|now| pace.wait(at(*now), at(now / every * every)).is_none());
        let ages: Vec<u64> = cycles.map(|now| now % every).collect();
        assert!(ages.len().abs_diff(1000) <= 10, "{every}: {}", ages.len());
        assert_eq!(ages[200..].iter().all(|&age| age == 0), answers_at_once, "{every}");
    }
}

#[test]
fn the_latest_value_is_whole_and_never_older_than_the_last() {
    const LAST: u64 = 100_000;
    let (latest, mut taken, mut seen) = (Latest::default(), 0, 0);
    std::thread::scope(|threads| {
        let writer = threads.spawn(|| (1..LAST).for_each(|count| latest.put(&[count; 64])));
        while !writer.is_finished() {
            if let Some(value) = latest.take(&mut taken) {
                assert!(value[0] > seen && value == [value[0]; 64]);
                seen = value[0];
            }
        }
    });
    latest.put(&[LAST; 64]);
    assert_eq!([latest.take(&mut taken), latest.take(&mut taken)], [Some([LAST; 64]), None]);
}

#[test]
fn a_hand_whose_state_makes_no_sense_is_sent_nothing() {
    let states = |positions: &[f32]| GoStates {
        states: positions.iter().map(|&q| GoMotorState { q, ..GoMotorState::default() }).collect(),
    };
    assert_eq!(fingers::dex1(&states(&[3.0]), Some(true)).unwrap().cmds[0].q, 2.82);
    assert!([&[][..], &[f32::NAN]].iter().all(|bad| fingers::dex1(&states(bad), Some(true)).is_none()));
    assert!(
        fingers::dfx(&states(&[0.5; 11]), None).is_none() && fingers::dfx(&states(&[f32::NAN; 12]), None).is_none()
    );
    assert!(fingers::dex3(&Default::default(), handhold::Side::Left, Some(true)).is_none());
    assert!(fingers::ftp(&Default::default(), Some(true)).is_none());
}
