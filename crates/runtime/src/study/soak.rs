//! The hostile operator, in physics.

use super::ticks_in;
use crate::scene::Scene;
use crate::session::Session;
use crate::soak::Hostile;
use handhold::Error;
use handhold_robot::spatial::Vec3;
use serde::Serialize;

/// How one soak went. It ends early at a fall.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Soak {
    /// The scene's name.
    pub scene: String,
    /// The operator's seed.
    pub seed: u64,
    /// In seconds.
    pub duration: f64,
    /// Whether the robot fell.
    pub fell: bool,
    /// The time for which a hand touched, in seconds.
    pub braced_time: f64,
    /// The furthest that the CoM was from the desired one, in metres.
    pub com_error: f64,
    /// The furthest that a loaded hand slipped, in metres.
    pub slip: f64,
    /// The steps in which the controller or the estimator fell back on an earlier answer.
    pub faults: u64,
}

/// Runs for this many seconds, and calls `second` after each.
pub fn run(scene: &Scene, seconds: u32, seed: u64, second: impl Fn()) -> Result<Soak, Error> {
    let mut session = Session::new(scene, true)?;
    let mut operator = Hostile::new(&session.teleop, seed);
    let mut soak = Soak { scene: scene.name.clone(), seed, ..Soak::default() };
    for _ in 0..seconds {
        for _ in 0..ticks_in(scene, 1.0) {
            session.step(&operator.input(&session.teleop));
            let (state, Some(physics)) = (session.teleop.state(), &session.physics) else { continue };
            (soak.duration, soak.fell, soak.slip, soak.faults) =
                (state.time, physics.fell(), physics.slip(), physics.faults());
            soak.com_error = soak.com_error.max((physics.com() - Vec3::from(state.com)).norm());
            if state.hands.iter().any(|hand| hand.phase.touches()) {
                soak.braced_time += scene.setup.settings.period;
            }
            if soak.fell {
                return Ok(soak);
            }
        }
        second();
    }
    Ok(soak)
}
