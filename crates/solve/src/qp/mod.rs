//! Strictly convex quadratic programs in least-squares form, by a warm-started dual active-set method.
//!
//! The equalities are eliminated first, so everything after works in their null space. An inequality is hard, or soft
//! with a quadratic price on its excess.

mod elimination;
mod problem;
mod solver;
mod working_set;

pub use problem::{Capacity, Failure, Limit, Problem};
pub use solver::Solver;
