//! The `maximin` posture law: the IK raises the least of the distances to the nearest edges.
//!
//! The QP's last unknown is the margin's rate `s`. It is pulled up, and each edge requires
//! `s ≤ (distance - margin)/horizon + ∇distance · N v`. The posture's own pull toward nominal is the price of moving.

use super::cuts::{CUTS, Cuts};
use crate::Gradient;
use crate::stability::engine::Edge;
use crate::stability::sensitivity::PostureSpace;
use crate::teleop::brace::Hand;
use crate::teleop::footing::Planted;
use crate::teleop::ik::key;
use crate::teleop::ik::margin::CLOSING_GAIN;
use crate::teleop::ik::rows::Rows;
use crate::teleop::ik::tasks::{POSTURE_GAIN, TRUNK_WEIGHT};
use crate::teleop::input::smooth::Follower;
use crate::teleop::{Settings, toward};
use handhold_robot::Model;
use handhold_robot::spatial::Vec3;
use handhold_solve::qp::Limit;

/// The law fades in and out over this time, in seconds.
const FADE_TIME: f64 = 0.4;
/// The damping that it adds to every joint, which keeps light ones from racing.
pub(crate) const DAMPING: f64 = 2.0;
const CUT_WEIGHT: f64 = 1e6;
const FULL_RATE_WEIGHT: f64 = 1e4;
const TURN_LIMIT_WEIGHT: f64 = 2e3;
const HEIGHT_LIMIT_WEIGHT: f64 = 5e4;

#[derive(Debug)]
pub(crate) struct Maximin {
    /// From 0 to 1.
    pub strength: f64,
    pub cuts: Cuts,
    turn: usize,
    projected: Vec<f64>,
}

impl Maximin {
    pub fn new(model: &Model) -> Self {
        Self { strength: 0.0, cuts: Cuts::new(model.dof()), turn: 0, projected: vec![0.0; model.dof()] }
    }

    pub fn fade(&mut self, wanted: bool, settings: &Settings) {
        self.strength = toward(self.strength, f64::from(wanted), settings.period / FADE_TIME);
        if self.strength == 0.0 {
            self.cuts.forget();
        }
    }

    /// One of the edges after the nearest that could become the nearest within the horizon. They take turns.
    pub fn next_edge<'a>(&mut self, edges: &'a [Edge], settings: &Settings) -> Option<&'a Edge> {
        let reach = self.cuts.margin + settings.margin_speed * settings.horizon;
        let near = &edges[..edges.partition_point(|edge| edge.distance < reach)];
        self.turn = if self.turn + 1 < near.len() { self.turn + 1 } else { 1 };
        near.get(self.turn)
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

    pub fn add_rows(&self, rows: &mut Rows, settings: &Settings) {
        let (margin, rate) = (self.cuts.margin, rows.model.dof());
        let wanted = settings.upper_margin.map_or(f64::INFINITY, |upper| (upper - margin) / settings.horizon);
        let pull = TRUNK_WEIGHT * settings.return_speed_deg.to_radians() / settings.posture_price;
        let weight = self.strength.powi(2) * pull / settings.margin_speed;
        rows.problem.prefer(rate, wanted.min(settings.margin_speed), weight);
        for (index, cut, bound) in self.cuts.iter(settings) {
            rows.limit_fall(&cut.projected, Limit { key: key::MAXIMIN + index, bound, weight: CUT_WEIGHT })[rate] = 1.0;
            // The boundary moves with the posture, so near the minimum margin the edge's full rate is bounded too.
            let bound = (margin - settings.min_margin).max(0.0) * CLOSING_GAIN + bound.max(0.0);
            if settings.bound_margin && bound < 0.5 {
                let limit = Limit { key: key::MAXIMIN + CUTS + index, bound, weight: FULL_RATE_WEIGHT * self.strength };
                rows.limit_fall(&cut.gradient, limit);
            }
        }
    }

    /// Keeps the chest, the pelvis, the loaded hands and the CoM's height within their deviations. The operator's own
    /// tasks are heavier, and may take them further.
    pub fn limit_deviations(
        &self,
        rows: &mut Rows,
        trunk: &[Planted; 2],
        hands: &[Hand; 2],
        com: &Follower,
        settings: &Settings,
    ) {
        let kinematics = rows.kinematics;
        let trunk = trunk.iter().map(|part| Some((part.body, part.error(kinematics).1, settings.max_trunk_turn_deg)));
        let hands = hands.iter().map(|hand| {
            let error = || hand.turner.error(&hand.part.direction, &hand.orientation);
            hand.phase.touches().then(|| (hand.body, error(), settings.max_hand_turn_deg))
        });
        for (index, part) in trunk.chain(hands).enumerate() {
            let Some((body, error, most_deg)) = part.filter(|(_, error, _)| error.norm() > 1e-6) else { continue };
            let bound = (((most_deg - 0.5).to_radians() - error.norm()) * POSTURE_GAIN).max(-0.04);
            let limit = Limit { key: key::DEVIATION + index, bound, weight: TURN_LIMIT_WEIGHT * self.strength };
            rows.limit_turn(body, -error.normalize(), limit);
        }
        let above = kinematics.com.z - com.position.z;
        for (index, sign, room) in [(4, 1.0, settings.max_com_rise - above), (5, -1.0, settings.max_com_drop + above)] {
            let speed = ((room - 1e-3) * POSTURE_GAIN).min(0.95 * settings.height_speed).max(-0.01);
            let (bound, weight) = (speed + sign * com.velocity.z, HEIGHT_LIMIT_WEIGHT * self.strength);
            rows.limit_com(&(Vec3::z() * sign), Limit { key: key::DEVIATION + index, bound, weight });
        }
    }
}
