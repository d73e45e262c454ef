//! Dense solvers for small problems in a real-time loop. They allocate only when constructed, and their iteration
//! counts are capped. They know nothing about robots.
//!
//! This crate is internal to Handhold and its interface may change. Depend on `handhold`.

#![cfg_attr(not(target_arch = "x86_64"), allow(unused_labels, reason = "only x86 has kernels to choose between"))]

mod arg_max;
mod cholesky;
mod copy;
mod dense;
pub mod lp;
mod null_space;
pub mod qp;
mod simd;

pub use null_space::NullSpace;
pub use simd::{kernel_name, use_portable_kernels};
