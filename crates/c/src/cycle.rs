//! The whole cycle: a robot's readings in, and a command for its drives out

use crate::boundary::{attempt, choose, given, read_numbers, succeeds, write_numbers, write_text};
use crate::input::{HandholdInput, spend};
use crate::setup::HandholdSetup;
use crate::teleop::HandholdTeleop;
use handhold::{Cycle, Observation, Order, Reason, Status};
use std::ffi::c_char;

/// The estimator, the supervisor, the teleoperation loop and the controller.
pub struct HandholdCycle {
    cycle: Cycle,
    observation: Observation,
    /// By list that is needed: whether it has been given since the last whole reading.
    fresh: [bool; HANDHOLD_TEMPERATURES as usize],
    /// Has room for them, where the observation's list stays empty until they are given.
    temperatures: Vec<f64>,
}

/// Lists by joint, of both a reading and a command.
pub const HANDHOLD_POSITIONS: u32 = 0;
pub const HANDHOLD_RATES: u32 = 1;
pub const HANDHOLD_TORQUES: u32 = 2;

/// The IMU's lists, of 3, 3 and 4 numbers. The motors' temperatures, by joint and in degrees Celsius, are optional.
pub const HANDHOLD_GYROSCOPE: u32 = 3;
pub const HANDHOLD_ACCELEROMETER: u32 = 4;
pub const HANDHOLD_QUATERNION: u32 = 5;
pub const HANDHOLD_TEMPERATURES: u32 = 6;

/// A command's other lists by joint. A drive applies torque + stiffness × position error + damping × rate error.
pub const HANDHOLD_STIFFNESS: u32 = 7;
pub const HANDHOLD_DAMPING: u32 = 8;

/// Orders. A stop lasts until a resume, and damping for good. To arm a limp robot, order it to wait before the first
/// step. Start then ramps it to its standing posture, and begin makes it balance.
pub const HANDHOLD_STOP: u32 = 0;
pub const HANDHOLD_RESUME: u32 = 1;
pub const HANDHOLD_REANCHOR: u32 = 2;
pub const HANDHOLD_DAMP: u32 = 3;
pub const HANDHOLD_WAIT: u32 = 4;
pub const HANDHOLD_START: u32 = 5;
pub const HANDHOLD_BEGIN: u32 = 6;

/// What the robot is doing. Send the command in every status but that of waiting. Later releases may add others.
pub const HANDHOLD_STATUS_OTHER: u32 = 0;
pub const HANDHOLD_STATUS_FOLLOWING: u32 = 1;
pub const HANDHOLD_STATUS_HOLDING: u32 = 2;
pub const HANDHOLD_STATUS_DAMPING: u32 = 3;
pub const HANDHOLD_STATUS_WAITING: u32 = 4;
pub const HANDHOLD_STATUS_RAMPING: u32 = 5;
pub const HANDHOLD_STATUS_STANDING: u32 = 6;

/// A cycle of `period` seconds, which must be a whole number of ticks.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_cycle_new(setup: Option<&HandholdSetup>, period: f64) -> Option<Box<HandholdCycle>> {
    attempt(|| {
        let HandholdSetup { robot, setup } = given(setup)?;
        let (cycle, temperatures) = (Cycle::new(robot, setup, period)?, vec![0.0; robot.joints().len()]);
        let observation = Observation::at_rest(robot, &cycle.teleop().state().stance.configuration)?;
        Ok(Box::new(HandholdCycle { cycle, observation, fresh: Default::default(), temperatures }))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn handhold_cycle_free(cycle: Option<Box<HandholdCycle>>) {
    drop(cycle);
}

/// Gives one list of the robot's next reading.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn handhold_cycle_observe(
    cycle: Option<&mut HandholdCycle>,
    list: u32,
    values: *const f64,
    count: usize,
) -> bool {
    succeeds(|| {
        let HandholdCycle { observation: seen, fresh, temperatures, .. } = given(cycle)?;
        let Observation { positions, rates, torques, gyroscope, accelerometer, quaternion_xyzw, .. } = seen;
        let lists = [&mut positions[..], rates, torques, gyroscope, accelerometer, quaternion_xyzw, temperatures];
        unsafe { read_numbers(values, count, choose("list of a reading", lists, list)?) }?;
        match fresh.get_mut(list as usize) {
            Some(fresh) => *fresh = true,
            None => seen.temperatures.clone_from(temperatures),
        }
        Ok(())
    })
}

/// Advances by one period. Until all six lists that are needed have been given anew, the reading counts as stale: the
/// robot then holds, and soon damps.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_cycle_step(cycle: Option<&mut HandholdCycle>, input: Option<&mut HandholdInput>) -> bool {
    succeeds(|| {
        let (HandholdCycle { cycle, observation, fresh, .. }, input) = (given(cycle)?, given(input)?);
        observation.age += cycle.period();
        if !fresh.contains(&false) {
            (observation.age, *fresh) = Default::default();
        }
        cycle.step(observation, &spend(input));
        Ok(())
    })
}

/// Writes one list of the last command. Before the first step it only damps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn handhold_cycle_command(
    cycle: Option<&HandholdCycle>,
    list: u32,
    values: *mut f64,
    count: usize,
) -> bool {
    succeeds(|| {
        let command = given(cycle)?.cycle.command();
        let from = match list {
            HANDHOLD_STIFFNESS => &command.stiffness,
            HANDHOLD_DAMPING => &command.damping,
            _ => choose("list of a command", [&command.positions, &command.rates, &command.torques], list)?,
        };
        unsafe { write_numbers(from, values, count) }
    })
}

/// It takes effect in the next step. One that is out of turn is ignored.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_cycle_order(cycle: Option<&mut HandholdCycle>, order: u32) -> bool {
    let (stop, damp, wait) =
        (Order::Stop(Reason::Stopped), Order::Damp(Reason::Stopped), Order::Wait(Reason::NotStarted));
    let orders = [stop, Order::Resume, Order::Reanchor, damp, wait, Order::Start, Order::Begin];
    succeeds(|| {
        given(cycle)?.cycle.order(choose("order", orders, order)?);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn handhold_cycle_status(cycle: Option<&HandholdCycle>) -> u32 {
    match cycle.map(|cycle| cycle.cycle.status()) {
        Some(Status::Following) => HANDHOLD_STATUS_FOLLOWING,
        Some(Status::Holding(_)) => HANDHOLD_STATUS_HOLDING,
        Some(Status::Damping(_)) => HANDHOLD_STATUS_DAMPING,
        Some(Status::Waiting(_)) => HANDHOLD_STATUS_WAITING,
        Some(Status::Ramping) => HANDHOLD_STATUS_RAMPING,
        Some(Status::Standing(_)) => HANDHOLD_STATUS_STANDING,
        _ => HANDHOLD_STATUS_OTHER,
    }
}

/// Writes the code of the reason why the robot does not follow, such as `stale_robot`, or nothing while it does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn handhold_cycle_reason(cycle: Option<&HandholdCycle>, text: *mut c_char, size: usize) -> bool {
    succeeds(|| unsafe { write_text(given(cycle)?.cycle.status().reason().map_or("", Reason::code), text, size) })
}

/// Solves for the margin where the robot is estimated to be. NaN for an empty region or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_cycle_measured_margin(cycle: Option<&mut HandholdCycle>) -> f64 {
    attempt(|| Ok(given(cycle)?.cycle.measured_margin())).flatten().unwrap_or(f64::NAN)
}

/// Its loop, with the desired state.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_cycle_teleop(cycle: Option<&HandholdCycle>) -> Option<&HandholdTeleop> {
    attempt(|| given(cycle).map(|cycle| cycle.cycle.teleop()))
}
