//! The generated model, and the library's dynamics against MuJoCo's.

use crate::{scene, still_at};
use handhold::{Robot, State};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Dynamics, Kinematics};
use handhold_runtime::physics::Physics;
use handhold_runtime::scene::Scene;

fn standing(scene: &Scene) -> (State, Physics) {
    let start = still_at(scene, 0.0);
    let physics = Physics::new(scene, &start, 1).unwrap();
    (start, physics)
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_agrees_on_inverse_dynamics_and_the_mass_matrix() {
    let mut random = fastrand::Rng::with_seed(1);
    for name in ["g1-wall", "talos-wall"] {
        let scene = Scene::open(name).unwrap();
        let (model, (start, mut physics)) = (scene.robot.model(), standing(&scene));
        let (dof, mut dynamics, mut worst) = (model.dof(), Dynamics::new(model), [0.0_f64; 2]);
        for _ in 0..20 {
            let [offset, velocity, acceleration] =
                [(); 3].map(|()| (0..dof).map(|_| 4.0 * random.f64() - 2.0).collect::<Vec<_>>());
            let mut configuration = start.stance.configuration.clone();
            configuration.integrate(&offset, 1.0);
            let (kinematics, mut force, mut matrix) =
                (Kinematics::new(model, &configuration), vec![0.0; dof], vec![0.0; dof * dof]);
            dynamics.update(model, &kinematics);
            dynamics.inverse(model, &kinematics, &velocity, &acceleration, &mut force);
            dynamics.mass_matrix(model, &kinematics, &mut matrix);
            let theirs = physics.inverse_dynamics(&configuration, &velocity, &acceleration);
            worst[0] =
                force.iter().zip(theirs).fold(worst[0], |worst, (ours, theirs)| worst.max((ours - theirs).abs()));
            let rest = vec![0.0; dof];
            let weight = physics.inverse_dynamics(&configuration, &rest, &rest);
            for (index, ours) in matrix.chunks(dof).enumerate() {
                let unit: Vec<f64> = (0..dof).map(|other| f64::from(other == index)).collect();
                let theirs = physics.inverse_dynamics(&configuration, &rest, &unit);
                worst[1] =
                    (0..dof).fold(worst[1], |worst, row| worst.max((ours[row] - theirs[row] + weight[row]).abs()));
            }
            assert!(force.iter().chain(&matrix).chain(&weight).all(|value| value.is_finite()));
        }
        println!("{name}: inverse dynamics {:.1e}, mass matrix {:.1e}", worst[0], worst[1]);
        assert!(worst[0] < 1e-8 && worst[1] < 1e-8);
    }
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_takes_names_that_look_like_markup() {
    let plain = Scene::open("g1-wall").unwrap();
    let markup = r#"\"/><geom type='plane' size='1 1 1' pos='0 0 0.7'/><!-- &amp; ]]>"#;
    let profile = include_str!("../../../robot/builtin/g1.toml");
    let profile = ["knee_link", "wrist_yaw_joint", "wrist_yaw_link"]
        .iter()
        .fold(profile.to_owned(), |text, name| text.replace(&format!("{name}\""), &format!("{name}{markup}\"")));
    let robot = Robot::from_profile(handhold_robot::files::parse(&profile).unwrap(), "".as_ref()).unwrap();
    assert!(robot.joints().iter().any(|joint| joint.name.contains("<geom")));
    let mut file = plain.file.clone();
    file.surfaces[0].name = markup.into();
    let ends = [plain, Scene::new(markup, file, robot).unwrap()].map(|scene| {
        let (start, mut physics) = standing(&scene);
        (0..100).for_each(|_| physics.step(&start));
        physics.configuration().clone()
    });
    assert_eq!(ends[0], ends[1]);
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_gives_no_help_beyond_friction() {
    // The tangent of 15° is 0.27. At 0.33 the feet need the friction that the controller likes to keep back.
    for (friction, holds) in [(0.4, true), (0.33, true), (0.2, false)] {
        let slope = "{ rpy_deg = [0, 15, 0] }";
        let scene =
            scene(&format!("robot = 'g1'\nfriction = {friction}\nfootholds = {{ left = {slope}, right = {slope} }}"));
        let (start, mut physics) = standing(&scene);
        (0..1500).for_each(|_| physics.step(&start));
        let moved = (physics.com() - Vec3::from(start.com)).norm();
        assert!(if holds { moved < 0.005 } else { moved > 0.1 }, "friction {friction}: {moved}");
    }
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_motors_stop_at_the_profile_s_limits() {
    let strong = scene("robot = 'g1'");
    let knees = [("left_knee_joint", 2.0), ("right_knee_joint", 2.0)];
    let weak = Scene { robot: strong.robot.clone().with_torque_limits(knees).unwrap(), ..strong.clone() };
    let start = still_at(&strong, 0.0);
    for (scene, falls) in [(strong, false), (weak, true)] {
        let mut physics = Physics::new(&scene, &start, 1).unwrap();
        (0..2000).for_each(|_| physics.step(&start));
        assert_eq!(physics.fell(), falls);
    }
}
