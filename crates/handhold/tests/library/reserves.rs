//! What the loop leaves in hand, so that a real robot can follow it.

use crate::Trial;
use handhold::{Input, Phase, Surface, Target};
use handhold_lab::soak::Hostile;
use handhold_robot::GRAVITY;
use handhold_robot::distance::{nearest_on_polygon, nearest_on_segment, sides};
use handhold_robot::spatial::Vec3;
use handhold_runtime::Runner;
use handhold_scene::Scene;

fn corners(scene: &Scene) -> Vec<Vec3> {
    scene.setup.surfaces[0].corners().map(Vec3::from).collect()
}

fn from_rim(corners: &[Vec3], point: Vec3) -> f64 {
    sides(corners).map(|side| (nearest_on_segment(&side, &point) - point).norm()).fold(f64::INFINITY, f64::min)
}

#[test]
fn a_hand_that_is_aimed_beside_the_rim_is_loaded_inside_it() {
    let mut trial = Trial::open("g1-wall");
    let (corners, normal) = (corners(&trial.session.scene), Vec3::from(trial.session.scene.setup.surfaces[0].normal()));
    let beside = |input: &mut Input| {
        if let Target::Pointing { position, .. } = &mut input.hands[1].target {
            *position = (Vec3::from(*position) + normal * 0.05 - Vec3::y() * 0.21).into();
        }
    };
    let hand = trial.until(5.0, beside).hands[1];
    let tip = Vec3::from(hand.pose.position);
    assert_eq!(hand.phase, Phase::Loaded);
    assert!((nearest_on_polygon(&corners, &normal, &tip) - tip).norm() < 1e-3, "{tip}");
    assert!((from_rim(&corners, tip) - 0.03).abs() < 1e-3, "{tip}");
}

#[test]
fn a_tip_that_a_surface_has_passed_is_drawn_back_out() {
    let mut trial = Trial::open("g1-wall");
    let wall = trial.session.scene.setup.surfaces[0];
    let normal = Vec3::from(wall.normal());
    let tip = Vec3::from(trial.until(3.0, |_| {}).hands[1].pose.position);
    let step = normal * (normal.dot(&(tip - corners(&trial.session.scene)[0])) + 0.03);
    let moved: Vec<[f64; 3]> = wall.corners().map(|corner| (Vec3::from(corner) + step).into()).collect();
    trial
        .session
        .cycle
        .teleop_mut()
        .set_surfaces(&[Surface::polygon(&moved, wall.normal(), wall.friction()).unwrap()])
        .unwrap();
    let tip = Vec3::from(trial.until(4.0, |input| input.hands[1].request = None).hands[1].pose.position);
    assert!(normal.dot(&(tip - Vec3::from(moved[0]))) > 0.0, "{tip}");
}

#[test]
fn a_hostile_operator_gets_no_tip_to_the_rim_and_no_joint_to_its_stop() {
    let scene = Scene::open("g1-wall").unwrap();
    let (mut session, corners) = (Runner::ideal(&scene).unwrap(), corners(&scene));
    let (mut hostile, mut rim, mut stop) = (Hostile::new(session.teleop(), 2), f64::INFINITY, f64::INFINITY);
    for _ in 0..40_000 {
        session.step(hostile.input(session.teleop()));
        let state = session.teleop().state();
        for hand in state.hands.iter().filter(|hand| hand.phase != Phase::Approaching) {
            rim = rim.min(from_rim(&corners, hand.pose.position.into()));
        }
        for (joint, position) in scene.robot.joints().iter().zip(&state.stance.configuration.joints) {
            stop = stop.min(position - joint.lower).min(joint.upper - position);
        }
    }
    assert!((0.02..0.04).contains(&rim) && (0.0149..0.1).contains(&stop), "{rim} {stop}");
}

#[test]
fn the_com_answers_a_step_no_harder_than_the_feet_can() {
    for name in ["g1-wall", "talos-wall"] {
        let mut session = Runner::ideal(&Scene::open(name).unwrap()).unwrap();
        let (mut input, mut path) = (Input::default(), Vec::new());
        for tick in 0..6000 {
            input.com = [[0.0, 0.5, 0.0], [0.0, -0.5, 0.0], [0.5, 0.0, 0.0]][tick / 2000];
            session.step(input);
            let state = session.teleop().state();
            path.extend((tick % 50 == 0).then(|| (Vec3::from(state.com), state.margin.unwrap())));
        }
        // A pendulum is borne this far off centre.
        let shares = path.windows(3).map(|at| {
            let acceleration = (at[0].0 + at[2].0 - at[1].0 * 2.0).xy().norm() / (0.05 * 0.05);
            acceleration * at[1].0.z / GRAVITY / at[1].1
        });
        let most = shares.fold(0.0, f64::max);
        assert!((0.2..0.8).contains(&most), "{name}: {most}");
    }
}

#[test]
fn an_arm_that_starts_in_a_table_comes_out_and_the_audit_sees_a_later_overlap() {
    let mut trial = Trial::open("talos-table");
    trial.until(1.0, |input| *input = Input::default());
    assert_eq!(trial.audit.findings.penetration, 0.0);
    // The first posture again, over a table that is a little lower. The overlap is shallower than it was, and counts.
    let mut fresh = Trial::open("talos-table");
    let table = fresh.session.scene.setup.surfaces[0];
    let lower: Vec<[f64; 3]> = table.corners().map(|[x, y, z]| [x, y, z - 0.001]).collect();
    fresh.session.see(&[Surface::polygon(&lower, table.normal(), table.friction()).unwrap()]).unwrap();
    for _ in 0..4 {
        trial.audit.add(fresh.session.teleop());
    }
    assert!((0.002..0.005).contains(&trial.audit.findings.penetration), "{:?}", trial.audit.findings);
}
