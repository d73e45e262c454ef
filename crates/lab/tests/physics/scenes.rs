//! Whole runs in MuJoCo, in worlds that are as the loop is told and worlds that are not.

use crate::{at, miss, scene, until};
use handhold::{LimbKind, Notice, Phase, Refusal, Retarget, Side};
use handhold_lab::study::simulate;
use handhold_link::Sim;
use handhold_robot::spatial::Vec3;
use handhold_runtime::{Runner, Scripted, Tally, Unpaced};
use handhold_scene::Scene;
use handhold_scene::file::{Polygon, SceneFile};

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_wall_scene_completes_told_and_perceived() {
    let scene = Scene::open("g1-wall").unwrap();
    let [told, perceived] = [false, true].map(|perceive| {
        let mut run = simulate(&scene).unwrap();
        let mut tally = Tally::new(&run, None, &[]).unwrap();
        run.run(&mut Scripted::new(&scene, perceive).unwrap(), &mut Unpaced, &mut [&mut tally]).unwrap();
        tally.finish(&run)
    });
    for summary in [&told, &perceived] {
        assert_eq!(summary.fell, Some(false));
        assert!(
            summary.slip.unwrap() < 0.01 && summary.grasp.unwrap().success && summary.braced_time > 7.0,
            "{summary:?}"
        );
    }
    let ratio = perceived.mean_margin.unwrap() / told.mean_margin.unwrap();
    assert!((ratio - 1.0).abs() < 0.1, "{ratio}");
}

/// Leans for 8 s on the wall that the loop is told of, in a world that may differ. Returns each notice too.
fn lean(change: impl FnOnce(&mut SceneFile)) -> (Runner<Sim>, Vec<Notice>) {
    let told = Scene::open("g1-wall").unwrap().with_settings(|settings| settings.retarget = Retarget::None);
    let mut file = told.file.clone();
    change(&mut file);
    let world = Scene::new("world", file, told.robot.clone()).unwrap();
    let (mut run, mut notices) = (Runner::new(&told, Sim::new(&world, 0.001).unwrap()).unwrap(), Vec::new());
    for tick in 0..8000 {
        run.step(told.script.input(tick));
        notices.extend(&run.teleop().state().notices);
        notices.dedup();
    }
    (run, notices)
}

/// How far the loop has moved the first surface along its normal.
fn wall_moved(run: &Runner<Sim>) -> f64 {
    let [told, found] = [run.surfaces[0], run.teleop().surfaces()[0]];
    let corner = |surface: handhold::Surface| Vec3::from(surface.corners().next().unwrap());
    (corner(found) - corner(told)).dot(&Vec3::from(told.normal()))
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_does_not_think_away_a_wall_that_it_cannot_feel() {
    let scene = Scene::open("talos-wall").unwrap().with_settings(|settings| settings.touch_force = 0.5);
    let (mut run, mut furthest) = (at(&scene, 3.0), 0f64);
    let mut input = scene.script.input(3000);
    let bracer = usize::from(input.hands[0].target == handhold::Target::Home);
    input.hands[bracer].request = Some(handhold::Request::Load);
    for _ in 0..12_000 {
        run.step(input);
        furthest = furthest.max(-wall_moved(&run));
    }
    // The hand pushes hard enough to shift the robot. Two searches in a row would move the wall by 13 cm or more.
    assert!(!run.link.fell() && (0.02..0.12).contains(&furthest), "{furthest}");
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_finds_a_triangle_that_is_2_cm_nearer_or_further_than_told() {
    for offset in [0.02, -0.02] {
        let (run, _) = lean(|file| {
            let wall = file.surfaces.remove(0);
            let (normal, center) = (Vec3::from(wall.normal).normalize(), Vec3::from(wall.center));
            let (across, up) = (Vec3::y() * 0.15, normal.cross(&Vec3::y()) * 0.15);
            let corners = [across - up, -across - up, up].map(|corner| (center + normal * offset + corner).into());
            file.polygons.push(Polygon { corners: corners.into(), normal: wall.normal, friction: None });
        });
        let (state, truth) = (run.teleop().state(), run.truth.as_ref().unwrap());
        assert!(state.hands[1].phase == Phase::Loaded && miss(&run).norm() < 0.01 && truth.slip < 0.015, "{truth:?}");
        let moved = wall_moved(&run);
        assert!((moved - offset).abs() < 0.008, "{moved} for {offset}");
    }
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_gives_up_where_the_wall_is_missing_and_keeps_its_feet() {
    let (mut run, notices) = lean(|file| file.surfaces.clear());
    until(&mut run, 9.0);
    assert!(wall_moved(&run).abs() < 0.002, "{}", wall_moved(&run));
    let state = run.teleop().state();
    assert!(notices.contains(&Notice::Refused(Side::Right, Refusal::CannotTouch)), "{notices:?}");
    assert!(state.hands[1].phase == Phase::Free && state.stance.contacts.len() == 8 && miss(&run).norm() < 0.01);
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_takes_a_hand_out_of_the_region_as_its_wall_goes() {
    let told = Scene::open("g1-wall").unwrap();
    let (mut run, mut file) = (at(&told, 4.6), told.file.clone());
    assert_eq!(run.teleop().state().hands[1].phase, Phase::Loaded);
    file.surfaces[0].center[0] += 2.0;
    let saved = run.link.save();
    run.link = Sim::new(&Scene::new("gone", file, told.robot.clone()).unwrap(), 0.001).unwrap();
    run.link.restore(&saved).unwrap();
    let (input, lost) = (told.script.input(4200), Notice::ContactLost(LimbKind::Hand, Side::Right));
    let noticed = (0..400).any(|_| run.step(input) && run.teleop().state().notices.contains(&lost));
    assert!(noticed && run.teleop().state().stance.contacts.len() == 8);
    (0..3000).for_each(|_| _ = run.step(input));
    assert!(!run.link.fell() && run.teleop().state().hands[1].phase == Phase::Free);
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_weighs_a_payload_that_it_was_not_told_of() {
    let home = "position = [0.25, 0.25, 0.85], direction = [1, 0, 0]";
    let scene = scene(&format!(
        "robot = 'g1'\nobject = {{ position = [0.25, 0.25, 0.85], approach = [1, 0, 0] }}\n\
         flaws = {{ kinds = ['payload'], severity = 4, seed = 2 }}\n\
         operator = [{{ time = 1, left_hand = {{ {home} }} }}, {{ time = 2, close = 'left' }}]"
    ));
    let mut run = at(&scene, 1.9);
    let borne = |run: &Runner<Sim>| run.cycle.estimate().unwrap().forces[..2].iter().map(|force| force[2]).sum::<f64>();
    let before = borne(&run);
    until(&mut run, 4.0);
    // The legs and the arm weigh it apart from each other.
    let (by_arm, by_legs) = (run.cycle.estimate().unwrap().payloads[0], (borne(&run) - before) / 9.81);
    assert!(by_arm > 0.3 && (by_arm - by_legs).abs() < 0.15, "{by_arm} {by_legs}");
    assert!(run.teleop().state().stance.loads.iter().any(|load| (load.force[2] + 9.81 * by_arm).abs() < 0.1));
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_simulates_a_robot_whose_hands_have_no_mass() {
    let mut told = Scene::open("g1-wall").unwrap();
    let mut profile = told.robot.to_profile().unwrap();
    for link in profile.links.iter_mut().filter(|link| link.name.contains("wrist_yaw") || link.name.contains("hand")) {
        (link.mass, link.inertia) = (0.0, [0.0; 6]);
    }
    told.file.duration = Some(2.0);
    let scene = Scene::new("light", told.file, handhold::Robot::from_profile(profile, "".as_ref()).unwrap()).unwrap();
    assert!(scene.warnings[0].contains("carry no mass"));
    let mut run = simulate(&scene).unwrap();
    let mut tally = Tally::new(&run, None, &[]).unwrap();
    run.run(&mut Scripted::new(&scene, false).unwrap(), &mut Unpaced, &mut [&mut tally]).unwrap();
    let summary = tally.finish(&run);
    assert_eq!((summary.fell, summary.diverged), (Some(false), Some(false)));
}
