use crate::tree::{Tree, moved, trees};
use handhold_robot::spatial::{Spatial, Vec3};
use handhold_robot::{Dynamics, GRAVITY};

fn dynamics(tree: &Tree) -> Dynamics {
    let mut dynamics = Dynamics::new(&tree.model);
    dynamics.update(&tree.model, &tree.kinematics);
    dynamics
}

#[test]
fn the_mass_matrix_is_that_of_the_kinetic_energy() {
    for tree in trees() {
        let size = tree.model.dof();
        let mut matrix = vec![0.0; size * size];
        dynamics(&tree).mass_matrix(&tree.model, &tree.kinematics, &mut matrix);
        for spec in &tree.specs {
            let columns: Vec<_> = (0..size).map(|index| tree.motion(spec, &tree.at, &tree.unit(index))).collect();
            let inertia = tree.inertia(spec, &tree.at);
            for (index, entry) in matrix.iter_mut().enumerate() {
                let (row, column) = (columns[index / size], columns[index % size]);
                *entry -= spec.mass * row.0.dot(&column.0) + row.1.dot(&(inertia * column.1));
            }
        }
        assert!(matrix.iter().all(|left_over| left_over.abs() < 1e-6));
    }
}

#[test]
fn the_centroidal_momentum_is_the_sum_over_the_links() {
    for tree in trees() {
        let mut matrix = vec![Spatial::default(); tree.model.dof()];
        dynamics(&tree).centroidal_momentum_matrix(&tree.model, &tree.kinematics, &mut matrix);
        let mut left_over = matrix.iter().zip(&tree.velocity).fold(Spatial::default(), |sum, (&a, &v)| sum + a * v);
        for spec in &tree.specs {
            let (linear, angular) = tree.motion(spec, &tree.at, &tree.velocity);
            let arm = tree.centre(spec, &tree.at) - tree.com(&tree.at);
            left_over.linear -= linear * spec.mass;
            left_over.angular -= arm.cross(&linear) * spec.mass + tree.inertia(spec, &tree.at) * angular;
        }
        assert!(left_over.linear.norm() < 1e-6 && left_over.angular.norm() < 1e-6);
    }
}

/// By d'Alembert's principle, with each link's rate of momentum differenced along the motion.
#[test]
fn inverse_dynamics_does_the_virtual_work_of_each_links_momentum_rate() {
    const STEP: f64 = 3e-4;
    for tree in trees() {
        let (mut dynamics, mut forces) = (dynamics(&tree), vec![0.0; tree.model.dof()]);
        dynamics.inverse(&tree.model, &tree.kinematics, &tree.velocity, &tree.acceleration, &mut forces);
        let size = forces.iter().fold(1.0, |size, force| force.abs().max(size));
        let velocity_at = |time: f64| -> Vec<f64> {
            tree.velocity.iter().zip(&tree.acceleration).map(|(rate, change)| rate + change * time).collect()
        };
        for (spec, link) in tree.specs.iter().zip(&tree.model.links) {
            let [before, after] = [-STEP, STEP].map(|time| {
                let at = moved(&tree.at, &velocity_at(time / 2.0), time);
                let (linear, angular) = tree.motion(spec, &at, &velocity_at(time));
                (linear, tree.inertia(spec, &at) * angular)
            });
            let (acceleration, moment) = ((after.0 - before.0) / (2.0 * STEP), (after.1 - before.1) / (2.0 * STEP));
            let ours = dynamics.point_acceleration(&tree.kinematics, link.body, &tree.centre(spec, &tree.at));
            assert!((ours - acceleration).norm() < 1e-4);
            for (index, force) in forces.iter_mut().enumerate() {
                let (linear, angular) = tree.motion(spec, &tree.at, &tree.unit(index));
                *force -= spec.mass * (acceleration + Vec3::z() * GRAVITY).dot(&linear) + moment.dot(&angular);
            }
        }
        assert!(forces.iter().all(|left_over| left_over.abs() < 1e-5 * size), "{forces:?}");
    }
}
