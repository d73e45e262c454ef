//! From the desired state to an impedance command.
//!
//! The stiff loop runs in the drives, where there is no delay. What runs here is slow, and sees only filtered errors:
//!
//! 1. `model` finds the generalised force that the desired motion needs, at the measured configuration.
//! 2. `balance` adds the wrench that brings the CoM and the pelvis back.
//! 3. `forces` shares that among the contacts, within their friction and the motors' torques.
//! 4. `yielding` moves the commanded positions of each bearing limb to where the limb is. The drives then do not fight
//!    the world, and the limb gives the force that was asked of it.

mod balance;
mod forces;
mod impedance;
mod model;
mod yielding;

pub(crate) use impedance::Impedance;
