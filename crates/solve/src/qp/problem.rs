//! The data of a quadratic program.

use crate::dense::{Lines, Packed, flat};
use crate::simd::LANES;

/// The largest problem that a [`Problem`] and its solver can hold.
#[derive(Clone, Copy, Debug)]
pub struct Capacity {
    /// The number of unknowns, which is fixed.
    pub unknowns: usize,
    /// Least-squares rows.
    pub tasks: usize,
    /// Equality rows.
    pub equalities: usize,
    /// Inequality rows, not counting bounds.
    pub limits: usize,
}

/// The right-hand side of an inequality `row·x ≤ bound`.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// Names the same inequality from one solve to the next, for warm starts.
    pub key: usize,
    /// The upper bound.
    pub bound: f64,
    /// The excess costs `weight·excess²/2`. Infinity makes the inequality hard.
    pub weight: f64,
}

/// Minimise `Σ weight·(row·x - target)²/2` over the tasks and preferences, subject to equalities, limits and bounds.
///
/// Each method that adds a row returns it, zeroed, for the caller to fill in. The capacity must not be exceeded.
#[derive(Debug)]
pub struct Problem {
    pub(super) capacity: Capacity,
    pub(super) diagonal: Packed,
    /// By unknown: how much an equality should like to be solved for it.
    pub(super) liking: Packed,
    pub(super) pull: Packed,
    pub(super) lower: Packed,
    pub(super) upper: Packed,
    /// The rows of each kind that are not in use are zero.
    pub(super) task_rows: Lines,
    /// Target and weight.
    pub(super) tasks: Vec<(f64, f64)>,
    pub(super) equality_rows: Lines,
    pub(super) equalities: Vec<f64>,
    pub(super) limit_rows: Lines,
    pub(super) limits: Vec<Limit>,
}

impl Problem {
    /// An empty problem.
    pub fn new(capacity: Capacity) -> Self {
        let zeros = Packed::zeros(capacity.unknowns);
        let mut problem = Self {
            capacity,
            diagonal: zeros.clone(),
            liking: zeros.clone(),
            pull: zeros.clone(),
            lower: zeros.clone(),
            upper: zeros,
            task_rows: Lines::zeros(capacity.tasks, capacity.unknowns),
            tasks: Vec::with_capacity(capacity.tasks),
            equality_rows: Lines::zeros(capacity.equalities, capacity.unknowns),
            equalities: Vec::with_capacity(capacity.equalities),
            limit_rows: Lines::zeros(capacity.limits, capacity.unknowns),
            limits: Vec::with_capacity(capacity.limits),
        };
        problem.clear();
        problem.liking.fill(1.0);
        problem
    }

    /// Says that the first `count` unknowns appear in most rows, as a tree's root does. The equalities are then solved
    /// for the others wherever that is sound, which keeps them apart and saves work.
    pub fn share_first(&mut self, count: usize) {
        self.liking[..count].fill(0.02);
    }

    /// Removes every cost and constraint.
    pub fn clear(&mut self) {
        self.diagonal.fill(0.0);
        self.pull.fill(0.0);
        self.lower.fill(f64::NEG_INFINITY);
        self.upper.fill(f64::INFINITY);
        self.task_rows.clear_first(self.tasks.len());
        self.equality_rows.clear_first(self.equalities.len());
        self.limit_rows.clear_first(self.limits.len());
        self.tasks.clear();
        self.equalities.clear();
        self.limits.clear();
    }

    /// Adds the cost `weight·(x[unknown] - target)²/2`.
    #[inline]
    pub fn prefer(&mut self, unknown: usize, target: f64, weight: f64) {
        self.diagonal[unknown] += weight;
        self.pull[unknown] += weight * target;
    }

    /// Sets hard bounds on one unknown.
    #[inline]
    pub fn bound(&mut self, unknown: usize, lower: f64, upper: f64) {
        (self.lower[unknown], self.upper[unknown]) = (lower, upper);
    }

    /// Adds the cost `weight·(row·x - target)²/2`.
    #[inline]
    pub fn task(&mut self, target: f64, weight: f64) -> &mut [f64] {
        let [row] = self.rows([target], weight);
        row
    }

    /// Requires `row·x = target`.
    #[inline]
    pub fn equality(&mut self, target: f64) -> &mut [f64] {
        self.task(target, f64::INFINITY)
    }

    /// Adds a task for each target, or with an infinite weight an equality.
    #[inline]
    pub fn rows<const N: usize>(&mut self, targets: [f64; N], weight: f64) -> [&mut [f64]; N] {
        if weight == f64::INFINITY {
            self.equalities.extend(targets);
            self.equality_rows.several(self.equalities.len() - N, self.capacity.unknowns)
        } else {
            self.tasks.extend(targets.iter().map(|&target| (target, weight)));
            self.task_rows.several(self.tasks.len() - N, self.capacity.unknowns)
        }
    }

    /// Whether an unknown is in any task or equality.
    #[inline(always)]
    pub(super) fn couples(&self, unknown: usize) -> bool {
        let has = |rows: &Lines, count: usize| {
            let entries = flat(&rows.data[..count * rows.stride]).chunks_exact(rows.stride * LANES);
            entries.into_iter().any(|row| row[unknown] != 0.0)
        };
        has(&self.task_rows, self.tasks.len()) || has(&self.equality_rows, self.equalities.len())
    }

    /// Requires, or prices, `row·x ≤ limit.bound`.
    #[inline]
    pub fn limit(&mut self, limit: Limit) -> &mut [f64] {
        self.limits.push(limit);
        let [row] = self.limit_rows.several(self.limits.len() - 1, self.capacity.unknowns);
        row
    }
}

/// Why there is no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The hard constraints contradict each other.
    Infeasible,
    /// The cap on iterations was reached.
    IterationLimit,
    /// The cost is not strictly convex, a number is not finite, or rounding broke the solution.
    Numerical,
}
