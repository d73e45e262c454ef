//! Opens and closes the hands.
//!
//! A finger's target never leads its measured position by more than a fixed step. That caps the squeeze, also if the
//! commands stop, and it sets the speed. A hand that is not heard, or whose state makes no sense, is sent nothing.

use super::dds::Node;
use super::hand_messages::{Dex3Cmd, Dex3State, GoCmds, GoMotorCmd, GoStates, InspireCtrl, InspireState};
use super::messages::{MOTOR_ON, Message, MotorCmd};
use crate::network::Hands;
use handhold::{Error, Side};
use std::time::{Duration, Instant};

/// A hand's state is of no use after this long.
const STALE: Duration = Duration::from_millis(200);

/// The left Dex3's fist, in radians: three joints of the thumb, and two of each finger. The right one mirrors it. Both
/// fingers are alike, since Unitree's sources disagree on which comes first. Open is all 0.
const DEX3_FIST: [f32; 7] = [0.0, 0.7, 1.2, -1.2, -1.4, -1.2, -1.4];
/// Its gains, and the lead that caps a joint's torque at 0.6 N·m.
const DEX3_GAINS: (f32, f32) = (1.5, 0.2);
const DEX3_LEAD: f32 = 0.4;
/// The bits of a Dex3 motor's mode, beside its slot.
const DEX3_RUN: u8 = 0x10;
const DEX3_STOP: u8 = 0x80;
/// The Dex1 is shut at 0. Its lead caps its torque at 0.9 N·m.
const DEX1_OPEN: f32 = 5.4;
const DEX1_GAINS: (f32, f32) = (5.0, 0.05);
const DEX1_LEAD: f32 = 0.18;
/// An Inspire hand's joints run from 0, shut, to 1, open. The last turns the thumb, and is left where it is.
const INSPIRE_JOINTS: usize = 6;
const INSPIRE_LEAD: f32 = 0.1;
/// The FTP counts in thousandths. It is given angles and a limit of force, in its own unit.
const FTP_SCALE: f32 = 1000.0;
const FTP_ANGLE_AND_FORCE: i8 = 1 | 4;
const FTP_FORCE: i16 = 300;

/// Whether the left and right hand are closed. `None` lets them go limp or, where they cannot, stop.
pub type Grip = Option<[bool; 2]>;

/// Answers one topic of states, and returns whether it had a state to answer.
type Channel = Box<dyn FnMut(Grip, Instant) -> bool>;

#[derive(Default)]
pub struct Fingers(Vec<Channel>);

impl Fingers {
    pub fn new(node: &Node, hands: Hands) -> Result<Self, Error> {
        let of_side = |side: Side| {
            let (closed, letter) = (move |grip: Grip| grip.map(|both| both[side as usize]), ["l", "r"][side as usize]);
            match hands {
                Hands::Dex3 => {
                    let topics = ["state", "cmd"].map(|end| format!("rt/dex3/{side}/{end}"));
                    Some(channel(node, topics, move |state, grip| dex3(state, side, closed(grip))))
                }
                Hands::Dex1 => {
                    let topics = ["state", "cmd"].map(|end| format!("rt/dex1/{side}/{end}"));
                    Some(channel(node, topics, move |state, grip| dex1(state, closed(grip))))
                }
                Hands::InspireFtp => {
                    let topics = ["state", "ctrl"].map(|kind| format!("rt/inspire_hand/{kind}/{letter}"));
                    Some(channel(node, topics, move |state, grip| ftp(state, closed(grip))))
                }
                Hands::InspireDfx => {
                    let topics = ["state", "cmd"].map(|end| format!("rt/inspire/{end}"));
                    (side == Side::Left).then(|| channel(node, topics, dfx))
                }
            }
        };
        Side::BOTH.into_iter().filter_map(of_side).collect::<Result<_, _>>().map(Self)
    }

    /// Sends each hand its next command. Returns whether all were heard.
    pub fn send(&mut self, grip: Grip, now: Instant) -> bool {
        self.0.iter_mut().map(|channel| channel(grip, now)).filter(|heard| !heard).count() == 0
    }
}

fn channel<S: Message, C: Message>(
    node: &Node,
    [states, commands]: [String; 2],
    answer: impl Fn(&S, Grip) -> Option<C> + 'static,
) -> Result<Channel, Error> {
    let (reader, writer, mut last) = (node.reader::<S>(&states)?, node.writer::<C>(&commands)?, None);
    Ok(Box::new(move |grip, now| {
        reader.take().flatten().for_each(|state| last = Some((state, now)));
        let usable = last.as_ref().filter(|(_, heard)| grip.is_none() || now - *heard < STALE);
        usable.and_then(|(state, _)| answer(state, grip)).is_some_and(|command| writer.send(command))
    }))
}

fn toward(goal: f32, measured: f32, lead: f32) -> Option<f32> {
    measured.is_finite().then(|| goal.clamp(measured - lead, measured + lead))
}

pub fn dex3(state: &Dex3State, side: Side, closed: Option<bool>) -> Option<Dex3Cmd> {
    let (sign, (kp, kd)) = (if side == Side::Left { 1.0 } else { -1.0 }, DEX3_GAINS);
    let motors = (0..).zip(DEX3_FIST).map(|(slot, fist): (u8, f32)| {
        let Some(closed) = closed else {
            return Some(MotorCmd { mode: DEX3_STOP | DEX3_RUN | slot, ..MotorCmd::default() });
        };
        let q = toward(if closed { sign * fist } else { 0.0 }, state.motor_state.get(usize::from(slot))?.q, DEX3_LEAD)?;
        Some(MotorCmd { mode: DEX3_RUN | slot, q, kp, kd, ..MotorCmd::default() })
    });
    Some(Dex3Cmd { motor_cmd: motors.collect::<Option<_>>()?, reserve: [0; 4] })
}

pub fn dex1(state: &GoStates, closed: Option<bool>) -> Option<GoCmds> {
    let q = toward(if closed == Some(true) { 0.0 } else { DEX1_OPEN }, state.states.first()?.q, DEX1_LEAD)?;
    let (kp, kd) = (if closed.is_some() { DEX1_GAINS.0 } else { 0.0 }, DEX1_GAINS.1);
    Some(GoCmds { cmds: vec![GoMotorCmd { mode: MOTOR_ON, q, kp, kd, ..GoMotorCmd::default() }] })
}

fn inspire(joint: usize, measured: f32, closed: Option<bool>) -> Option<f32> {
    let goal = closed.filter(|_| joint + 1 < INSPIRE_JOINTS).map_or(measured, |closed| f32::from(!closed));
    toward(goal, measured, INSPIRE_LEAD).map(|target| target.clamp(0.0, 1.0))
}

/// One message holds the right hand, and then the left.
pub fn dfx(state: &GoStates, grip: Grip) -> Option<GoCmds> {
    let motors = state.states.get(..2 * INSPIRE_JOINTS)?.iter().enumerate().map(|(index, motor)| {
        let q = inspire(index % INSPIRE_JOINTS, motor.q, grip.map(|both| both[1 - index / INSPIRE_JOINTS]))?;
        Some(GoMotorCmd { q, ..GoMotorCmd::default() })
    });
    Some(GoCmds { cmds: motors.collect::<Option<_>>()? })
}

pub fn ftp(state: &InspireState, closed: Option<bool>) -> Option<InspireCtrl> {
    let angles = state.angle_act.get(..INSPIRE_JOINTS)?.iter().enumerate().map(|(joint, &angle)| {
        inspire(joint, f32::from(angle) / FTP_SCALE, closed).map(|target| (target * FTP_SCALE).round() as i16)
    });
    let (angle_set, force_set) = (angles.collect::<Option<_>>()?, vec![FTP_FORCE; INSPIRE_JOINTS]);
    Some(InspireCtrl { angle_set, force_set, mode: FTP_ANGLE_AND_FORCE, ..InspireCtrl::default() })
}
