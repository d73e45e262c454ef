//! What a real robot tells the loop.

use crate::stability::Load;
use handhold_robot::spatial::Vec3;

/// An arm begins to count as a strut once it presses with this share of the weight more than it is told, and is one at this.
const STRUT_ONSET: f64 = 0.01;
const STRUT_FORCE: f64 = 0.03;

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
    /// On a hand that pushes: what of that was not commanded, smoothed, as a share of the robot's weight.
    pub excess: Vec3,
    /// On an arm that is no contact: what is in the way of its tip, and of its elbow.
    pub blocks: [Option<Block>; 2],
    /// From where the loop has the limb to where it is.
    pub shift: Vec3,
    /// The same of a sole's orientation, as a rotation vector.
    pub turn: Vec3,
    /// What it carries beyond what the loop was told, in kilograms.
    pub payload: f64,
}

impl Felt {
    /// From 0 to 1, on a surface with this normal. A nearly straight arm cannot give way along its length, so a few
    /// millimetres make it push the robot over.
    pub fn strut_share(&self, normal: &Vec3) -> f64 {
        ((self.excess.dot(normal) - STRUT_ONSET) / (STRUT_FORCE - STRUT_ONSET)).clamp(0.0, 1.0)
    }
}

/// A joint that gives way under the weight that it carries, though its drive gives all that it can.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sag {
    pub joint: usize,
    /// How far the loop could follow it before the drive gave any less, in radians.
    pub depth: f64,
}

impl Sag {
    /// Beyond this depth the loop follows the joint, and trusts its motor less.
    pub const DEEP: f64 = 0.03;
}

/// All that is fed back in one cycle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Feedback {
    /// In the order of the limb table.
    pub limbs: [Felt; 4],
    /// From where the loop's CoM would come to rest to where the robot's would, smoothed.
    pub astray: Vec3,
    /// Of the joints that sag and are in no leg, the one that does so furthest.
    pub sag: Option<Sag>,
    /// Two weights on the trunk that make up the model's errors of mass and CoM.
    pub bias: [Load; 2],
}
