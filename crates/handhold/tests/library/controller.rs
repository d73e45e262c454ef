//! The controller alone.

use crate::still_at;
use handhold::{ControlStatus, Controller, State};
use handhold_robot::spatial::Vec3;
use handhold_robot::{GRAVITY, Kinematics};
use handhold_scene::Scene;

/// How often this thread allocates during some work.
pub fn allocations(work: impl FnOnce()) -> u64 {
    allocation_counter::measure(work).count_total
}

fn leaning(name: &str) -> (Scene, State, Controller) {
    let scene = Scene::open(name).unwrap().with_settings(|settings| settings.retarget = handhold::Retarget::None);
    let state = still_at(&scene, 7.5);
    let controller = Controller::new(&scene.robot, &state, 0.001).unwrap();
    (scene, state, controller)
}

#[test]
fn forces_at_rest_balance_the_weight_inside_their_cones() {
    for name in ["g1-wall", "talos-behind"] {
        let (scene, state, controller) = leaning(name);
        let (model, weight) = (scene.robot.model(), scene.robot.mass() * GRAVITY);
        let kinematics = Kinematics::new(model, &state.stance.configuration);
        let (mut force, mut moment) = (-Vec3::z() * weight, Vec3::zeros());
        for (contact, &pushed) in state.stance.contacts.iter().zip(controller.forces()) {
            let (pushed, normal) = (Vec3::from(pushed), Vec3::from(contact.normal));
            assert!(pushed.cross(&normal).norm() <= contact.friction * pushed.dot(&normal) + 1e-4 * weight);
            force += pushed;
            moment +=
                (kinematics.link_point(model, contact.link, &contact.point.into()) - kinematics.com).cross(&pushed);
        }
        assert!(force.norm() < 0.01 * weight && moment.norm() < 0.01 * weight, "{name}: {force} {moment}");
        assert!(Vec3::from(controller.forces()[8]).norm() > 0.03 * weight, "{name}: the hand bears nothing");
    }
}

#[test]
fn a_force_cap_is_kept() {
    let (_, mut state, mut controller) = leaning("g1-wall");
    let normal = Vec3::from(state.stance.contacts[8].normal);
    assert!(Vec3::from(controller.forces()[8]).dot(&normal) > 20.0);
    state.stance.contacts[8].max_force = Some(10.0);
    let status = controller.update(&state, &state.stance.configuration, &state.velocity);
    assert_eq!(status, ControlStatus::Tracking);
    assert!(Vec3::from(controller.forces()[8]).dot(&normal) <= 10.0 + 1e-6);
}

#[test]
fn any_input_gives_torques_within_their_limits_and_allocates_nothing() {
    let (scene, braced, _) = leaning("g1-wall");
    let mut controller = Controller::new(&scene.robot, &still_at(&scene, 0.0), 0.001).unwrap();
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..300 {
        let size = [0.01, 0.3, 3.0, 1e5][round % 4];
        let (mut desired, mut measured) = (braced.clone(), braced.stance.configuration.clone());
        let velocity: Vec<f64> = braced.velocity.iter().map(|_| size * (random.f64() - 0.5)).collect();
        measured.integrate(&velocity, 1.0);
        desired.time = round as f64;
        match round % 7 {
            0 => measured.joints[3] = f64::NAN,
            1 => measured.joints.clear(),
            2 => desired.stance.contacts[0].normal = [0.0; 3],
            _ => {}
        }
        let expected = match round % 7 {
            0 | 1 => Some(ControlStatus::InvalidMeasured),
            2 if size < 0.1 => Some(ControlStatus::InvalidDesired),
            _ => None,
        };
        let mut status = ControlStatus::Tracking;
        assert_eq!(allocations(|| status = controller.update(&desired, &measured, &velocity)), 0);
        assert!(expected.is_none_or(|expected| status == expected), "{round}: {status:?}");
        let mut torques = controller.torques().iter().zip(scene.robot.joints());
        assert!(torques.all(|(torque, joint)| torque.abs() <= joint.torque_limit), "{round}");
    }
}
