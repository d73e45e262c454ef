//! What a tick yields.

use super::notice::Notice;
use crate::contact::{Limb, LimbKind, Phase, Side};
use crate::stability::Stance;
use handhold_robot::{LinkId, Pose};
use serde::{Deserialize, Serialize};

/// What posture retargeting is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Mode {
    /// The posture is the operator's, or is on its way back to that.
    #[default]
    Nominal,
    /// The posture is being changed to raise the margin.
    Retarget,
    /// The `paper` law keeps its changes, since there is little more to gain.
    Freeze,
}

/// One hand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HandState {
    /// The tip's position and the link's orientation.
    pub pose: Pose,
    /// The operator's last good position, and the smoothed orientation.
    pub nominal: Pose,
    /// What contact retargeting adds to that position.
    pub shift: [f64; 3],
    /// How far it is into bracing.
    pub phase: Phase,
    /// How far its load has ramped, from 0 to 1.
    pub load: f64,
    /// Whether it is closed.
    pub closed: bool,
    /// While it is free: the index of the surface that it would brace on.
    pub surface: Option<usize>,
    /// The index of the handle that it is closed on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub handle: Option<usize>,
}

/// One row of the limb table: a foot or a hand.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LimbState {
    /// A foot or a hand.
    pub kind: LimbKind,
    /// Which of the two.
    pub side: Side,
    /// The link that touches.
    pub link: LinkId,
    /// The position of the hand's tip or of the sole's middle, and the link's orientation.
    pub pose: Pose,
    /// How far it is into bearing load.
    pub phase: Phase,
    /// How far its load has ramped, from 0 to 1.
    pub load: f64,
}

impl LimbState {
    pub(crate) fn of(limb: &Limb) -> Self {
        let Limb { kind, side, link, phase, load, .. } = *limb;
        Self { kind, side, link, pose: Pose::new(limb.tip, limb.orientation), phase, load }
    }
}

/// The setpoints that posture retargeting may change, beside the bracing hand's orientation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Posture {
    /// The chest link's orientation.
    pub chest_xyzw: [f64; 4],
    /// The pelvis link's orientation.
    pub pelvis_xyzw: [f64; 4],
    /// The CoM.
    pub com: [f64; 3],
}

/// The desired state of the robot. All of it describes the same instant: the end of the last tick.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct State {
    /// The time since the start, in seconds.
    pub time: f64,
    /// The configuration to track, with the contacts, force caps and payloads that go with it.
    pub stance: Stance,
    /// The generalised velocity: the root link's linear then angular velocity in world axes, and then the joints.
    pub velocity: Vec<f64>,
    /// The centre of mass.
    pub com: [f64; 3],
    /// The signed margin, unless the region is empty.
    pub margin: Option<f64>,
    /// The margin that the CoM is held to. It is less than the setting while the soles are too small for that.
    pub min_margin: f64,
    /// The postural sensitivity `s_q`, low-passed. It is 0 while no hand touches.
    pub sensitivity: f64,
    /// What posture retargeting is doing.
    pub mode: Mode,
    /// Left, then right.
    pub hands: [HandState; 2],
    /// The left and right foot, then the left and right hand.
    pub limbs: [LimbState; 4],
    /// What the operator asks for.
    pub nominal: Posture,
    /// What retargeting makes of that.
    pub retargeted: Posture,
    /// What limits the robot, and what was refused. Refusals and bad input come first.
    pub notices: Vec<Notice>,
}

handhold_solve::copy_in_place!(pub(crate) State {
    plain: time, velocity, com, margin, min_margin, sensitivity, mode, hands, limbs, nominal, retargeted, notices;
    deep: stance;
});
