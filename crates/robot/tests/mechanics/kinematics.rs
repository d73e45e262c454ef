use crate::tree::{moved, trees};
use handhold_robot::spatial::{Spatial, Vec3};
use handhold_robot::{BASE, GRAVITY, LinkId};

#[test]
fn poses_and_the_centre_of_mass_follow_the_specification() {
    for tree in trees() {
        for (index, spec) in tree.specs.iter().enumerate() {
            let (ours, plain) = (tree.kinematics.link_pose(&tree.model, LinkId(index)), tree.pose(spec, &tree.at));
            assert!((ours.origin - plain.translation.vector).norm() < 1e-12);
            assert!((ours.rotation - plain.rotation.to_rotation_matrix().matrix()).norm() < 1e-12);
        }
        assert!((tree.model.mass - tree.mass()).abs() < 1e-12);
        assert!((tree.kinematics.com - tree.com(&tree.at)).norm() < 1e-12);
    }
}

#[test]
fn twists_and_jacobians_match_finite_differences() {
    for tree in trees() {
        let (model, kinematics) = (&tree.model, &tree.kinematics);
        for (spec, link) in tree.specs.iter().zip(&model.links) {
            let (centre, (linear, angular)) =
                (tree.centre(spec, &tree.at), tree.motion(spec, &tree.at, &tree.velocity));
            let twist = kinematics.twist(model, link.body, &tree.velocity);
            assert!((twist.velocity_at(&(centre - kinematics.com)) - linear).norm() < 1e-7);
            assert!((twist.angular - angular).norm() < 1e-7);

            let (force, moment) = (Vec3::new(0.3, -0.7, 0.5), Vec3::new(-0.2, 0.4, 0.9));
            let wrench = kinematics.force_at(force, &centre) + Spatial { linear: Vec3::zeros(), angular: moment };
            let mut generalised = vec![0.0; model.dof()];
            kinematics.add_generalised_force(model, link.body, &wrench, &mut generalised);
            let power: f64 = generalised.iter().zip(&tree.velocity).map(|(force, rate)| force * rate).sum();
            assert!((power - force.dot(&linear) - moment.dot(&angular)).abs() < 1e-7);
        }
    }
}

#[test]
fn the_com_jacobian_and_gravity_torques_match_finite_differences() {
    for tree in trees() {
        for index in 0..tree.model.dof() {
            let com = |step| tree.com(&moved(&tree.at, &tree.unit(index), step));
            let rate = (com(1e-5) - com(-1e-5)) / 2e-5;
            assert!((tree.kinematics.com_velocity(&tree.unit(index)) - rate).norm() < 1e-8);
            if let Some(joint) = index.checked_sub(BASE) {
                let slope_of_energy = tree.mass() * GRAVITY * rate.z;
                assert!((tree.kinematics.gravity_torque(&tree.model, joint) - slope_of_energy).abs() < 1e-6);
            }
        }
    }
}
