//! Kinematics, dynamics and distances, against plain independent computations on seeded random cases.

mod distance;
mod dynamics;
mod kinematics;
mod tree;
