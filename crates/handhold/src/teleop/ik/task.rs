//! What the IK knows of a task or a limit, and what each of those is given.

use crate::math::capped;
use crate::rows::Rows;
use crate::settings::Settings;
use crate::stability::Gradient;
use crate::stability::engine::Engine;
use crate::teleop::body::Body;
use crate::teleop::com::Com;
use crate::teleop::hand::Hand;
use crate::teleop::notice::Notice;
use crate::teleop::retarget::paper::POSTURE_GAIN;
use crate::teleop::retarget::posture::Retargeter;
use crate::teleop::stride::Stride;
use handhold_robot::Humanoid;
use handhold_robot::spatial::Vec3;
use handhold_solve::qp::Limit;

/// The error gain of the contacts, the hands and the CoM, per second.
pub(super) const GAIN: f64 = 20.0;
/// A point with this error has half its weight, so that it gives way to the tasks that succeed, in metres.
pub(super) const HALF_WEIGHT_DISTANCE: f64 = 0.005;
/// A failing task keeps at least one part in this many of its weight.
const MOST_FAILURE: f64 = 20.0;
/// No correction drives a joint faster than about this, in rad/s, however near the limb is to straight.
const SINGULAR_SPEED: f64 = 1.5;

/// The most rows of each kind that a task writes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Need {
    pub tasks: usize,
    pub equalities: usize,
    pub limits: usize,
}

impl Need {
    /// For a task that only prefers rates for single unknowns.
    pub const NONE: Self = Self { tasks: 0, equalities: 0, limits: 0 };

    pub const fn tasks(tasks: usize) -> Self {
        Self { tasks, ..Self::NONE }
    }

    pub const fn limits(limits: usize) -> Self {
        Self { limits, ..Self::NONE }
    }
}

/// What the stages before the IK have decided.
pub(crate) struct View<'a> {
    pub body: &'a Body,
    pub hands: &'a [Hand; 2],
    pub com: &'a Com,
    pub stride: &'a Stride,
    pub retargeter: &'a Retargeter,
    /// The region that bounds the CoM, and room for a gradient of it.
    pub region: &'a mut Engine,
    pub gradient: &'a mut Gradient,
    pub notices: &'a mut Vec<Notice>,
}

/// The QP, as one task writes into it.
pub(super) struct Writer<'a> {
    pub rows: Rows<'a>,
    /// What the tasks so far ask to have added to the damping of every motion.
    pub damping: f64,
    /// Sets this task's keys apart from the others'.
    pub first_key: usize,
}

impl Writer<'_> {
    /// An inequality that the solver knows from tick to tick by `key`, which need only be unique within the task.
    pub fn limit(&self, key: usize, bound: f64, weight: f64) -> Limit {
        Limit { key: self.first_key + key, bound, weight }
    }

    /// Lowers a weight as its task fails, and adds Levenberg-Marquardt damping for the velocity that it asks in vain.
    pub fn yielding(&mut self, weight: f64, failure: f64, asked: f64) -> f64 {
        let weight = weight / (1.0 + failure.min(MOST_FAILURE));
        self.damping += weight * (0.5 * asked / SINGULAR_SPEED).powi(2);
        weight
    }
}

/// The angular velocity that gives a turn back. Its cap makes the posture's pull a constant price.
pub(super) fn give_back(error: Vec3, settings: &Settings) -> Vec3 {
    capped(error * POSTURE_GAIN, settings.return_speed_deg.to_radians())
}

/// One objective or limit of the IK. Its unknowns are the generalised velocity `v`, and last the margin's rate `s`.
pub(super) trait Task: Sized {
    const NEED: Need;

    fn new(body: &Body, humanoid: &Humanoid) -> Self;

    /// Takes the state of another, if it keeps any from tick to tick. It must not allocate.
    fn copy(&mut self, _other: &Self) {}

    /// Runs in every tick, before any task writes.
    fn measure(&mut self, _body: &Body, _hands: &[Hand; 2]) {}

    fn write(&mut self, view: &mut View, out: &mut Writer);

    /// What the operator is told when its inequality with this key binds.
    fn binds(&self, _view: &View, _key: usize) -> Option<Notice> {
        None
    }
}
