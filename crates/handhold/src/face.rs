//! The loop as its users see it: how it is made, ticked, read and changed between ticks.

use crate::assist::{Assistant, Suggestions};
use crate::contact::{Handle, Side, Surface};
use crate::gait::{Footfall, Walker};
use crate::settings::{Law, Retarget, Settings};
use crate::stability::{Limiter, Region};
use crate::teleop::{Input, Loop, Setup, Stage, State};
use handhold_robot::{Error, Pose, Robot};

/// The teleoperation loop of one humanoid.
///
/// Call [`Self::tick`] once every [`Settings::period`], and send the state that it returns to your whole-body
/// controller. A tick allocates nothing, cannot panic, has a bounded iteration count, and yields a safe state for any
/// input. The same inputs give the same bits on one machine.
#[derive(Debug)]
pub struct Teleop {
    pub(crate) inner: Loop,
    assistant: Assistant,
    walker: Walker,
}

handhold_solve::copy_in_place!(pub(crate) Teleop { deep: inner, assistant, walker; });

impl Teleop {
    /// Stands the robot on its footholds, and makes room for every tick to come. The robot needs a profile.
    pub fn new(robot: &Robot, setup: &Setup) -> Result<Self, Error> {
        let inner = Loop::new(robot, setup)?;
        Ok(Self { assistant: Assistant::new(robot, setup, &inner)?, walker: Walker::new(robot, setup)?, inner })
    }

    /// Advances by one period.
    pub fn tick(&mut self, input: &Input) -> &State {
        self.tick_in_stages(input, |_| {})
    }

    /// [`Self::tick`], which calls back as each stage ends.
    #[doc(hidden)]
    pub fn tick_in_stages(&mut self, input: &Input, ended: impl FnMut(Stage)) -> &State {
        let mut input = *input;
        self.walker.steer(&mut input, &mut self.inner);
        let input = self.assistant.rewrite(&input, &mut self.inner);
        self.inner.tick(&input, ended);
        self.walker.report(&mut self.inner);
        self.assistant.report(&mut self.inner);
        self.state()
    }

    /// Does now what so many coming ticks would do on their copies of the loop.
    pub(crate) fn look_ahead(&mut self, ticks: usize) {
        let parts = ticks * self.inner.parts_to_spare();
        self.walker.play_early(parts);
        self.assistant.play_early(parts);
    }

    /// The state that the last tick returned, or the first one.
    pub fn state(&self) -> &State {
        &self.inner.body.state
    }

    /// The region of that state.
    pub fn region(&self) -> &Region {
        &self.inner.regions.present.region
    }

    /// The region that the robot would have if the hand that is nearest to a surface were braced where it is.
    pub fn preview(&self) -> Option<(Side, &Region)> {
        self.inner.regions.previewing.map(|side| (side, &self.inner.regions.preview.region))
    }

    /// Where a brace would help, and whether the goal is in reach. It is empty unless [`Input::suggest`] is set.
    pub fn suggestions(&self) -> &Suggestions {
        self.assistant.suggestions()
    }

    /// The latest step that was asked for, planned or previewed.
    pub fn footfall(&self) -> Option<Footfall> {
        self.walker.footfall
    }

    /// Whether it is walking by a stick or to a goal. The free hands go home for that. Afterwards, a target other than
    /// [`Target::Home`](crate::Target) is taken to mean where its hand then is.
    pub fn is_walking(&self) -> bool {
        self.walker.is_walking()
    }

    /// The handles.
    pub fn handles(&self) -> &[Handle] {
        &self.inner.body.handles
    }

    /// Reports what bounds the region's nearest edge. It allocates nothing.
    pub fn limited_by(&self, report: impl FnMut(Limiter)) {
        self.inner.regions.present.limiters(report);
    }

    /// A hand's tip and orientation at rest. It moves with the feet.
    pub fn home(&self, side: Side) -> Pose {
        self.inner.body.rest.homes[side as usize]
    }

    /// The CoM at rest, from which [`Input::com`](crate::Input::com) is measured. It moves with the feet.
    pub fn rest_com(&self) -> [f64; 3] {
        self.inner.body.rest.com.into()
    }

    /// The robot.
    pub fn robot(&self) -> &Robot {
        &self.inner.body.robot
    }

    /// The settings.
    pub fn settings(&self) -> &Settings {
        &self.inner.body.settings
    }

    /// Switches retargeting. The robot passes smoothly from one kind to the other.
    pub fn set_retargeting(&mut self, retarget: Retarget, law: Law) {
        (self.inner.body.settings.retarget, self.inner.body.settings.law) = (retarget, law);
    }

    /// The surfaces. On a robot, each is moved to where a limb has found it.
    pub fn surfaces(&self) -> &[Surface] {
        &self.inner.body.surfaces
    }

    /// Replaces the surfaces with up to 64 others, with no allocation. A loaded hand stays where it is.
    pub fn set_surfaces(&mut self, surfaces: &[Surface]) -> Result<(), Error> {
        self.inner.body.set_surfaces(surfaces)
    }
}
