//! Turns the remote's buttons and the robot's own faults into orders for the supervisor, one in each cycle.

use super::exchange::Heard;
use super::messages::{MotorState, PITCH_AND_ROLL};
use handhold::{Order, Reason};
use handhold_runtime::{Heat, LinkStatus};

/// Unitree's limits for a motor's winding and casing, and where a casing begins to count, in degrees Celsius.
const WINDING_LIMIT: f64 = 120.0;
const CASING_LIMIT: f64 = 85.0;
const CASING_WARM: f64 = 65.0;
/// A degree of the casing counts for this many of the winding.
const CASING_WEIGHT: f64 = 2.0;
/// The warning comes at this temperature of the winding.
const WARNING: f64 = 80.0;

/// The winding's temperature or, if the casing is warm and nearer to its limit, that of a winding which is as near.
pub fn temperature(motor: &MotorState) -> f64 {
    let [casing, winding] = motor.temperature.map(f64::from);
    if casing < CASING_WARM { winding } else { winding.max(WINDING_LIMIT - CASING_WEIGHT * (CASING_LIMIT - casing)) }
}

/// Notes the heat and the faults of the motors, which come in the order of the joints.
pub fn inspect<'a>(motors: impl Iterator<Item = &'a MotorState> + Clone, status: &mut LinkStatus) {
    status.faulty_joint = motors.clone().position(|motor| motor.motorstate != 0);
    if let Some((joint, motor)) = motors.enumerate().max_by(|a, b| temperature(a.1).total_cmp(&temperature(b.1))) {
        let [casing, winding] = motor.temperature.map(f64::from);
        (status.hottest, status.warm) = (Heat { joint, winding, casing }, temperature(motor) >= WARNING);
    }
}

#[derive(Debug, Default)]
pub struct Guard {
    machine: u8,
    /// The reason to wait that the supervisor was last given.
    told: Option<Reason>,
    /// The presses that it has been given.
    starts: u32,
    begins: u32,
}

impl Guard {
    pub fn new(mode_machine: u8) -> Self {
        Self { machine: mode_machine, ..Self::default() }
    }

    /// `waits` says that nothing has been sent yet. A fault then only keeps the robot from starting.
    pub fn order(&mut self, heard: &Heard, status: &LinkStatus, waits: bool) -> Option<Order> {
        let (remote, heat) = (&heard.remote, status.hottest);
        let faults = [
            (status.listening, Reason::Listening),
            (heard.state.mode_machine != self.machine || heard.state.mode_pr != PITCH_AND_ROLL, Reason::BadObservation),
            (status.faulty_joint.is_some(), Reason::MotorFault),
            (heat.casing >= CASING_LIMIT || heat.winding >= WINDING_LIMIT, Reason::Overheated),
            (heard.contested, Reason::Contested),
            (!remote.present, Reason::LostRemote),
        ];
        let fault = faults.into_iter().find_map(|(found, reason)| found.then_some(reason));
        let wait = fault.unwrap_or(Reason::NotStarted);
        if waits && self.told.replace(wait) != Some(wait) {
            return Some(Order::Wait(wait));
        }
        let end = heard.failure.or(remote.stopped.then_some(Reason::Stopped)).or(fault.filter(|_| !waits));
        if status.listening || end.is_some() {
            return end.filter(|_| !status.listening).map(Order::Damp);
        }
        if std::mem::replace(&mut self.starts, remote.starts) != remote.starts {
            return Some(Order::Start);
        }
        (std::mem::replace(&mut self.begins, remote.begins) != remote.begins).then_some(Order::Begin)
    }
}
