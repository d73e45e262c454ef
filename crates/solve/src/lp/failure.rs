//! The ways in which a solve ends with no polygon.

/// Why there is no polygon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// No weights satisfy the rows. [`Solver::conflict`](super::Solver::conflict) names the rows that contradict each other.
    Infeasible,
    /// The cap on pivots was reached.
    PivotLimit,
    /// The program holds a number that is not finite, or rounding broke the solution.
    Numerical,
}
