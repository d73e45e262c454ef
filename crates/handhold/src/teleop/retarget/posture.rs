//! The step of a tick that finds the margin's gradients, and hands them to the posture law in force.

use super::paper;
use crate::Outcome;
use crate::teleop::{Law, Mode, Phase, Teleop, low_pass};

/// The time between refreshes of what changes slowly, in seconds.
const REFRESH_TIME: f64 = 0.004;
/// The time constant with which the postural sensitivity is low-passed, in seconds.
const SENSITIVITY_TIME: f64 = 0.05;

impl Teleop {
    pub(in crate::teleop) fn retarget_posture(&mut self, held: bool) {
        let braced = self.hands.iter().any(|hand| matches!(hand.phase, Phase::Loading | Phase::Loaded))
            && self.regions.bounding(self.unloading).region.outcome() == Outcome::Polygon;
        let margin = self.bound.edges.first().filter(|_| braced).map(|edge| edge.distance);
        let law = self.settings.posture_law().filter(|_| margin.is_some());
        self.maximin.fade(law == Some(Law::Maximin) && !held, &self.settings);
        self.unwind.advance(
            self.maximin.strength,
            &self.hands,
            &self.state.stance.configuration.joints,
            &self.settings,
        );

        // The null space, the sensitivity and the further edges change slowly, so not every tick refreshes them.
        let ticks = (REFRESH_TIME / self.settings.period).round().max(1.0) as u32;
        let interval = if law == Some(Law::Paper) { 1 } else { ticks };
        let wanted = !self.bound.edges.is_empty() && (braced || self.maximin.strength > 0.0);
        let refresh = wanted && self.refresh_in == 0;
        self.refresh_in = if refresh { interval } else { self.refresh_in * u32::from(wanted) }.saturating_sub(1);
        if refresh {
            self.set_posture_space();
        }
        if refresh || self.maximin.strength > 0.0 {
            self.differentiate_edges(refresh);
        }
        if refresh {
            self.update_sensitivity(f64::from(interval) * self.settings.period);
        }
        if margin.is_none() || self.state.sensitivity < 1e-30 {
            self.state.sensitivity = 0.0;
        }
        self.choose_mode(law, margin.unwrap_or(0.0), held);
    }

    /// The motions that keep the feet, the loaded tips, the free hands and the CoM's x and y still.
    fn set_posture_space(&mut self) {
        let feet = self.footing.feet.iter().map(|foot| (foot.body, None));
        let hands = self.hands.iter().map(|hand| (hand.body, hand.phase.touches().then_some(hand.tip)));
        self.space.set(self.robot.model(), &self.kinematics, feet.chain(hands));
    }

    /// The nearest edge, and with `further` one more for `maximin`.
    fn differentiate_edges(&mut self, further: bool) {
        let Self { robot, settings, kinematics, state, bound, maximin, gradient, space, .. } = self;
        let (model, engine) = (robot.model(), self.regions.bounding(self.unloading));
        let Some(edge) = bound.edges.first() else { return };
        engine.distance_gradient(model, kinematics, edge.spot, gradient);
        self.projected.copy_from_slice(gradient.configuration());
        if maximin.strength > 0.0 {
            maximin.cuts.margin = edge.distance;
            maximin.see(edge, space, gradient, &state.velocity, settings);
            if let Some(other) = further.then(|| maximin.next_edge(&bound.edges, settings)).flatten() {
                engine.distance_gradient(model, kinematics, other.spot, gradient);
                maximin.see(other, space, gradient, &state.velocity, settings);
            }
        }
    }

    fn update_sensitivity(&mut self, elapsed: f64) {
        let Self { robot, state, space, projected, .. } = self;
        let now = paper::sensitivity(robot.model(), &state.stance.configuration.joints, space, projected);
        state.sensitivity += (now - state.sensitivity) * low_pass(elapsed, SENSITIVITY_TIME);
    }

    fn choose_mode(&mut self, law: Option<Law>, margin: f64, held: bool) {
        let Self { robot, settings, state, paper, .. } = self;
        if !held {
            let climbing = (law == Some(Law::Paper)).then_some((margin, state.sensitivity, &self.projected[..]));
            paper.choose_mode(climbing, settings);
            paper.step(robot.model(), &self.kinematics, &self.trunk, &self.hands, settings);
        }
        let leeway = if state.mode == Mode::Retarget { 0.01 } else { 0.005 };
        let ample = settings.upper_margin.is_some_and(|upper| margin > upper + leeway);
        state.mode = if law == Some(Law::Maximin) && !ample { Mode::Retarget } else { paper.mode };
    }
}
