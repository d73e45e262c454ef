//! What a real robot tells the loop.

use crate::stability::Load;
use handhold_robot::spatial::Vec3;

/// What a limb is felt to do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Touch {
    /// It bears nothing.
    #[default]
    Clear,
    /// It presses on something.
    Bearing,
    /// It is a sole that has just slid a little, and still stands.
    Sliding,
    /// It bore load, and has slipped or gone through where its surface was.
    Lost,
}

/// The force of something that a body has run into, smoothed, with the model's errors in it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub body: usize,
    /// In the body's frame.
    pub point: Vec3,
    /// In world axes, in newtons.
    pub force: Vec3,
}

/// One limb, as it is measured.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Felt {
    pub touch: Touch,
    /// On it, beyond what it feels in the air, in world axes, in newtons.
    pub force: Vec3,
    /// On an arm that is no contact: what is in the way of its tip, and of its elbow.
    pub blocks: [Option<Block>; 2],
    /// From where the loop has the limb to where it is.
    pub shift: Vec3,
    /// The same of a sole's orientation, as a rotation vector.
    pub turn: Vec3,
    /// What it carries beyond what the loop was told, in kilograms.
    pub payload: f64,
}

/// All that is fed back in one cycle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Feedback {
    /// In the order of the limb table.
    pub limbs: [Felt; 4],
    /// From where the loop's CoM would come to rest to where the robot's would, smoothed.
    pub astray: Vec3,
    /// Two weights on the trunk that make up the model's errors of mass and CoM.
    pub bias: [Load; 2],
}
