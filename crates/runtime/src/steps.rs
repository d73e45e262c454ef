//! The steps of a run, as they ended.

use crate::session::Session;
use handhold::{Side, StepStage};
use handhold_robot::Kinematics;
use handhold_robot::spatial::Vec3;
use serde::Serialize;

/// One step that was asked for, or that a walk planned.
#[derive(Clone, Debug, Serialize)]
pub struct StepSummary {
    /// The foot.
    pub foot: Side,
    /// Whether it is loaded in its new place.
    pub landed: bool,
    /// From the middle of its actual sole to that place, in metres, as the step ended or else as it began.
    pub position_error: f64,
    /// When it was first checked, in seconds.
    pub time: f64,
    /// From then until it ended, in seconds.
    pub duration: Option<f64>,
    /// Why it was not taken.
    pub refusal: Option<&'static str>,
    #[serde(skip)]
    number: u32,
}

/// There is room for this many before the list has to grow.
const ROOM: usize = 4096;

#[derive(Debug)]
pub(crate) struct Steps {
    pub list: Vec<StepSummary>,
    kinematics: Kinematics,
}

impl Steps {
    pub fn new(session: &Session) -> Self {
        let kinematics = Kinematics::new(session.scene.robot.model(), &session.stance().configuration);
        Self { list: Vec::with_capacity(ROOM), kinematics }
    }

    /// Brings the list up to date with the tick that has just run.
    pub fn follow(&mut self, session: &Session) {
        let Some(footfall) = session.teleop().footfall().filter(|footfall| !footfall.preview) else { return };
        let (time, foot, number) = (session.teleop().state().time, footfall.step.foot, footfall.number);
        let mut miss = || {
            let (model, Ok(humanoid)) = (session.scene.robot.model(), session.scene.robot.humanoid()) else {
                return f64::NAN;
            };
            self.kinematics.update(model, &session.stance().configuration);
            let foot = &humanoid.feet[foot as usize];
            let middle = foot.middle();
            (self.kinematics.link_point(model, foot.link, &middle) - Vec3::from(footfall.step.position)).norm()
        };
        if self.list.last().is_none_or(|last| last.number != number) {
            let (position_error, duration, refusal) = (miss(), None, None);
            self.list.push(StepSummary { foot, landed: false, position_error, time, duration, refusal, number });
        }
        let refusal = match footfall.stage {
            StepStage::Landed => None,
            StepStage::Refused(why) => Some(why.code()),
            _ => return,
        };
        if let Some(step) = self.list.last_mut().filter(|step| step.duration.is_none()) {
            (step.landed, step.refusal, step.position_error, step.duration) =
                (refusal.is_none(), refusal, miss(), Some(time - step.time));
        }
    }
}
