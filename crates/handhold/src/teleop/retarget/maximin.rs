//! The `maximin` posture law's model of the margin, and how hard it pulls. `ik/tasks/maximin.rs` has the IK raise the
//! least of its cuts.

use super::cuts::Cuts;
use crate::math::{capped, low_pass, toward};
use crate::settings::Settings;
use crate::stability::Gradient;
use crate::stability::engine::{Edge, Engine};
use crate::stability::sensitivity::PostureSpace;
use crate::teleop::body::Body;
use crate::teleop::bound::EDGES;
use handhold_robot::Model;
use handhold_robot::spatial::Vec3;

/// The law fades in and out over this time, in seconds.
const FADE_TIME: f64 = 0.4;
/// It starts to give way to a hand that is this far off, in metres, and has done so at twice that.
const TOLERATED_MISS: f64 = 0.004;
/// The time constant with which it gives way, in seconds.
const GIVING_TIME: f64 = 0.15;
/// Within this distance of the minimum margin it is the margin that holds a hand back, so the law goes on, in metres.
const CRAMPED: f64 = 0.02;
/// No motion is worth making for less margin than this, in metres per radian.
const LEAST_SLOPE: f64 = 0.01;
/// A robot's reserves bring friction's edges in, and those hide what posture gains. So it moves for this share of the usual
/// gain, but only while it stands with the free hands at rest: a reach or a step may need the posture that this would take.
const ROBOT_DISCOUNT: f64 = 0.15;
/// A hand rests below this speed, in m/s.
const STILL_HAND: f64 = 0.1;
/// The law works for where the CoM is heading: this many seconds on, but no further than this share of the margin.
const LEAD_TIME: f64 = 1.5;
const LEAD_SHARE: f64 = 0.7;
/// The time constant with which that place is low-passed, in seconds.
const LEAD_FILTER_TIME: f64 = 0.2;
/// Keeps what decays toward zero out of the subnormal numbers, on which arithmetic is slow.
const TINY: f64 = 1e-9;

#[derive(Debug)]
pub(crate) struct Maximin {
    /// From 0 to 1, as it fades in.
    pub strength: f64,
    /// From 1, while the free hands are on their targets, to 0, when one of them needs the posture.
    pub leeway: f64,
    /// From 0, when there is nothing worth gaining or a hand needs the posture, to 1.
    pub drive: f64,
    /// The factor on the least gain for which the posture moves.
    pub discount: f64,
    pub cuts: Cuts,
    /// From the CoM to where it is heading.
    lead: Vec3,
    /// As they are seen from there, the nearest first.
    edges: Vec<Edge>,
    turn: usize,
    projected: Vec<f64>,
}

handhold_solve::copy_in_place!(pub Maximin {
    plain: strength, leeway, drive, discount, lead, edges, turn;
    deep: cuts;
    scratch: projected;
});

impl Maximin {
    pub fn new(model: &Model) -> Self {
        Self {
            strength: 0.0,
            leeway: 1.0,
            drive: 0.0,
            discount: 1.0,
            cuts: Cuts::new(model.dof()),
            lead: Vec3::zeros(),
            edges: Vec::with_capacity(EDGES),
            turn: 0,
            projected: vec![0.0; model.dof()],
        }
    }

    pub fn fade(&mut self, wanted: bool, settings: &Settings) {
        self.strength = toward(self.strength, f64::from(wanted), settings.period / FADE_TIME);
        if self.strength == 0.0 {
            self.cuts.forget();
            (self.leeway, self.drive, self.discount, self.lead) = (1.0, 0.0, 1.0, Vec3::zeros());
        }
    }

    /// Weighs what there is to gain, which is `slope` metres per radian, and a free hand that is `miss` metres off
    /// and is asked to move at `speed`.
    pub fn weigh(&mut self, body: &Body, slope: f64, miss: f64, speed: f64) {
        let leeway = (2.0 - miss / TOLERATED_MISS).clamp(TINY, 1.0);
        self.leeway += (leeway - self.leeway) * low_pass(body.settings.period, GIVING_TIME);
        let room = ((body.state.margin.unwrap_or(0.0) - body.min_margin()) / CRAMPED).clamp(0.0, 1.0);
        let is_spare = body.is_a_robot() && body.stands() && speed < STILL_HAND && miss < TOLERATED_MISS;
        let discount = if is_spare { 1.0 - (1.0 - ROBOT_DISCOUNT) * room } else { 1.0 };
        self.discount += (discount - self.discount) * low_pass(body.settings.period, GIVING_TIME);
        self.drive =
            (1.0 - LEAST_SLOPE * self.discount / slope.max(TINY)).max(0.0) * (1.0 - (1.0 - self.leeway) * room);
    }

    /// Looks at the region from where the CoM is heading, and returns the nearest edge.
    pub fn look(&mut self, body: &Body, region: &Engine, com_velocity: &Vec3) -> Option<Edge> {
        let furthest = LEAD_SHARE * region.region.margin().unwrap_or(0.0).max(0.0);
        let lead = capped(com_velocity * LEAD_TIME, furthest).add_scalar(TINY);
        let step = (lead - self.lead) * low_pass(body.settings.period, LEAD_FILTER_TIME);
        self.lead += step;
        self.cuts.slide([step.x, step.y]);
        region.nearest_edges::<EDGES>([self.lead.x, self.lead.y], &mut self.edges);
        self.cuts.margin = self.edges.first()?.distance;
        self.edges.first().copied()
    }

    /// One of the edges after the nearest that could become the nearest within the horizon. They take turns.
    pub fn next_edge(&mut self, settings: &Settings) -> Option<Edge> {
        let reach = self.cuts.margin + settings.margin_speed * settings.horizon;
        let near = &self.edges[..self.edges.partition_point(|edge| edge.distance < reach)];
        self.turn = if self.turn + 1 < near.len() { self.turn + 1 } else { 1 };
        near.get(self.turn).copied()
    }

    /// Takes an edge with the gradient of its distance.
    pub fn see(
        &mut self,
        edge: &Edge,
        space: &mut PostureSpace,
        gradient: &Gradient,
        velocity: &[f64],
        settings: &Settings,
    ) {
        self.projected.copy_from_slice(gradient.configuration());
        space.project(&mut self.projected);
        self.cuts.see(edge, [gradient.configuration(), &self.projected, velocity], settings);
    }
}
