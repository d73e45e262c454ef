//! Copies of a tick, on their way to the disk. Each has room for any, so that filling it allocates nothing.

use crate::messages::Digest;
use handhold::{Configuration, HandState, JointCommand, LimbKind, Mode, Notice, Observation, Order, Status};
use handhold_runtime::{LinkStatus, Session};

/// The outputs of one tick.
#[derive(Debug)]
pub(crate) struct Frame {
    pub tick: u64,
    pub digest: Digest,
    pub desired: Configuration,
    pub actual: Configuration,
    pub com: [f64; 3],
    pub margin: Option<f64>,
    /// With a robot.
    pub measured_margin: Option<f64>,
    pub status: Status,
    /// With a real robot.
    pub link: Option<LinkStatus>,
    pub sensitivity: f64,
    pub mode: Mode,
    pub hands: [HandState; 2],
    /// How far each foot's load has ramped.
    pub feet: [f64; 2],
    pub notices: Vec<Notice>,
    pub region: Vec<[f64; 2]>,
    pub object: Option<[f64; 3]>,
}

impl Frame {
    pub fn new(session: &Session) -> Self {
        let (desired, actual) = (session.scene.robot.standing(), session.scene.robot.standing());
        let (tick, digest, com, margin, sensitivity, mode, hands, object) = Default::default();
        let (notices, region) = (Vec::with_capacity(32), Vec::with_capacity(256));
        let (measured_margin, status) = (None, Status::Following);
        Self {
            measured_margin,
            status,
            link: None,
            tick,
            digest,
            desired,
            actual,
            com,
            margin,
            sensitivity,
            mode,
            hands,
            feet: [1.0; 2],
            notices,
            region,
            object,
        }
    }

    pub fn fill(&mut self, session: &Session, digest: Digest) {
        let state = session.teleop().state();
        (self.tick, self.digest, self.object) = (session.ticks, digest, session.object);
        (self.com, self.margin, self.sensitivity) = (state.com, state.margin, state.sensitivity);
        (self.mode, self.hands, self.status) = (state.mode, state.hands, session.cycle.status());
        self.measured_margin = session.measured_margin.filter(|_| session.has_robot());
        self.link = session.link;
        self.desired.copy_from(&state.stance.configuration);
        self.actual.copy_from(&session.stance().configuration);
        for foot in state.limbs.iter().filter(|limb| limb.kind == LimbKind::Foot) {
            self.feet[foot.side as usize] = foot.load;
        }
        self.notices.clone_from(&state.notices);
        self.region.clear();
        self.region.extend(session.teleop().region().vertices());
    }
}

/// What passed between the runner and the robot in one cycle.
#[derive(Debug)]
pub(crate) struct Exchange {
    /// The cycle's first tick, and its last.
    pub ticks: [u64; 2],
    pub observation: Observation,
    pub order: Option<Order>,
    pub command: JointCommand,
}

impl Exchange {
    pub fn new(session: &Session) -> Self {
        let (mut observation, joints) = (session.observation.clone(), session.scene.robot.joints().len());
        observation.switches.reserve(4);
        observation.forces.reserve(4);
        observation.temperatures.reserve(joints);
        Self { ticks: [0; 2], observation, order: None, command: JointCommand::limp(joints) }
    }

    /// After the last tick of a cycle.
    pub fn fill(&mut self, session: &Session) {
        (self.ticks, self.order) =
            ([session.ticks + 1 - u64::from(session.cycle.ticks()), session.ticks], session.robot_order);
        self.observation.copy_from(&session.observation);
        self.command.copy_from(session.cycle.command());
    }
}
