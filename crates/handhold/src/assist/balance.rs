//! Places the CoM: it is pulled up the slope of the margin, and the hands and the posture pull back.
//!
//! ```text
//! pull = gain · argmax over δ of  min_i (d_i - n_i·δ) - |δ|² / (2 stride)      [m/s]
//! ```
//!
//! `d_i` and `n_i` are the near edges' distances and outward normals. Far from the region's middle `δ` is one stride
//! straight away from the nearest edge. Where edges tie it runs along the ridge between them, and it ends at the top.

use crate::math::level;
use crate::stability::engine::{Edge, Engine};
use handhold_robot::spatial::Vec3;
use handhold_solve::qp::{Capacity, Limit, Problem, Solver};

const EDGES: usize = 6;
/// In metres.
const STRIDE: f64 = 0.04;
/// Per second.
const GAIN: f64 = 3.0;
/// The QP raises the margin by asking for one that is this much higher, in metres, which is a nearly constant pull.
const AMBITION: f64 = 10.0;
const EDGE_WEIGHT: f64 = 1e4;

#[derive(Debug)]
pub(super) struct Slope {
    edges: Vec<Edge>,
    problem: Problem,
    solver: Solver,
}

handhold_solve::copy_in_place!(pub Slope { deep: solver; scratch: edges, problem; });

impl Slope {
    pub fn new() -> Self {
        let capacity = Capacity { unknowns: 3, tasks: 0, equalities: 0, limits: EDGES };
        Self { edges: Vec::with_capacity(EDGES), problem: Problem::new(capacity), solver: Solver::new(capacity) }
    }

    /// The velocity that takes the CoM toward the middle of a region. Zero if that has no edges.
    pub fn ascent(&mut self, region: &Engine) -> Vec3 {
        region.nearest_edges::<EDGES>([0.0; 2], &mut self.edges);
        let Some(nearest) = self.edges.first().map(|edge| edge.distance) else { return Vec3::zeros() };
        self.problem.clear();
        (0..2).for_each(|axis| self.problem.prefer(axis, 0.0, 1.0));
        self.problem.prefer(2, AMBITION, STRIDE / AMBITION);
        for (key, Edge { normal: [x, y], distance, .. }) in self.edges.iter().enumerate() {
            let limit = Limit { key, bound: distance - nearest, weight: EDGE_WEIGHT };
            self.problem.limit(limit).copy_from_slice(&[*x, *y, 1.0]);
        }
        self.solver.solve(&self.problem).map_or(Vec3::zeros(), |best| level([best[0], best[1]]) * GAIN)
    }
}
