//! The shadow of a polyhedron on a plane.
//!
//! The unknowns are weights `x ≥ 0`. Each row has the value `constant + a·x` and a pair of bounds. Rows 0 and 1 are
//! the plane's coordinates, and their bounds must be finite. [`Solver::walk`] finds the polygon of the points
//! `(row 0, row 1)` that feasible weights reach.

mod blocking;
mod boundary;
mod certificate;
mod failure;
mod fixed_basis;
mod precise;
mod program;
mod proof;
mod retrace;
mod shadow;
mod shape;
mod simplex;
mod step;
mod stop;
mod store;
mod tableau;
mod violations;
mod walk;
mod wide;

pub use boundary::{Boundary, Piece};
pub use certificate::fault;
pub use failure::Failure;
pub use fixed_basis::FixedBasis;
pub use program::Program;
pub use simplex::{Basis, Solver};
