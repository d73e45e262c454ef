//! A copy of one tick, for the presenter. It has room for any, so that filling it allocates nothing.

use super::pilot::Status;
use handhold::{
    Assist, Footfall, HandState, Law, Mode, Notice, Pose, Posture, Retarget, Robot, Side, Stance, Suggestions, Surface,
};
use handhold_runtime::{LinkStatus, Session};
use serde::Serialize;

/// How one run has gone, beside what its session knows.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    /// Counts the resets.
    pub run: u32,
    /// The ticks that began more than a period after they were due.
    pub late_ticks: u64,
    /// How many requests were refused, and the last one. A refusal lasts one tick, which few frames show.
    pub refusal: Option<(u32, Notice)>,
    pub recording: Option<Recording>,
}

pub fn is_refusal(notice: &Notice) -> bool {
    matches!(notice, Notice::Refused(..) | Notice::StepRefused(..) | Notice::NothingToAccept)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Recording {
    On,
    Failed,
}

/// Where the robot stands, and where it steps.
#[derive(Clone, Copy, Debug, Default)]
pub struct Footing {
    /// The middle of each sole, and its link's orientation.
    pub feet: [Pose; 2],
    pub rest_com: [f64; 3],
    pub homes: [Pose; 2],
    pub walking: bool,
    pub footfall: Option<Footfall>,
}

#[derive(Debug)]
pub struct Snapshot {
    pub progress: Progress,
    pub pilot: Status,
    pub ticks: u64,
    pub desired: Stance,
    pub actual: Stance,
    /// By contact, with physics.
    pub forces: Vec<[f64; 3]>,
    pub fell: bool,
    pub status: handhold::Status,
    /// The margin that the loop plans with, and with a robot the one that it measures.
    pub planned_margin: Option<f64>,
    pub measured_margin: Option<f64>,
    pub min_margin: f64,
    pub link: Option<LinkStatus>,
    /// By joint, in degrees Celsius.
    pub temperatures: Vec<f64>,
    pub assist: Assist,
    pub suggestions: Suggestions,
    pub mode: Mode,
    pub retargeting: (Retarget, Law),
    pub hands: [HandState; 2],
    pub footing: Footing,
    pub nominal: Posture,
    pub retargeted: Posture,
    pub notices: Vec<Notice>,
    pub preview: Vec<[f64; 2]>,
    pub surfaces: Vec<Surface>,
    pub object: Option<[f64; 3]>,
    pub carrier: Option<Side>,
}

impl Snapshot {
    pub fn new(robot: &Robot) -> Self {
        let stance = || {
            let mut stance = Stance::new(robot.standing(), Vec::with_capacity(128));
            stance.loads.reserve(4);
            stance
        };
        let (progress, pilot, ticks, fell, mode, retargeting) = Default::default();
        let mut suggestions = Suggestions::default();
        suggestions.spots.reserve(128);
        let (hands, nominal, retargeted, object, carrier) = Default::default();
        Self {
            progress,
            pilot,
            ticks,
            desired: stance(),
            actual: stance(),
            forces: Vec::with_capacity(128),
            fell,
            status: handhold::Status::Following,
            planned_margin: None,
            measured_margin: None,
            min_margin: 0.0,
            link: None,
            temperatures: Vec::with_capacity(robot.joints().len()),
            assist: Assist::None,
            suggestions,
            mode,
            retargeting,
            hands,
            footing: Footing::default(),
            nominal,
            retargeted,
            notices: Vec::with_capacity(32),
            preview: Vec::with_capacity(1024),
            surfaces: Vec::with_capacity(64),
            object,
            carrier,
        }
    }

    pub fn fill(&mut self, session: &Session, pilot: Status, progress: Progress) {
        let (state, settings) = (session.teleop().state(), session.teleop().settings());
        (self.progress, self.pilot, self.ticks) = (progress, pilot, session.ticks);
        for (copy, stance) in [(&mut self.desired, &state.stance), (&mut self.actual, session.stance())] {
            copy.configuration.copy_from(&stance.configuration);
            copy.contacts.clone_from(&stance.contacts);
            copy.loads.clone_from(&stance.loads);
            copy.cone_edges = stance.cone_edges;
        }
        self.forces.clear();
        self.forces.extend(session.cycle.forces().take(self.forces.capacity()));
        (self.fell, self.status) = (session.truth.as_ref().is_some_and(|truth| truth.fell), session.cycle.status());
        (self.planned_margin, self.measured_margin) =
            (state.margin, session.measured_margin.filter(|_| session.has_robot()));
        (self.mode, self.retargeting, self.hands) = (state.mode, (settings.retarget, settings.law), state.hands);
        (self.min_margin, self.link, self.assist) = (state.min_margin, session.link, settings.assist);
        refill(&mut self.temperatures, &session.observation.temperatures);
        let (own, found) = (&mut self.suggestions, session.teleop().suggestions());
        (own.version, own.unbraced, own.best, own.verdict) = (found.version, found.unbraced, found.best, found.verdict);
        refill(&mut own.spots, &found.spots);
        let teleop = session.teleop();
        self.footing = Footing {
            feet: [state.limbs[0].pose, state.limbs[1].pose],
            rest_com: teleop.rest_com(),
            homes: Side::BOTH.map(|side| teleop.home(side)),
            walking: teleop.is_walking(),
            footfall: teleop.footfall(),
        };
        (self.nominal, self.retargeted) = (state.nominal, state.retargeted);
        refill(&mut self.notices, &state.notices);
        refill(&mut self.preview, session.teleop().preview().map_or(&[], |(_, region)| region.vertices()));
        refill(&mut self.surfaces, session.teleop().surfaces());
        (self.object, self.carrier) = (session.object, session.carrier);
    }
}

fn refill<T: Copy>(list: &mut Vec<T>, items: &[T]) {
    list.clear();
    list.extend(items.iter().take(list.capacity()));
}
