//! A long run under the `hostile` operator, with every state audited.

mod hostile;

pub use hostile::Hostile;

use crate::audit::{Audit, Findings};
use crate::scene::Scene;
use crate::session::Session;
use handhold::{Error, Notice, Phase};
use handhold_robot::spatial::Vec3;
use serde::Serialize;

/// How a soak went.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Soak {
    /// In seconds. It ends early at a fall.
    pub duration: f64,
    /// The worst of the desired states.
    pub findings: Findings,
    /// The time for which a hand was fully loaded, in seconds.
    pub braced_time: f64,
    /// The ticks in which the IK braked harder than its setting.
    pub braking_ticks: u64,
    /// With physics: whether the robot fell.
    pub fell: Option<bool>,
    /// With physics: the furthest that the CoM was from the desired one, in metres.
    pub com_error: Option<f64>,
    /// With physics: the furthest that a loaded hand slipped, in metres.
    pub slip: Option<f64>,
    /// With physics: the steps in which the controller or the estimator fell back on an earlier answer.
    pub faults: Option<u64>,
}

/// Runs for this many ticks, and calls `ticked` after each. `seed` is the operator's.
pub fn run(scene: &Scene, physics: bool, ticks: u64, seed: u64, ticked: impl Fn()) -> Result<Soak, Error> {
    let mut session = Session::new(scene, physics)?;
    let (mut operator, mut audit) = (Hostile::new(&session.teleop, seed), Audit::new(&session.teleop));
    let mut soak = Soak::default();
    while session.ticks < ticks && soak.fell != Some(true) {
        session.step(&operator.input(&session.teleop));
        audit.add(&session.teleop);
        let (state, period) = (session.teleop.state(), scene.setup.settings.period);
        soak.braced_time += period * f64::from(state.hands.iter().any(|hand| hand.phase == Phase::Loaded));
        soak.braking_ticks += u64::from(state.notices.contains(&Notice::Braking));
        if let Some(physics) = &session.physics {
            soak.com_error = Some((physics.com() - Vec3::from(state.com)).norm().max(soak.com_error.unwrap_or(0.0)));
            (soak.fell, soak.slip, soak.faults) = (Some(physics.fell()), Some(physics.slip()), Some(physics.faults()));
        }
        ticked();
    }
    Ok(Soak { duration: session.teleop.state().time, findings: audit.findings, ..soak })
}
