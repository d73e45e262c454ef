//! The minimum margin, as a bound on the speed at which the CoM nears each edge.

use super::body::Body;
use crate::math::{capped, flushed, level, low_pass};
use crate::settings::Settings;
use crate::stability::engine::{Edge, Engine};
use handhold_robot::Kinematics;
use handhold_robot::spatial::Vec3;
use handhold_solve::qp::{Capacity, Limit, Problem, Solver};

pub(crate) const EDGES: usize = 6;
/// The price of passing an edge's speed, beside 1 for departing from the operator's velocity.
const EDGE_WEIGHT: f64 = 2e3;
/// The CoM closes on the bound at this rate. The point over which it could stop then stays inside the region.
const APPROACH_GAIN: f64 = 2.5;
/// For that it is at most this share of `√(g / height)`, however tall the robot.
const MOST_APPROACH: f64 = 0.75;
/// However small the margin, the CoM may move as it would with the minimum one, or with this, in metres.
const LEAST_MARGIN: f64 = 0.01;
/// It returns from beyond the bound at this rate.
const RETURN_GAIN: f64 = 40.0;
/// The bound slows the CoM no harder than this, in m/s².
const BRAKING: f64 = 6.0;
/// On a robot, by this share of what the contacts can give. The rest is for the limbs' motion.
const COM_BRAKING: f64 = 0.8;
/// The CoM accelerates by this much for each metre of margin, which is about half of what the contacts can give, in m/s².
const ACCELERATION_PER_MARGIN: f64 = 6.0;
/// The CoM closes on its reference at this rate, per second, and at no more than this speed, in m/s.
const CORRECTION_GAIN: f64 = 10.0;
const MOST_CORRECTION: f64 = 0.2;
/// The time constant of the estimate of the boundary's own motion, in seconds.
const DRIFT_TIME: f64 = 0.02;

#[derive(Debug)]
pub(crate) struct MarginBound {
    /// The nearest first.
    pub edges: Vec<Edge>,
    /// By edge: the highest speed toward it.
    pub speeds: [f64; EDGES],
    /// How fast the margin changes beyond what the CoM's own motion explains.
    drift: f64,
    /// The nearest edge's distance that the CoM's last motion would leave, if the boundary stood still.
    expected: Option<f64>,
    /// The rate at which the CoM may close on an edge, and the least margin that its speed is set by.
    gain: f64,
    floor: f64,
    /// The last velocity that was admitted.
    pace: Vec3,
    problem: Problem,
    solver: Solver,
}

handhold_solve::copy_in_place!(pub MarginBound {
    plain: edges, speeds, drift, expected, gain, floor, pace;
    deep: solver;
    scratch: problem;
});

impl MarginBound {
    pub fn new() -> Self {
        let capacity = Capacity { unknowns: 2, tasks: 0, equalities: 0, limits: EDGES };
        let (problem, solver) = (Problem::new(capacity), Solver::new(capacity));
        Self {
            edges: Vec::with_capacity(EDGES),
            speeds: [0.0; EDGES],
            drift: 0.0,
            expected: None,
            gain: APPROACH_GAIN,
            floor: LEAST_MARGIN,
            pace: Vec3::zeros(),
            problem,
            solver,
        }
    }

    /// Forgets the last tick's region, because the next is of other contacts.
    pub fn restart(&mut self) {
        self.expected = None;
    }

    /// Takes the edges of the region that bounds the CoM.
    pub fn update(&mut self, engine: &Engine, com_velocity: &Vec3, body: &Body) {
        let (min_margin, height, settings) = (body.min_margin(), body.height(), &body.settings);
        self.gain = APPROACH_GAIN.min(MOST_APPROACH * (handhold_robot::GRAVITY / height.max(0.01)).sqrt());
        self.floor = min_margin.max(LEAST_MARGIN);
        engine.nearest_edges::<EDGES>([0.0; 2], &mut self.edges);
        // A robot cannot brake hard, so it returns gently. Nor may it race an edge that moves with its own posture.
        let (return_gain, drift) =
            if body.is_a_robot() { (2.0 * self.gain, 0.0) } else { (RETURN_GAIN, self.watch_drift(settings).min(0.0)) };
        let pushed = body.pushed_by_hands();
        for (edge, speed) in self.edges.iter().zip(&mut self.speeds) {
            let least = if body.is_a_robot() { body.footprint.min_margin_toward(edge.normal) } else { min_margin };
            let room = edge.distance - least.max(0.5 * min_margin + level(edge.normal).dot(&pushed));
            let own = (room * if room > 0.0 { self.gain } else { return_gain }).max(-settings.recovery_speed);
            let braking = if body.is_a_robot() { COM_BRAKING * body.braking(edge.distance) } else { BRAKING };
            let gentlest = level(edge.normal).dot(com_velocity) - braking * settings.period;
            *speed = if settings.bound_margin { (own + drift).max(gentlest) } else { 1e3 };
        }
    }

    fn watch_drift(&mut self, settings: &Settings) -> f64 {
        let seen = self.edges.first().zip(self.expected).map_or(0.0, |(edge, expected)| edge.distance - expected);
        self.drift += ((seen / settings.period).clamp(-1.0, 1.0) - self.drift) * low_pass(settings.period, DRIFT_TIME);
        self.drift = flushed(self.drift);
        self.drift
    }

    fn margin(&self) -> f64 {
        self.edges.first().map_or(0.0, |edge| edge.distance).max(self.floor)
    }

    /// The highest speed of the CoM: one from which it can stop in any direction, since the IK may have to.
    pub fn top_speed(&self, settings: &Settings) -> f64 {
        (self.gain * self.margin()).min(settings.max_com_speed)
    }

    /// On a robot: the highest speed of a CoM that has this much room ahead, and had this speed.
    pub fn speed_ahead(&self, room: f64, last: f64, body: &Body) -> f64 {
        let fastest = body.settings.max_com_speed.max(body.settings.recovery_speed);
        (self.gain * room.max(LEAST_MARGIN))
            .min(fastest)
            .max(last - COM_BRAKING * body.braking(room) * body.settings.period)
    }

    /// The horizontal velocity for a CoM that is `error` short of its reference.
    pub fn pursue(&self, error: Vec3, reference_velocity: &Vec3, settings: &Settings) -> Vec3 {
        let correction = capped(
            error * CORRECTION_GAIN,
            MOST_CORRECTION.min((ACCELERATION_PER_MARGIN * self.floor * error.norm()).sqrt()),
        );
        self.change_pace(&(reference_velocity + correction), settings)
    }

    /// The next horizontal velocity on the way to a wanted one. It changes no faster than the margin allows, since the
    /// contacts accelerate the CoM only by bearing it off centre.
    pub fn change_pace(&self, wanted: &Vec3, settings: &Settings) -> Vec3 {
        let most = ACCELERATION_PER_MARGIN * self.margin();
        let wanted = capped(level([wanted.x, wanted.y]), self.top_speed(settings));
        self.pace + capped(wanted - self.pace, most * settings.period)
    }

    /// The velocity nearest to the one that the operator asks for that keeps the bound. Where the region is too narrow
    /// for the margin, it heads for the middle, and the bound is eased to let it.
    pub fn admit(&mut self, asked: Vec3) -> Vec3 {
        let toward = |edge: &Edge, velocity: &Vec3| level(edge.normal).dot(velocity);
        if self.edges.iter().zip(self.speeds).all(|(edge, speed)| toward(edge, &asked) <= speed) {
            self.pace = asked;
            return asked;
        }
        self.problem.clear();
        (0..2).for_each(|axis| self.problem.prefer(axis, asked[axis], 1.0));
        for (key, (edge, bound)) in self.edges.iter().zip(self.speeds).enumerate() {
            self.problem.limit(Limit { key, bound, weight: EDGE_WEIGHT }).copy_from_slice(&edge.normal);
        }
        let admitted = self.solver.solve(&self.problem).map_or(Vec3::zeros(), |best| level([best[0], best[1]]));
        self.edges.iter().zip(&mut self.speeds).for_each(|(edge, speed)| *speed = speed.max(toward(edge, &admitted)));
        self.pace = admitted;
        admitted
    }

    /// Notes the velocity that the IK chose.
    pub fn record(&mut self, kinematics: &Kinematics, velocity: &[f64], settings: &Settings) -> Vec3 {
        let com_velocity = kinematics.com_velocity(velocity);
        let left =
            self.edges.iter().map(|edge| edge.distance - level(edge.normal).dot(&com_velocity) * settings.period);
        self.expected = left.reduce(f64::min);
        com_velocity
    }
}
