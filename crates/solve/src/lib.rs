//! Dense solvers for small problems in a real-time loop. They allocate only when constructed, and their iteration
//! counts are capped. They know nothing about robots.
//!
//! This crate is internal to Handhold and its interface may change. Depend on `handhold`.

mod cholesky;
mod copy;
mod dense;
pub mod lp;
mod null_space;
pub mod qp;
mod simd;

pub use null_space::NullSpace;
pub use simd::{kernel_name, use_portable_kernels};
