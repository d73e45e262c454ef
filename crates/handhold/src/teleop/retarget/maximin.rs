//! The `maximin` posture law: the IK raises the least of the distances to the nearest edges.
//!
//! The QP's last unknown is the margin's rate `s`. It is pulled up, and each edge requires
//! `s ≤ (distance - margin)/horizon + ∇distance · N v`. The posture's own pull toward nominal is the price of moving.

use crate::Gradient;
use crate::stability::engine::{Edge, Engine};
use crate::stability::sensitivity::PostureSpace;
use crate::teleop::brace::Hand;
use crate::teleop::footing::Planted;
use crate::teleop::ik::key;
use crate::teleop::ik::rows::Rows;
use crate::teleop::ik::tasks::{POSTURE_GAIN, TRUNK_WEIGHT};
use crate::teleop::input::smooth::Follower;
use crate::teleop::{Settings, toward};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Kinematics, Model};
use handhold_solve::qp::Limit;

const EDGES: usize = 4;
/// Where two limits of one arm tie, each hides the other's edge. So edges that vanish are remembered for a while.
const MEMORIES: usize = 4;
/// A remembered edge is taken to recede by this much for each radian that the robot moves, and then forgotten.
const DOUBT: f64 = 0.01;
const FORGOTTEN_AFTER: f64 = 0.2;
/// The law fades in and out over this time, in seconds.
const FADE_TIME: f64 = 0.4;
/// The damping that it adds to every joint, which keeps light ones from racing.
pub(crate) const DAMPING: f64 = 3.0;
const TURN_LIMIT_WEIGHT: f64 = 2e3;
const HEIGHT_LIMIT_WEIGHT: f64 = 5e4;

/// The distance to one edge, as a linear function of the motion.
#[derive(Clone, Debug)]
struct Cut {
    distance: f64,
    gradient: Vec<f64>,
    /// How far the robot has moved since it was seen.
    age: f64,
}

#[derive(Debug)]
pub(crate) struct Maximin {
    /// From 0 to 1.
    pub strength: f64,
    /// The present edges, the nearest first, and then the remembered ones.
    cuts: Vec<Cut>,
    projected: Vec<f64>,
}

impl Maximin {
    pub fn new(model: &Model) -> Self {
        let cut = Cut { distance: 0.0, gradient: vec![0.0; model.dof()], age: f64::INFINITY };
        Self { strength: 0.0, cuts: vec![cut; EDGES + MEMORIES], projected: vec![0.0; model.dof()] }
    }

    pub fn fade(&mut self, wanted: bool, settings: &Settings) {
        self.strength = toward(self.strength, f64::from(wanted), settings.period / FADE_TIME);
        if self.strength == 0.0 {
            self.cuts.iter_mut().for_each(|cut| cut.age = f64::INFINITY);
        }
    }

    /// Differentiates the nearest edges. Those that cannot become the nearest within the horizon are left out.
    pub fn update(
        &mut self,
        engine: &mut Engine,
        model: &Model,
        kinematics: &Kinematics,
        edges: &[Edge],
        gradient: &mut Gradient,
        settings: &Settings,
    ) {
        let reach = edges.first().map_or(0.0, |edge| edge.distance) + 2.0 * settings.margin_speed * settings.horizon;
        for index in 0..EDGES {
            let Some(edge) = edges.get(index).filter(|edge| edge.distance < reach) else {
                self.cuts[index].age = f64::INFINITY;
                continue;
            };
            engine.distance_gradient(model, kinematics, edge.spot, gradient);
            if index == 0 && self.cuts[0].age.is_finite() && differ(&self.cuts[0].gradient, gradient.configuration()) {
                self.remember_nearest();
            }
            let cut = &mut self.cuts[index];
            cut.gradient.copy_from_slice(gradient.configuration());
            (cut.distance, cut.age) = (edge.distance, 0.0);
        }
    }

    fn remember_nearest(&mut self) {
        let (cuts, memories) = (&self.cuts, EDGES..EDGES + MEMORIES);
        let alike = memories.clone().find(|&slot| !differ(&cuts[slot].gradient, &cuts[0].gradient));
        let oldest = memories.max_by(|&a, &b| cuts[a].age.total_cmp(&cuts[b].age));
        self.cuts.swap(0, alike.or(oldest).unwrap_or(EDGES));
    }

    /// The gradient of the distance to one of the present edges.
    pub fn gradient(&self, edge: usize) -> Option<&[f64]> {
        self.cuts[..EDGES].get(edge).filter(|cut| cut.age.is_finite()).map(|cut| &cut.gradient[..])
    }

    pub fn add_rows(&mut self, rows: &mut Rows, space: &mut PostureSpace, settings: &Settings) {
        let (margin, rate) = (self.cuts[0].distance, rows.model.dof());
        let wanted = settings.upper_margin.map_or(f64::INFINITY, |upper| (upper - margin) / settings.horizon);
        let pull = TRUNK_WEIGHT * settings.return_speed_deg.to_radians() / settings.posture_price;
        rows.problem.prefer(
            rate,
            wanted.min(settings.margin_speed),
            self.strength.powi(2) * pull / settings.margin_speed,
        );
        for (index, cut) in self.cuts.iter().enumerate().filter(|(_, cut)| cut.age < FORGOTTEN_AFTER) {
            self.projected.copy_from_slice(&cut.gradient);
            space.project(&mut self.projected);
            let bound = (cut.distance - margin).max(0.0) / settings.horizon;
            rows.limit_fall(&self.projected, Limit { key: key::MAXIMIN + index, bound, weight: 1e6 })[rate] = 1.0;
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

    /// Carries the edges along the velocity that the IK chose.
    pub fn record(&mut self, velocity: &[f64], settings: &Settings) {
        let moved = velocity.iter().map(|rate| rate * rate).sum::<f64>().sqrt() * settings.period;
        for cut in self.cuts.iter_mut().filter(|cut| cut.age < FORGOTTEN_AFTER) {
            let rate: f64 = cut.gradient.iter().zip(velocity).map(|(slope, rate)| slope * rate).sum();
            cut.distance += rate * settings.period + DOUBT * moved;
            cut.age += moved;
        }
    }
}

/// Whether two gradients are of different edges, and not of one edge a tick apart.
fn differ(first: &[f64], second: &[f64]) -> bool {
    first.iter().zip(second).map(|(a, b)| (a - b) * (a - b)).sum::<f64>() > 0.015 * 0.015
}
