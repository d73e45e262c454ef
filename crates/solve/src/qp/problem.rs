//! The data of a quadratic program.

use crate::dense::{Lines, Packed, flat};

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
    pub(super) pull: Packed,
    pub(super) lower: Packed,
    pub(super) upper: Packed,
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
        problem
    }

    /// Removes every cost and constraint.
    pub fn clear(&mut self) {
        self.diagonal.fill(0.0);
        self.pull.fill(0.0);
        self.lower.fill(f64::NEG_INFINITY);
        self.upper.fill(f64::INFINITY);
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
        self.tasks.push((target, weight));
        self.task_rows.cleared(self.tasks.len() - 1, self.capacity.unknowns)
    }

    /// Requires `row·x = target`.
    #[inline]
    pub fn equality(&mut self, target: f64) -> &mut [f64] {
        self.equalities.push(target);
        self.equality_rows.cleared(self.equalities.len() - 1, self.capacity.unknowns)
    }

    /// Requires, or prices, `row·x ≤ limit.bound`.
    #[inline]
    pub fn limit(&mut self, limit: Limit) -> &mut [f64] {
        self.limits.push(limit);
        self.limit_rows.cleared(self.limits.len() - 1, self.capacity.unknowns)
    }

    /// The equality rows added so far.
    pub fn equality_rows(&self) -> impl Iterator<Item = &[f64]> {
        (0..self.equalities.len()).map(|i| &flat(self.equality_rows.line(i))[..self.capacity.unknowns])
    }
}
