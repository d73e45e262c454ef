//! The studies, against what can be worked out by hand.

use crate::{at, miss, scene};
use handhold::{Error, Robot};
use handhold_lab::study::statistics::{Line, median};
use handhold_lab::study::{boundary, gravity, impulse, in_parallel};
use handhold_robot::GRAVITY;
use handhold_robot::spatial::Vec3;
use handhold_scene::Scene;

#[test]
fn the_fit_gives_anscombe_s_published_line() {
    let x = [10.0, 8.0, 13.0, 9.0, 11.0, 14.0, 6.0, 4.0, 12.0, 7.0, 5.0];
    let y = [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68];
    let line = Line::fit(&x.iter().zip(y).map(|(&x, y)| [x, y]).collect::<Vec<_>>()).unwrap();
    assert!(
        (line.intercept - 3.0).abs() + (line.slope - 0.5).abs() + (line.r_squared - 0.667).abs() < 0.002,
        "{line:?}"
    );
    assert_eq!(Line::fit(&[[1.0, 2.0], [1.0, 3.0]]), None);
    assert_eq!([median([]), median([4.0, 1.0, 2.0, 9.0]), median(x)], [None, Some(3.0), Some(9.0)]);
}

#[test]
fn parallel_work_keeps_its_order_and_its_error() {
    let jobs: Vec<u32> = (0..100).collect();
    assert_eq!(in_parallel(&jobs, 3, |&job| Ok(job)).unwrap(), jobs);
    let failed = in_parallel(&jobs, 3, |&job| if job == 40 { Err(Error::new("forty")) } else { Ok(job) });
    assert!(failed.unwrap_err().to_string().contains("forty"));
}

#[test]
fn the_two_parts_of_a_change_in_margin_add_up_to_it() {
    let samples = gravity::run(&Robot::open("talos").unwrap(), 50, 1).unwrap();
    for sample in &samples {
        assert!((sample.a_fixed_rate + sample.b_fixed_rate - sample.true_rate).abs() < 1e-4, "{sample:?}");
    }
    assert!(gravity::errors(&samples).iter().all(|&error| error > 0.02));
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_survives_about_the_capture_point_s_impulse() {
    let scene = scene("robot = 'g1'");
    let mut run = at(&scene, 0.5);
    let (largest, state) = (impulse::largest(&mut run, -Vec3::x()).unwrap(), run.teleop().state());
    let speed = largest / scene.robot.mass();
    // A point mass on these feet could take this much toward the heels, and swinging the trunk adds some.
    let pendulum = state.margin.unwrap() * (GRAVITY / state.com[2]).sqrt();
    assert!((0.9..1.6).contains(&(speed / pendulum)), "{speed} {pendulum}");
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_holds_to_within_2_cm_of_the_edge() {
    // The last two edges take all of the feet's friction.
    for (name, direction) in [("g1-ceiling", 4), ("g1-wall", 1), ("g1-behind", 4)] {
        let lean = boundary::run(&Scene::open(name).unwrap(), direction).unwrap();
        assert!(lean.end == boundary::End::Balance && lean.margin.abs() < 0.02, "{lean:?}");
    }
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_keeps_its_arm_in_line_through_a_push_under_the_ceiling() {
    let scene = Scene::open("g1-ceiling").unwrap();
    let mut run = at(&scene, 7.9);
    run.link.push(Vec3::y() * (0.4 * scene.robot.mass()), 0.05);
    let input = scene.script.input(7900);
    (0..2500).for_each(|_| _ = run.step(input));
    assert!(!run.link.fell() && miss(&run).norm() < 0.02, "{}", miss(&run));
}
