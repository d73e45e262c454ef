//! Handhold's C API: the exact region of any stance, the teleoperation tick, and the whole control cycle.
//!
//! Units are SI, z is up, and a quaternion is x, y, z, w. A pose is a position and then a quaternion. A list by joint
//! is in the order of `handhold_robot_joint_name`, and its `count` must be the length that the function expects.
//!
//! A function that can fail returns false or NULL, and `handhold_error` then says why. A NULL argument is such a
//! failure. Any other pointer must be valid for its count or size, and a string must end in NUL. Text is written as
//! UTF-8, cut to fit `size`, and always ends in NUL. A handle is for one thread at a time, needs none of the handles
//! that it was made from, and goes back to its `_free`. A `const` handle that is returned is borrowed from its owner.
//!
//! A tick, a step, and the calls that feed and read them allocate nothing unless they fail.
//! No structure's layout is public, and later releases only add functions and constants.

#![allow(unsafe_code, reason = "this is the boundary to C")]
#![allow(dead_code, reason = "some constants are only for the header")]

mod boundary;
mod cycle;
mod input;
mod region;
mod robot;
mod setup;
mod teleop;
