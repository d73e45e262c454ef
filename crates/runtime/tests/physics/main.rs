//! The controller, the estimator and the simulated robot. The tests named `mujoco_*` load MuJoCo, and fetch it if it is
//! not installed: `cargo test -p handhold-runtime --test physics -- --include-ignored`.

mod controller;
mod estimator;
mod model;
mod scenes;
mod studies;

use handhold::{Retarget, State};
use handhold_robot::files;
use handhold_runtime::scene::Scene;
use handhold_runtime::scene::file::SceneFile;
use handhold_runtime::session::Session;

/// A scene with no retargeting, from the text of its file.
fn scene(text: &str) -> Scene {
    let file: SceneFile = files::parse(text).unwrap();
    let robot = handhold::Robot::open(&file.robot).unwrap();
    Scene::new("test", file, robot).unwrap().with_settings(|settings| settings.retarget = Retarget::None)
}

/// A scene's desired state at a time, brought to rest.
fn still_at(scene: &Scene, seconds: f64) -> State {
    let mut session = Session::new(scene, false).unwrap();
    while session.teleop.state().time < seconds {
        session.step(&scene.operator.input(session.ticks));
    }
    let mut state = session.teleop.state().clone();
    state.velocity.fill(0.0);
    state
}
