//! An even sample of a run, of bounded size however long the run is.

use handhold::{Analyzer, Mode};
use handhold_robot::Kinematics;
use handhold_runtime::Session;
use serde::Serialize;

const MOST_FRAMES: usize = 512;

/// One moment. Points are in whole millimetres, which keeps the page small.
#[derive(Serialize)]
pub struct Frame {
    pub time: f64,
    pub margin: Option<f64>,
    pub mode: Mode,
    #[serde(skip)]
    pub sensitivity: f64,
    /// By joint: `1 - |torque/limit|`. It is empty where no forces hold the robot.
    #[serde(skip)]
    pub torque_margins: Vec<f64>,
    com: [i32; 3],
    region: Vec<[i32; 2]>,
    /// The ends of each capsule, and then of each hand from its wrist to its tip.
    limbs: Vec<[[i32; 3]; 2]>,
    contacts: Vec<[i32; 3]>,
    object: Option<[i32; 3]>,
}

pub fn millimetres<const N: usize>(point: impl Into<[f64; N]>) -> [i32; N] {
    point.into().map(|value| (value * 1e3).round() as i32)
}

pub struct Trace {
    pub frames: Vec<Frame>,
    stride: u64,
    analyzer: Analyzer,
}

impl Trace {
    pub fn new(session: &Session) -> Self {
        Self { frames: Vec::new(), stride: 10, analyzer: Analyzer::new(&session.scene.robot) }
    }

    pub fn add(&mut self, session: &Session, margin: Option<f64>) {
        let (robot, stance, state) = (&session.scene.robot, session.stance(), session.teleop().state());
        let Some(humanoid) = robot.humanoid().ok().filter(|_| (session.ticks - 1).is_multiple_of(self.stride)) else {
            return;
        };
        let (model, kinematics) = (robot.model(), Kinematics::new(robot.model(), &stance.configuration));
        let region =
            self.analyzer.solve(stance).map(|region| region.vertices().iter().copied().map(millimetres).collect());
        let torques = match &session.truth {
            Some(truth) => &truth.torques,
            None if session.has_robot() => &session.observation.torques,
            None => self.analyzer.balance().map_or(&[][..], |balance| balance.torques()),
        };
        let hands = humanoid
            .hands
            .map(|hand| [Default::default(), hand.tip].map(|point| kinematics.link_point(model, hand.link, &point)));
        let limbs = humanoid.capsules.iter().map(|capsule| capsule.segment(&kinematics)).chain(hands);
        let contacts =
            stance.contacts.iter().map(|contact| kinematics.link_point(model, contact.link, &contact.point.into()));
        self.frames.push(Frame {
            time: (state.time * 1e3).round() / 1e3,
            margin: margin.map(|margin| (margin * 1e4).round() / 1e4),
            mode: state.mode,
            sensitivity: state.sensitivity,
            torque_margins: torques
                .iter()
                .zip(robot.joints())
                .map(|(torque, joint)| 1.0 - torque.abs() / joint.torque_limit)
                .collect(),
            com: millimetres(kinematics.com),
            region: region.unwrap_or_default(),
            limbs: limbs.map(|ends| ends.map(millimetres)).collect(),
            contacts: contacts.map(millimetres).collect(),
            object: session.object.map(millimetres),
        });
        if self.frames.len() == MOST_FRAMES {
            self.frames = std::mem::take(&mut self.frames).into_iter().step_by(2).collect();
            self.stride *= 2;
        }
    }
}
