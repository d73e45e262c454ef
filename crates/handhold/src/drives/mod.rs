//! The robot's drives: what they report (`observation`), what they take (`command`), and what they can do (`motor`).

mod command;
mod motor;
mod observation;

pub use command::JointCommand;
pub use motor::Motor;
pub use observation::Observation;
