//! What measures Handhold: studies, benchmarks, the solver's stress test, and the soak with its audit.
//!
//! This crate is internal to Handhold and its interface may change. Depend on `handhold`.

pub mod audit;
pub mod bench;
pub mod soak;
pub mod stress;
pub mod study;
