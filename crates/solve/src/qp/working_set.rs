//! The constraints held as equalities, with the factors `L D Lᵀ` of their products `A H⁻¹ Aᵀ`.

use crate::dense::{Lines, dot};
use crate::simd::{Block, Simd};

/// A constraint whose pivot shrinks to this fraction of its size depends on the earlier ones.
const DEPENDENT: f64 = 1e-11;

/// One inequality of a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Constraint {
    Lower(usize),
    Upper(usize),
    Limit(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Member {
    pub constraint: Constraint,
    /// How far the unconstrained minimum violates it.
    pub excess: f64,
    pub multiplier: f64,
    /// The inverse of a soft limit's weight, and otherwise 0.
    pub softness: f64,
}

#[derive(Debug)]
pub(super) struct WorkingSet {
    pub members: Vec<Member>,
    /// By member: `D⁻¹ U⁻ᵀ a`, from the Hessian's factors.
    pub directions: Lines,
    /// Whether the last member depends on the others.
    pub singular: bool,
    capacity: usize,
    products: Vec<f64>,
    lower: Vec<f64>,
    pivots: Vec<f64>,
    scratch: Vec<f64>,
}

impl WorkingSet {
    pub fn new(capacity: usize, unknowns: usize) -> Self {
        Self {
            members: Vec::with_capacity(capacity),
            directions: Lines::zeros(capacity, unknowns),
            singular: false,
            capacity,
            products: vec![0.0; capacity * capacity],
            lower: vec![0.0; capacity * capacity],
            pivots: vec![0.0; capacity],
            scratch: vec![0.0; capacity],
        }
    }

    pub fn is_full(&self) -> bool {
        self.members.len() == self.capacity
    }

    /// Adds a member whose direction is already in place. `whitened` is its `U⁻ᵀ a`, which is zero before block `first`.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, simd: S, member: Member, whitened: &[Block], first: usize) {
        let index = self.members.len();
        self.members.push(member);
        let products = &mut self.products[index * self.capacity..][..=index];
        for (other, product) in products.iter_mut().enumerate() {
            *product = dot(simd, &whitened[first..], &self.directions.line(other)[first..]);
        }
        products[index] += member.softness;
        self.factor_row(index);
    }

    pub fn remove(&mut self, index: usize) {
        self.members.remove(index);
        let (count, stride) = (self.members.len(), self.directions.stride);
        self.directions.data.copy_within((index + 1) * stride..(count + 1) * stride, index * stride);
        self.singular = false;
        for row in index..count {
            let (to, from) = (row * self.capacity, (row + 1) * self.capacity);
            self.products.copy_within(from..from + index, to);
            self.products.copy_within(from + index + 1..from + row + 2, to + index);
            self.factor_row(row);
        }
    }

    fn factor_row(&mut self, index: usize) {
        let products = &self.products[index * self.capacity..][..=index];
        let (earlier, own) = self.lower.split_at_mut(index * self.capacity);
        let mut pivot = products[index];
        for (other, row) in earlier.chunks_exact(self.capacity).enumerate() {
            let known: f64 = row[..other].iter().zip(&self.scratch).map(|(a, b)| a * b).sum();
            self.scratch[other] = products[other] - known;
            own[other] = self.scratch[other] / self.pivots[other];
            pivot -= own[other] * self.scratch[other];
        }
        let softness = self.members[index].softness;
        self.singular = softness == 0.0 && pivot <= DEPENDENT * products[index];
        self.pivots[index] = pivot.max(softness);
    }

    /// Writes the way for the multipliers to go, and returns the length of a full step. That reaches the multipliers
    /// that hold every member exactly; in a singular set it is endless, and moves nothing but the multipliers.
    pub fn search_direction(&self, direction: &mut [f64]) -> f64 {
        let count = self.members.len();
        let direction = &mut direction[..count];
        if self.singular {
            direction.fill(0.0);
            direction[count - 1] = 1.0;
        } else {
            for (i, member) in self.members.iter().enumerate() {
                let row = &self.lower[i * self.capacity..][..i];
                direction[i] = member.excess - row.iter().zip(&*direction).map(|(a, b)| a * b).sum::<f64>();
            }
            direction.iter_mut().zip(&self.pivots).for_each(|(value, pivot)| *value /= pivot);
        }
        for i in (1..count).rev() {
            let (before, value) = (&self.lower[i * self.capacity..][..i], direction[i]);
            direction.iter_mut().zip(before).for_each(|(entry, factor)| *entry -= factor * value);
        }
        if self.singular {
            return f64::INFINITY;
        }
        direction.iter_mut().zip(&self.members).for_each(|(value, member)| *value -= member.multiplier);
        1.0
    }
}
