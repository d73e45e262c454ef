//! Whole runs in MuJoCo.

use crate::controller::allocations;
use crate::{scene, still_at};
use handhold::{Phase, Retarget};
use handhold_robot::spatial::Vec3;
use handhold_runtime::perceive::{FRAME_PERIOD, Perceiver};
use handhold_runtime::physics::Physics;
use handhold_runtime::run::{self, Tally};
use handhold_runtime::scene::Scene;
use handhold_runtime::scene::file::{Polygon, SceneFile};
use handhold_runtime::session::Session;

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_wall_scene_completes_told_and_perceived() {
    let scene = Scene::open("g1-wall").unwrap();
    let told = run::run(&scene, true, |_| {}).unwrap();
    let (mut session, mut tally) = (Session::new(&scene, true).unwrap(), Tally::default());
    let mut perceiver = Perceiver::new(&scene).unwrap();
    for tick in 0..scene.ticks() {
        if tick.is_multiple_of((FRAME_PERIOD / scene.setup.settings.period).round() as u64) {
            session.see(&perceiver.look(session.stance()).surfaces).unwrap();
        }
        assert_eq!(allocations(|| session.step(&scene.operator.input(tick))), 0);
        tally.add(&mut session);
    }
    let perceived = tally.finish(&session);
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

/// Leans on the wall that the loop is told of, in a world that may differ. Returns the robot at full lean.
fn lean(change: impl FnOnce(&mut SceneFile)) -> (Physics, Vec3) {
    let told = Scene::open("g1-wall").unwrap().with_settings(|settings| settings.retarget = Retarget::None);
    let mut file = told.file.clone();
    change(&mut file);
    let mut session = Session::new(&Scene::new("world", file, told.robot.clone()).unwrap(), true).unwrap();
    session.see(&told.setup.surfaces).unwrap();
    (0..8000).for_each(|tick| session.step(&told.operator.input(tick)));
    let (state, physics) = (session.teleop.state(), session.physics.take().unwrap());
    assert_eq!(state.hands[1].phase, Phase::Loaded);
    let miss = physics.com() - Vec3::from(state.com);
    (physics, miss)
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_leans_on_a_triangle_that_is_15_mm_further_than_told() {
    let (physics, miss) = lean(|file| {
        let wall = file.surfaces.remove(0);
        let (normal, center) = (Vec3::from(wall.normal).normalize(), Vec3::from(wall.center));
        let (across, up) = (Vec3::y() * 0.15, normal.cross(&Vec3::y()) * 0.15);
        let corners = [across - up, -across - up, up].map(|corner| (center - normal * 0.015 + corner).into());
        file.polygons.push(Polygon { corners: corners.into(), normal: wall.normal, friction: None });
    });
    assert!(!physics.fell() && miss.norm() < 0.01 && physics.slip() < 0.01, "{miss} {}", physics.slip());
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_keeps_its_feet_where_the_wall_is_missing() {
    let (physics, miss) = lean(|file| file.surfaces.clear());
    assert!(!physics.fell() && miss.x < -0.05, "{miss}");
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_carries_a_payload() {
    let scene = scene("robot = 'g1'");
    let (empty, hand) = (still_at(&scene, 0.0), scene.robot.humanoid().unwrap().hands[0]);
    let mut laden = empty.clone();
    laden.stance.loads.push(handhold::Load::new(hand.link, hand.tip.into(), [0.0, 0.0, -20.0]));
    let [without, with] = [&empty, &laden].map(|state| {
        let mut physics = Physics::new(&scene, &empty, 1).unwrap();
        (0..1000).for_each(|_| physics.step(state));
        // Had the weight been left out of the simulation, the torques that carry it would have raised the arm.
        let mut joints = physics.configuration().joints.iter().zip(&empty.stance.configuration.joints);
        assert!(joints.all(|(actual, desired)| (actual - desired).abs() < 0.03));
        physics.forces().iter().map(|force| force[2]).sum::<f64>()
    });
    assert!((with - without - 20.0).abs() < 3.0, "{without} {with}");
}
