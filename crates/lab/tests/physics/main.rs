//! The whole cycle on the simulated robot. The tests named `mujoco_*` load MuJoCo, and fetch it if it is not installed:
//! `cargo test -p handhold-lab --test physics -- --include-ignored`.

mod flaws;
mod mishaps;
mod model;
mod scenes;
mod steps;
mod studies;

use handhold::Retarget;
use handhold_lab::study::simulate;
use handhold_link::Sim;
use handhold_robot::files;
use handhold_robot::spatial::Vec3;
use handhold_runtime::Runner;
use handhold_scene::Scene;
use handhold_scene::file::SceneFile;

/// A scene with no retargeting, from the text of its file.
fn scene(text: &str) -> Scene {
    let file: SceneFile = files::parse(text).unwrap();
    let robot = handhold::Robot::open(&file.robot).unwrap();
    Scene::new("test", file, robot).unwrap().with_settings(|settings| settings.retarget = Retarget::None)
}

/// Plays the run's scene on until a time.
fn until(run: &mut Runner<Sim>, seconds: f64) {
    while run.teleop().state().time < seconds - 1e-9 {
        run.step(run.scene.script.input(run.ticks));
    }
}

/// The simulated robot, this far into its scene.
fn at(scene: &Scene, seconds: f64) -> Runner<Sim> {
    let mut run = simulate(scene).unwrap();
    until(&mut run, seconds);
    run
}

/// From the desired CoM to the true one.
fn miss(run: &Runner<Sim>) -> Vec3 {
    run.link.com() - Vec3::from(run.teleop().state().com)
}
