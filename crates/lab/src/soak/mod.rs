//! A long run under the `hostile` operator, with every state audited.

mod hostile;

pub use hostile::Hostile;

use crate::audit::{Audit, Findings};
use handhold::{Error, Notice, Order, Phase, Status};
use handhold_link::Choice;
use handhold_robot::Kinematics;
use handhold_robot::spatial::Vec3;
use handhold_runtime::Intent;
use handhold_scene::Scene;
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
    /// With physics: how often the supervisor stopped the robot. The operator resumes at once.
    pub faults: Option<u64>,
}

/// Runs for this many ticks, and calls `ticked` after each. `seed` is the operator's.
pub fn run(scene: &Scene, link: &Choice, ticks: u64, seed: u64, ticked: impl Fn()) -> Result<Soak, Error> {
    let mut run = link.open(scene)?;
    let (mut operator, mut audit) = (Hostile::new(run.teleop(), seed), Audit::new(run.teleop()));
    let (mut soak, mut stopped) = (Soak::default(), false);
    let mut kinematics = Kinematics::new(scene.robot.model(), &run.stance().configuration);
    while run.ticks < ticks && soak.fell != Some(true) {
        let input = operator.input(run.teleop());
        run.step(Intent { order: stopped.then_some(Order::Resume), ..input.into() });
        audit.add(run.teleop());
        let (state, period) = (run.teleop().state(), scene.setup.settings.period);
        let was_stopped = std::mem::replace(&mut stopped, run.cycle.status() != Status::Following && !input.hold);
        soak.braced_time += period * f64::from(state.hands.iter().any(|hand| hand.phase == Phase::Loaded));
        soak.braking_ticks += u64::from(state.notices.contains(&Notice::Braking));
        if let Some(truth) = &run.truth {
            kinematics.update(scene.robot.model(), &truth.configuration);
            soak.com_error = Some((kinematics.com - Vec3::from(state.com)).norm().max(soak.com_error.unwrap_or(0.0)));
            soak.faults = Some(soak.faults.unwrap_or(0) + u64::from(stopped && !was_stopped));
            (soak.fell, soak.slip) = (Some(truth.fell), Some(truth.slip));
        }
        ticked();
    }
    Ok(Soak { duration: run.teleop().state().time, findings: audit.findings, ..soak })
}

impl Soak {
    /// What should never happen and did. On a robot, the loop's contacts and margin follow what is felt, so of those
    /// only the fall counts.
    pub fn broken_promises(&self, settings: &handhold::Settings) -> Vec<&'static str> {
        let felt = Findings { shortfall: 0.0, drift: 0.0, penetration: 0.0, ..self.findings };
        let mut broken = if self.fell.is_some() { felt } else { self.findings }.broken_promises(settings);
        broken.extend((self.fell == Some(true)).then_some("the robot fell"));
        broken
    }
}
