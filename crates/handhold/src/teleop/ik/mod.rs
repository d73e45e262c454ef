//! Whole-body IK: one QP in the generalised velocity and the rate of the margin.
//!
//! Each objective and limit is a `task`, in a file of its own under `tasks`. Contacts are equalities and the
//! `joint_range` gives bounds. The margin and the clearances are stiff penalties, so they never make it infeasible. The
//! weights are far enough apart to act as priorities.

mod joint_range;
mod solver;
mod task;
mod tasks;

pub(super) use solver::Ik;
pub(super) use task::View;
