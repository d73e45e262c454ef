//! The generated model, and the library's dynamics against MuJoCo's.

use crate::{at, scene};
use handhold::{ControlStatus, Controller, JointCommand, Robot, Teleop};
use handhold_link::Sim;
use handhold_robot::spatial::Vec3;
use handhold_robot::{Dynamics, Kinematics};
use handhold_scene::Scene;

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_agrees_on_inverse_dynamics_and_the_mass_matrix() {
    let mut random = fastrand::Rng::with_seed(1);
    for name in ["g1-wall", "talos-wall"] {
        let scene = Scene::open(name).unwrap().with_settings(|settings| settings.rotor_inertia = 0.0);
        let (model, mut physics) = (scene.robot.model(), Sim::new(&scene, 0.001).unwrap());
        let (dof, mut dynamics, mut worst) = (model.dof(), Dynamics::new(model), [0.0_f64; 2]);
        for _ in 0..20 {
            let [offset, velocity, acceleration] =
                [(); 3].map(|()| (0..dof).map(|_| 4.0 * random.f64() - 2.0).collect::<Vec<_>>());
            let mut configuration = scene.robot.standing();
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
    let ends = [plain, Scene::new(markup, file, robot).unwrap()].map(|scene| at(&scene, 0.1).link.motion().0.clone());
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
        let (model, foot) = (scene.robot.model(), scene.robot.humanoid().unwrap().feet[0].link);
        let [before, after] = [0.0, 1.5]
            .map(|time| Kinematics::new(model, at(&scene, time).link.motion().0).link_pose(model, foot).origin);
        // A foot that slides is stopped by the floor, 8 mm down the slope.
        let moved = (after - before).norm();
        assert!(if holds { moved < 0.003 } else { moved > 0.007 }, "friction {friction}: {moved}");
    }
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_motors_stop_at_the_profile_s_limits() {
    let strong = scene("robot = 'g1'");
    let knees = [("left_knee_joint", 2.0), ("right_knee_joint", 2.0)];
    let weak = Scene { robot: strong.robot.clone().with_torque_limits(knees).unwrap(), ..strong.clone() };
    assert_eq!([strong, weak].map(|scene| at(&scene, 3.0).link.fell()), [false, true]);
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_leans_under_the_pure_torque_controller() {
    let scene = Scene::open("g1-wall").unwrap().with_settings(|settings| settings.rotor_inertia = 0.0);
    let (mut teleop, mut sim) = (Teleop::new(&scene.robot, &scene.setup).unwrap(), Sim::new(&scene, 0.001).unwrap());
    let mut controller = Controller::new(&scene.robot, teleop.state(), 0.001).unwrap();
    let mut command = JointCommand::limp(scene.robot.joints().len());
    for tick in 0..7500 {
        let (state, (configuration, velocity)) = (teleop.tick(&scene.script.input(tick)), sim.motion());
        assert_eq!(controller.update(state, configuration, velocity), ControlStatus::Tracking);
        command.torques.copy_from_slice(controller.torques());
        sim.apply(&command, state);
    }
    assert!(sim.com().x > 0.15 && (sim.com() - Vec3::from(teleop.state().com)).norm() < 0.01, "{}", sim.com());
}
