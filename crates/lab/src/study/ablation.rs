//! One run of a scene in physics: its margins, and the torque margin of the bracing arm.

use super::statistics::mean;
use super::trial::{simulate, ticks_in};
use handhold::{Error, Law, Phase, Retarget, Side};
use handhold_runtime::{Sink, Tally};
use handhold_scene::Scene;
use serde::Serialize;

/// The baseline, which has no law, and then each kind of retargeting under each law.
pub const VARIANTS: [(Retarget, Law); 7] = [
    (Retarget::None, Law::Maximin),
    (Retarget::Contact, Law::Paper),
    (Retarget::Posture, Law::Paper),
    (Retarget::Both, Law::Paper),
    (Retarget::Contact, Law::Maximin),
    (Retarget::Posture, Law::Maximin),
    (Retarget::Both, Law::Maximin),
];
/// The time between the points of a trace, in seconds.
const TRACE_STEP: f64 = 0.05;

/// One run. The margins are over the time for which a hand is fully loaded, at the simulated configuration.
#[derive(Clone, Debug, Serialize)]
pub struct Run {
    /// The scene's name.
    pub scene: String,
    /// What was retargeted.
    pub retarget: Retarget,
    /// By which law.
    pub law: Law,
    /// In metres.
    pub mean_margin: Option<f64>,
    /// In metres.
    pub min_margin: Option<f64>,
    /// The mean of `1 - |τ/τ_max|` over that time and over the joints of the loaded arm.
    pub torque_margin: Option<f64>,
    /// The same of whichever of those joints is nearest to its limit at each moment.
    pub tightest_torque_margin: Option<f64>,
    /// Whether the grasp succeeded, if there was one.
    pub grasped: Option<bool>,
    /// Whether the robot fell.
    pub fell: bool,
    /// The furthest that a loaded hand slipped, in metres.
    pub slip: f64,
    /// By point: the time, the margin, and the tightest torque margin or NaN.
    #[serde(skip)]
    pub trace: Vec<[f64; 3]>,
}

/// Runs a scene with its own settings.
pub fn run(scene: &Scene) -> Result<Run, Error> {
    let arms = [arm(scene, Side::Left)?, arm(scene, Side::Right)?];
    let mut session = simulate(scene)?;
    let mut tally = Tally::new(&session, None, &[])?;
    let (mut trace, mut torque_margins) = (Vec::new(), Vec::new());
    for tick in 0..scene.ticks() {
        session.step(scene.script.input(tick));
        tally.record(&session);
        let (margin, state) = (tally.margin, session.teleop().state());
        let torques = session.truth.as_ref().map_or(&[][..], |truth| &truth.torques);
        let loaded = arms.iter().zip(&state.hands).filter(|(_, hand)| hand.phase == Phase::Loaded);
        let margins = loaded.flat_map(|(arm, _)| arm).map(|&(joint, limit)| 1.0 - torques[joint].abs() / limit);
        let both = mean(margins.clone()).zip(margins.reduce(f64::min));
        torque_margins.extend(both);
        if (tick as usize).is_multiple_of(ticks_in(scene, TRACE_STEP)) {
            trace.push([state.time, margin.unwrap_or(0.0), both.map_or(f64::NAN, |(_, tightest)| tightest)]);
        }
    }
    let summary = tally.finish(&session);
    Ok(Run {
        scene: summary.scene,
        retarget: summary.retarget,
        law: summary.law,
        mean_margin: summary.mean_margin,
        min_margin: summary.min_margin,
        torque_margin: mean(torque_margins.iter().map(|both| both.0)),
        tightest_torque_margin: mean(torque_margins.iter().map(|both| both.1)),
        grasped: summary.grasp.map(|grasp| grasp.success),
        fell: summary.fell == Some(true),
        slip: summary.slip.unwrap_or(0.0),
        trace,
    })
}

/// The joints between the chest and a hand that have a torque limit, each with that limit.
fn arm(scene: &Scene, side: Side) -> Result<Vec<(usize, f64)>, Error> {
    let (model, humanoid) = (scene.robot.model(), scene.robot.humanoid()?);
    let [hand, chest] = [humanoid.hands[side as usize].link, humanoid.chest].map(|link| model.links[link.0].body);
    let joints = model.branch(hand, chest).map(|body| model.bodies[body].joint);
    Ok(joints.map(|joint| (joint, model.joints[joint].torque_limit)).filter(|(_, limit)| limit.is_finite()).collect())
}
