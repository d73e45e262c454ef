//! Each kind of bad input gives bounded, smooth motion and a stated status.

use crate::{Trial, distance};
use handhold::{Input, Notice, Pose, Side, Target};
use handhold_scene::Scene;
use handhold_scene::file::Start;

fn pointing(position: [f64; 3]) -> Target {
    Target::Pointing { position, direction: [1.0, 0.0, 0.0] }
}

fn left_hand(target: Target) -> impl Fn(&mut Input) {
    move |input| {
        *input = Input::default();
        input.hands[0].target = target;
    }
}

fn started(edit: impl FnOnce(&mut Start, &handhold::Robot)) -> Trial {
    let Scene { mut file, robot, .. } = Scene::open("g1-wall").unwrap();
    file.surfaces.clear();
    edit(file.start.insert(Start::default()), &robot);
    Trial::new(&Scene::new("started", file, robot).unwrap())
}

#[test]
fn an_unreachable_target_is_approached_and_left() {
    for name in ["g1-wall", "talos-wall"] {
        let mut trial = Trial::open(name);
        let home = trial.session.teleop().home(Side::Left).position;
        for step in 1..=400 {
            let far = 0.005 * f64::from(step);
            trial.until(0.01 * f64::from(step), left_hand(pointing([home[0] + 0.3 * far, home[1] + far, home[2]])));
        }
        trial.assert_told(Notice::OutOfReach(Side::Left));
        let back = trial.until(9.0, left_hand(Target::Home)).hands[0].pose.position;
        assert!(distance(back, home) < 1e-3, "{name}: {back:?}");
        trial.assert_safe_and_smooth();
    }
}

#[test]
fn a_com_far_outside_stops_at_the_margin() {
    let mut trial = Trial::open("g1-wall");
    let state = trial.until(3.0, |input| {
        *input = Input::default();
        input.com = [-5.0, 0.0, 0.0];
    });
    assert!((state.margin.unwrap() - 0.04).abs() < 1e-3, "{:?}", state.margin);
    trial.assert_told(Notice::AtMargin);
    trial.assert_safe_and_smooth();
}

#[test]
fn a_start_outside_the_region_recovers_slowly() {
    let mut trial = started(|start, _| {
        start.joints.insert("waist_pitch_joint".into(), 0.5);
        for side in ["left", "right"] {
            start.joints.insert(format!("{side}_hip_pitch_joint"), -0.15);
            start.joints.insert(format!("{side}_ankle_pitch_joint"), -0.45);
        }
    });
    assert!(trial.state().margin.unwrap() < 0.0, "{:?}", trial.state().margin);
    for step in 1..=300 {
        let before = trial.state().com;
        let after = trial.until(0.01 * f64::from(step), left_hand(Target::Home)).com;
        assert!(distance(before, after) < 0.01 * 0.55, "at step {step}");
    }
    trial.assert_told(Notice::Recovering);
    assert!(trial.state().margin.unwrap() > 0.039 && trial.audit.findings.acceleration < 60.001);
}

#[test]
fn a_start_outside_a_joint_limit_returns_inside() {
    let name = "left_wrist_roll_joint";
    let mut trial = started(|start, robot| {
        start.joints.insert(name.into(), robot.joints()[robot.joint(name).unwrap()].upper + 0.3);
    });
    let joint = trial.session.scene.robot.joint(name).unwrap();
    let position = trial.until(2.0, left_hand(Target::Home)).stance.configuration.joints[joint];
    assert!(position <= trial.session.scene.robot.joints()[joint].upper);
    trial.assert_told(Notice::OutsideJointLimit(joint));
    let found = trial.audit.findings;
    assert!(found.past_position < 0.3 + 1e-9 && found.acceleration < 60.001 && found.reversals < 10, "{found:?}");
}

#[test]
fn a_bad_or_jumping_target_holds_the_hand() {
    let good = [0.25, 0.25, 0.85];
    let cases = [
        (pointing([f64::NAN, 0.0, 0.0]), Notice::InvalidTarget(Side::Left)),
        (pointing([1e300, 0.0, 0.0]), Notice::InvalidTarget(Side::Left)),
        (Target::Pointing { position: good, direction: [0.0; 3] }, Notice::InvalidTarget(Side::Left)),
        (Target::Pose(Pose { position: [0.3; 3], quaternion_xyzw: [0.0; 4] }), Notice::InvalidTarget(Side::Left)),
        (pointing([0.25, 0.95, 0.85]), Notice::Jump(Side::Left)),
    ];
    for (target, notice) in cases {
        let mut trial = Trial::open("g1-wall");
        trial.until(1.5, left_hand(pointing(good)));
        let held = trial.until(2.5, left_hand(target)).hands[0].pose.position;
        assert!(distance(held, good) < 1e-3, "{target:?}: {held:?}");
        trial.assert_told(notice);
        trial.assert_safe_and_smooth();
    }
}

#[test]
fn a_com_that_is_not_a_number_keeps_the_last_good_one() {
    let mut trial = Trial::open("g1-wall");
    let before = trial.until(7.5, |_| {}).com;
    let after = trial.until(8.5, |input| input.com[1] = f64::NAN).com;
    assert!((before[0] - after[0]).abs() + (before[1] - after[1]).abs() < 1e-3);
    trial.assert_told(Notice::InvalidCom);
    trial.assert_safe_and_smooth();
}

#[test]
fn a_hold_stops_the_robot_within_a_tenth_of_a_second() {
    let mut trial = Trial::open("g1-wall");
    let speed = |state: &handhold::State| state.velocity.iter().fold(0f64, |most, rate| most.max(rate.abs()));
    assert!(speed(trial.until(5.5, |_| {})) > 0.3);
    let stopped = speed(trial.until(5.6, |input| input.hold = true));
    assert!(stopped < 0.01, "{stopped}");
    trial.until(8.0, |_| {});
    trial.assert_safe_and_smooth();
}

#[test]
fn capsules_that_all_but_touch_at_rest_do_not_move_the_robot() {
    let Scene { file, robot, .. } = Scene::open("g1-wall").unwrap();
    let mut profile = robot.to_profile().unwrap();
    profile.ignore_collisions.clear();
    let robot = handhold::Robot::from_profile(profile, "".as_ref()).unwrap();
    let state = Trial::new(&Scene::new("snug", file, robot).unwrap()).until(0.5, left_hand(Target::Home)).clone();
    assert!(state.velocity.iter().all(|rate| rate.abs() < 1e-9), "{:?}", state.velocity);
}
