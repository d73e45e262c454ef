//! A piecewise linear model of the margin: the distances to the near edges, each as a linear function of the motion.
//!
//! Where two limits of one arm tie, each hides the other's edge, and a law that saw only the present polygon would
//! chatter between them. So an edge stays in the model after it has vanished, as in a bundle method. Cuts come into
//! force gradually and leave only while they are idle, which keeps the velocity continuous.

use crate::math::low_pass;
use crate::settings::Settings;
use crate::stability::engine::Edge;

pub(crate) const CUTS: usize = 12;
/// An edge that is not seen is doubted by this much for each square radian that the robot has moved, in metres.
const DOUBT: f64 = 0.6;
/// Two sights are of one edge if their projected gradients are this close, in metres per radian.
const DIFFER: f64 = 0.005;
/// Toward that, a radian between their normals counts this much, and a metre between their distances this much.
const PER_RADIAN: f64 = 0.05;
const PER_METRE: f64 = 3.0;
/// The time constant over which the sights of one edge are averaged, in seconds.
const BLEND_TIME: f64 = 0.1;
/// The time constant with which a sight comes into force, in seconds.
const GRACE_TIME: f64 = 0.06;

/// One edge. It requires that the margin's rate be at most `slack + projected·velocity`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cut {
    /// Of its distance.
    pub gradient: Vec<f64>,
    /// That gradient, over the motions that posture may make.
    pub projected: Vec<f64>,
    distance: f64,
    normal: [f64; 2],
    /// The part of its slack that makes up for what the last sights changed, and dies away.
    grace: f64,
    /// By how much the last velocity met its requirement. Infinite in a free slot.
    idle: f64,
    /// Since it was last seen: how far the robot has moved, and the time.
    moved: f64,
    unseen: f64,
}

handhold_solve::copy_in_place!(Cut { plain: gradient, projected, distance, normal, grace, idle, moved, unseen; });

impl Cut {
    /// A cut that is nearer than the margin is wrong by that much, and counts as little as one that far beyond.
    fn slack(&self, margin: f64, settings: &Settings) -> f64 {
        ((self.distance - margin).abs() + DOUBT * self.moved * self.moved) / settings.horizon + self.grace
    }

    fn squared_difference(&self, edge: &Edge, projected: &[f64]) -> f64 {
        let turn = (self.normal[0] - edge.normal[0]).powi(2) + (self.normal[1] - edge.normal[1]).powi(2);
        let place = PER_RADIAN.powi(2) * turn + (PER_METRE * (self.distance - edge.distance)).powi(2);
        if place > DIFFER.powi(2) {
            return place;
        }
        place + self.projected.iter().zip(projected).map(|(a, b)| (a - b) * (a - b)).sum::<f64>()
    }
}

#[derive(Debug)]
pub(crate) struct Cuts {
    /// The distance to the nearest edge.
    pub margin: f64,
    /// The highest rate of the margin that the last velocity allowed.
    rate: f64,
    slots: Vec<Cut>,
}

impl Cuts {
    pub fn new(dof: usize) -> Self {
        let free = Cut { gradient: vec![0.0; dof], projected: vec![0.0; dof], idle: f64::INFINITY, ..Cut::default() };
        Self { margin: 0.0, rate: 0.0, slots: vec![free; CUTS] }
    }

    pub fn copy_from(&mut self, Self { margin, rate, slots }: &Self) {
        (self.margin, self.rate) = (*margin, *rate);
        self.slots.iter_mut().zip(slots).for_each(|(own, other)| own.copy_from(other));
    }

    pub fn forget(&mut self) {
        self.slots.iter_mut().for_each(|cut| cut.idle = f64::INFINITY);
    }

    fn known(&self) -> impl Iterator<Item = (usize, &Cut)> {
        self.slots.iter().enumerate().filter(|(_, cut)| cut.idle.is_finite())
    }

    /// Each cut, with a number that it keeps from tick to tick, and its slack.
    pub fn iter(&self, settings: &Settings) -> impl Iterator<Item = (usize, &Cut, f64)> {
        self.known().map(|(slot, cut)| (slot, cut, cut.slack(self.margin, settings)))
    }

    /// Takes a sight of an edge. A new one displaces the idlest cut, if that is idler than it is.
    pub fn see(&mut self, edge: &Edge, [gradient, projected, velocity]: [&[f64]; 3], settings: &Settings) {
        let differences = self.known().map(|(slot, cut)| (slot, cut.squared_difference(edge, projected)));
        let alike = differences.filter(|&(_, squared)| squared < DIFFER.powi(2)).min_by(|a, b| a.1.total_cmp(&b.1));
        let allowed = |cut: &Cut| cut.slack(self.margin, settings) + dot(&cut.projected, velocity);
        let (cut, share, before) = if let Some((slot, _)) = alike {
            let cut = &mut self.slots[slot];
            let (share, before) = (low_pass(cut.unseen, BLEND_TIME), allowed(cut));
            (cut, share, before)
        } else {
            let idle = (edge.distance - self.margin) / settings.horizon + dot(projected, velocity) - self.rate;
            let idlest = self.slots.iter_mut().max_by(|a, b| a.idle.total_cmp(&b.idle));
            let Some(cut) = idlest.filter(|cut| cut.idle > idle) else { return };
            cut.idle = idle.max(0.0);
            (cut, 1.0, self.rate + idle.max(0.0))
        };
        for (known, seen) in [(&mut cut.gradient, gradient), (&mut cut.projected, projected)] {
            // The tiny term keeps what decays toward zero out of the subnormal numbers, on which arithmetic is slow.
            known.iter_mut().zip(seen).for_each(|(known, seen)| *known += (seen + 1e-30 - *known) * share);
        }
        cut.distance += (edge.distance - cut.distance) * share;
        (cut.normal, cut.moved, cut.unseen) = (edge.normal, 0.0, 0.0);
        cut.grace += before - allowed(cut);
    }

    /// Moves the point from which the distances are measured.
    pub fn slide(&mut self, [x, y]: [f64; 2]) {
        self.slots.iter_mut().for_each(|cut| cut.distance -= cut.normal[0] * x + cut.normal[1] * y);
    }

    /// Carries the cuts along the velocity that the IK chose, and drops those that are far from mattering.
    pub fn advance(&mut self, velocity: &[f64], settings: &Settings) {
        let (period, moved) = (settings.period, dot(velocity, velocity).sqrt() * settings.period);
        let fading = 1.0 - low_pass(period, GRACE_TIME);
        self.rate = settings.margin_speed;
        for cut in self.slots.iter_mut().filter(|cut| cut.idle.is_finite()) {
            cut.idle = cut.slack(self.margin, settings) + dot(&cut.projected, velocity);
            self.rate = self.rate.min(cut.idle);
            cut.distance += dot(&cut.gradient, velocity) * period;
            cut.grace = if cut.grace.abs() > 1e-9 { cut.grace * fading } else { 0.0 };
            (cut.moved, cut.unseen) = (cut.moved + moved, cut.unseen + period);
        }
        for cut in &mut self.slots {
            let idle = cut.idle - self.rate;
            cut.idle = if idle < 2.0 * settings.margin_speed { idle } else { f64::INFINITY };
        }
    }
}

/// Four sums side by side, which the compiler keeps in vector registers.
#[inline]
fn dot(first: &[f64], second: &[f64]) -> f64 {
    let ((first, first_rest), (second, second_rest)) = (first.as_chunks::<4>(), second.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in first.iter().zip(second) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + first_rest.iter().zip(second_rest).map(|(a, b)| a * b).sum::<f64>()
}
