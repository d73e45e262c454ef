//! The stage that finds the margin's gradients, and hands them to the posture law in force.

use super::maximin::Maximin;
use super::paper::{self, Paper};
use crate::contact::Phase;
use crate::math::low_pass;
use crate::settings::Law;
use crate::stability::Outcome;
use crate::stability::engine::Edge;
use crate::stability::sensitivity::PostureSpace;
use crate::teleop::body::Body;
use crate::teleop::com::Com;
use crate::teleop::hand::Hand;
use crate::teleop::regions::Regions;
use crate::teleop::state::Mode;

/// The longest time between refreshes of what changes slowly, in seconds.
const REFRESH_TIME: f64 = 0.006;
/// The time constant with which the postural sensitivity is low-passed, in seconds.
const SENSITIVITY_TIME: f64 = 0.05;
/// The mode turns to nominal this far above the upper margin, and back again this far above it, in metres.
const AMPLE: f64 = 0.01;
const STILL_AMPLE: f64 = 0.005;

#[derive(Debug)]
pub(crate) struct Retargeter {
    pub paper: Paper,
    pub maximin: Maximin,
    pub sensitivity: f64,
    pub mode: Mode,
    /// The nearest edge's gradient, over the motions that posture may make.
    projected: Vec<f64>,
    space: PostureSpace,
    /// The ticks until that is refreshed.
    refresh_in: u32,
    /// Whether the next tick does so, where most do not.
    pub will_refresh: bool,
}

handhold_solve::copy_in_place!(pub Retargeter {
    plain: sensitivity, mode, projected, refresh_in, will_refresh;
    deep: paper, maximin, space;
});

impl Retargeter {
    pub fn new(body: &Body) -> Self {
        let model = body.model();
        Self {
            paper: Paper::new(model),
            maximin: Maximin::new(model),
            sensitivity: 0.0,
            mode: Mode::Nominal,
            projected: vec![0.0; model.dof()],
            space: PostureSpace::new(model, body.limbs.len()),
            refresh_in: 0,
            will_refresh: false,
        }
    }

    pub fn update(&mut self, body: &Body, hands: &[Hand; 2], com: &Com, regions: &mut Regions) {
        let (settings, edges) = (&body.settings, &com.bound.edges);
        let braced = body.limbs.hands().iter().any(|hand| matches!(hand.phase, Phase::Loading | Phase::Loaded))
            && regions.bounding().0.region.outcome() == Outcome::Polygon;
        let margin = edges.first().filter(|_| braced).map(|edge| edge.distance);
        let law = settings.posture_law().filter(|_| margin.is_some());
        self.maximin.fade(law == Some(Law::Maximin) && !body.held, settings);

        // The null space, the sensitivity and the further edges change slowly, so not every tick refreshes them.
        let ticks = (REFRESH_TIME / settings.period + 1e-6).floor().max(1.0) as u32;
        let interval = if law == Some(Law::Paper) { 1 } else { ticks };
        let wanted = !edges.is_empty() && (braced || self.maximin.strength > 0.0);
        let refresh = wanted && self.refresh_in == 0;
        self.refresh_in = if refresh { interval } else { self.refresh_in * u32::from(wanted) }.saturating_sub(1);
        self.will_refresh = wanted && !refresh && self.refresh_in == 0;
        if refresh {
            // Posture keeps the soles, the loaded tips, the free limbs and the CoM's x and y still.
            let holds = body
                .limbs
                .iter()
                .map(|limb| (limb.body, (limb.phase.touches() && !limb.patch.is_sole()).then_some(limb.tip)));
            self.space.set(body.model(), &body.kinematics, holds);
        }
        let nearest = if self.maximin.strength > 0.0 {
            self.maximin.look(body, regions.bounding().0, &com.velocity)
        } else {
            edges.first().copied().filter(|_| refresh)
        };
        // The cuts are carried along between sights, so two in each interval are enough.
        if let Some(edge) = nearest.filter(|_| refresh || (self.refresh_in + 1).is_multiple_of(interval.div_ceil(2))) {
            self.differentiate_edges(body, &edge, regions, refresh);
        }
        if refresh {
            let now = paper::sensitivity(body.model(), body.positions(), &mut self.space, &mut self.projected);
            let share = low_pass(f64::from(interval) * settings.period, SENSITIVITY_TIME);
            self.sensitivity += (now - self.sensitivity) * share;
        }
        if margin.is_none() || self.sensitivity < 1e-30 {
            self.sensitivity = 0.0;
        }
        if self.maximin.strength > 0.0 {
            let free = hands.iter().zip(body.limbs.hands()).filter(|(_, limb)| limb.phase == Phase::Free);
            let speed = free.clone().map(|(hand, _)| hand.position.velocity.norm()).fold(0.0, f64::max);
            let miss = free.map(|(hand, limb)| hand.miss(limb)).fold(0.0, f64::max);
            self.maximin.weigh(body, self.sensitivity.sqrt(), miss, speed);
        }
        self.choose_mode(body, law, margin.unwrap_or(0.0));
    }

    /// The nearest edge, and with `further` one more for `maximin`.
    fn differentiate_edges(&mut self, body: &Body, edge: &Edge, regions: &mut Regions, further: bool) {
        let (Self { maximin, space, projected, .. }, Body { settings, kinematics, state, .. }) = (self, body);
        let (model, (engine, gradient)) = (body.model(), regions.bounding());
        engine.distance_gradient(model, kinematics, edge.spot, gradient);
        projected.copy_from_slice(gradient.configuration());
        if maximin.strength > 0.0 {
            maximin.see(edge, space, gradient, &state.velocity, settings);
            if let Some(other) = further.then(|| maximin.next_edge(settings)).flatten() {
                engine.distance_gradient(model, kinematics, other.spot, gradient);
                maximin.see(&other, space, gradient, &state.velocity, settings);
            }
        }
    }

    fn choose_mode(&mut self, body: &Body, law: Option<Law>, margin: f64) {
        if !body.held {
            let climbing = (law == Some(Law::Paper)).then_some((margin, self.sensitivity, &self.projected[..]));
            self.paper.choose_mode(climbing, &body.settings);
            self.paper.step(body);
        }
        let leeway = if self.mode == Mode::Retarget { AMPLE } else { STILL_AMPLE };
        let ample = body.settings.upper_margin.is_some_and(|upper| margin > upper + leeway);
        self.mode = if law == Some(Law::Maximin) && !ample { Mode::Retarget } else { self.paper.mode };
    }
}
