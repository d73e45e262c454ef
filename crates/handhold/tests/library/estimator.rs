//! The estimator, on readings made from a known motion.

use crate::controller::allocations;
use crate::scene_of;
use handhold::{Estimator, Sensors};
use handhold_robot::spatial::{Vec3, turn_between};
use handhold_robot::{BASE, GRAVITY};
use handhold_runtime::Runner;

#[test]
fn it_follows_a_lean_through_a_biased_gyroscope() {
    let scene = scene_of("robot = 'g1'\noperator = [{ time = 1.5, com = [0.03, 0.07, -0.1] }]");
    let mut session = Runner::ideal(&scene).unwrap();
    let start = session.teleop().state().clone();
    let mut estimator = Estimator::new(&scene.robot, &start, 0.001).unwrap();
    let (mut sensors, mut last) = (Sensors::at_rest(&scene.robot, &start).unwrap(), Vec3::zeros());
    for tick in 0..3000 {
        session.step(scene.script.input(tick));
        let state = session.teleop().state();
        let (truth, linear) = (&state.stance.configuration, Vec3::from_column_slice(&state.velocity[..3]));
        let inward = truth.base.rotation().inverse();
        sensors.positions.copy_from_slice(&truth.joints);
        sensors.rates.copy_from_slice(&state.velocity[BASE..]);
        sensors.gyroscope = (inward * Vec3::from_column_slice(&state.velocity[3..BASE]) + Vec3::repeat(0.01)).into();
        sensors.accelerometer = (inward * ((linear - last) / 0.001 + Vec3::z() * GRAVITY)).into();
        last = linear;
        assert_eq!(allocations(|| assert!(estimator.update(&sensors))), 0);
        let miss = Vec3::from(estimator.configuration().base.position) - Vec3::from(truth.base.position);
        assert!(miss.norm() < 0.003, "{tick}: {miss}");
    }
    // Left alone, the bias would have turned it by 0.05 rad.
    let [truth, estimate] =
        [&session.teleop().state().stance.configuration, estimator.configuration()].map(|at| at.base);
    assert!(turn_between(&truth.rotation(), &estimate.rotation()).norm() < 5e-4);
    assert!((Vec3::from(truth.position) - Vec3::from(start.stance.configuration.base.position)).norm() > 0.1);

    sensors.rates[0] = f64::INFINITY;
    assert!(!estimator.update(&sensors));
    assert_eq!(estimator.configuration().base, estimate);
}
