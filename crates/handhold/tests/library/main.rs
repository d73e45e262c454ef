//! The library, through the scenes and stances that the other crates make for it.

mod arming;
mod bad_input;
mod baselines;
mod bracing;
mod controller;
mod cycle;
mod estimator;
mod generated;
mod gradients;
mod reserves;
mod scenes;
mod steps;

use handhold::{Input, Notice, State};
use handhold_lab::audit::{Audit, Findings};
use handhold_runtime::{Ideal, Runner};
use handhold_scene::Scene;

/// A session whose every tick is audited.
struct Trial {
    session: Runner<Ideal>,
    audit: Audit,
    /// Each notice so far, once.
    notices: Vec<Notice>,
}

impl Trial {
    fn new(scene: &Scene) -> Self {
        let session = Runner::ideal(scene).unwrap();
        Self { audit: Audit::new(session.teleop()), session, notices: Vec::new() }
    }

    fn open(name: &str) -> Self {
        Self::new(&Scene::open(name).unwrap())
    }

    fn state(&self) -> &State {
        self.session.teleop().state()
    }

    /// Runs until a time, with the scene's own input as `edit` changes it.
    fn until(&mut self, time: f64, mut edit: impl FnMut(&mut Input)) -> &State {
        while self.state().time < time - 1e-9 {
            let mut input = self.session.scene.script.input(self.session.ticks);
            edit(&mut input);
            self.session.step(input);
            self.audit.add(self.session.teleop());
            let fresh: Vec<_> = self.state().notices.iter().filter(|n| !self.notices.contains(n)).copied().collect();
            self.notices.extend(fresh);
        }
        self.state()
    }

    #[track_caller]
    fn assert_told(&self, notice: Notice) {
        assert!(self.notices.contains(&notice), "{notice:?} is not among {:?}", self.notices);
    }

    #[track_caller]
    fn assert_safe_and_smooth(&self) {
        assert_safe_and_smooth(&self.audit.findings, &self.session.scene);
    }
}

/// Chatter reverses a joint's acceleration hundreds of times a second.
#[track_caller]
fn assert_safe_and_smooth(found: &Findings, scene: &Scene) {
    let settings = &scene.setup.settings;
    let context = format!("{} {:?} {:?}: {found:?}", scene.name, settings.retarget, settings.law);
    assert_eq!(found.broken_promises(settings), [""; 0], "{context}");
    assert!(found.least_margin > 0.038, "{context}");
    assert!(found.acceleration < settings.max_joint_acceleration + 1e-3, "{context}");
    assert!(found.reversals <= 30 && found.mode_changes <= 12, "{context}");
}

fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

/// A scene with no retargeting, from the text of its file.
fn scene_of(text: &str) -> Scene {
    let file: handhold_scene::file::SceneFile = handhold_robot::files::parse(text).unwrap();
    let robot = handhold::Robot::open(&file.robot).unwrap();
    Scene::new("test", file, robot).unwrap().with_settings(|settings| settings.retarget = handhold::Retarget::None)
}

/// A scene's desired state at a time, brought to rest.
fn still_at(scene: &Scene, seconds: f64) -> State {
    let mut session = Runner::ideal(scene).unwrap();
    while session.teleop().state().time < seconds {
        session.step(scene.script.input(session.ticks));
    }
    let mut state = session.teleop().state().clone();
    state.velocity.fill(0.0);
    state
}
