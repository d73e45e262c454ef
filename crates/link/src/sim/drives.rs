//! The simulated drives. Each servos on its own encoder, toward the last command that has reached it.
//!
//! The encoder is on the motor's side of the gear, so it does not see the play or the flex. Those are added to what it
//! reads, from the torque; the motor has no motion of its own within them.

use super::draw::Draw;
use handhold::{JointCommand, Motor};
use handhold_scene::{Flaw, Flaws};

/// At severity 1: the error of the torque constant, and the torque's lag, in seconds.
const STRENGTH_ERROR: f64 = 0.1;
const LAG: f64 = 1e-3;
/// The least and the most delay, in seconds.
const DELAYS: [f64; 2] = [0.002, 0.008];
/// An encoder's offset, in radians.
const OFFSET: f64 = 0.005;
/// The deviation of its position and of its rate: always, and with its flaw.
const POSITION_NOISE: [f64; 2] = [1e-4, 1e-4];
const RATE_NOISE: [f64; 2] = [0.01, 0.03];
/// Half of a gear's play, and how far a joint flexes under its rated torque, in radians.
const PLAY: f64 = 0.002;
const FLEX: f64 = 0.01;
/// The play is taken up within this share of the rating, and with this time constant, in seconds.
const TAKE_UP_SHARE: f64 = 0.03;
const TAKE_UP_TIME: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub(super) struct Drive {
    motor: Motor,
    strength: f64,
    offset: f64,
    play: f64,
    flex: f64,
    /// How far the motor is ahead of its link.
    wind_up: f64,
    /// What its encoder last read.
    pub position: f64,
    pub rate: f64,
    /// What it gives.
    pub torque: f64,
}

impl Drive {
    /// What it believes that it gives.
    pub fn reported_torque(&self) -> f64 {
        self.torque / self.strength
    }
}

#[derive(Clone, Debug)]
pub(super) struct Drives {
    pub each: Vec<Drive>,
    /// The commands on their way, one for each step of the delay. The oldest is at `next`.
    queue: Vec<JointCommand>,
    next: usize,
    started: bool,
    response: f64,
    take_up: f64,
    noise: Draw,
}

impl Drives {
    pub fn new(flaws: &Flaws, motors: &[Motor], step: f64) -> Self {
        let [mut drives, mut delay, mut encoders, mut backlash, mut flex] =
            [Flaw::Drives, Flaw::Delay, Flaw::Encoders, Flaw::Backlash, Flaw::Flex]
                .map(|flaw| Draw::new(flaws, flaw, 1));
        let each = motors.iter().map(|&motor| Drive {
            motor,
            strength: 1.0 + drives.within(STRENGTH_ERROR),
            offset: encoders.within(OFFSET),
            play: backlash.between(0.0, PLAY),
            flex: flex.between(0.0, FLEX),
            wind_up: 0.0,
            position: 0.0,
            rate: 0.0,
            torque: 0.0,
        });
        Self {
            each: each.collect(),
            queue: vec![
                JointCommand::limp(motors.len());
                1 + (delay.between(DELAYS[0], DELAYS[1]) / step).round() as usize
            ],
            next: 0,
            started: false,
            response: step / (step + LAG * drives.severity),
            take_up: step / (step + TAKE_UP_TIME),
            noise: encoders,
        }
    }

    /// Reads the encoders, given where the links are.
    pub fn sense(&mut self, positions: &[f64], rates: &[f64]) {
        for ((drive, position), rate) in self.each.iter_mut().zip(positions).zip(rates) {
            let load = drive.torque / drive.motor.rating;
            drive.wind_up += (drive.play * (load / TAKE_UP_SHARE).clamp(-1.0, 1.0) + drive.flex * load - drive.wind_up)
                * self.take_up;
            drive.position = position + drive.wind_up + drive.offset + self.noise.noise(POSITION_NOISE);
            drive.rate = rate + self.noise.noise(RATE_NOISE);
        }
    }

    /// Moves on by one step, in which this command is sent.
    pub fn servo(&mut self, sent: &JointCommand) {
        // The robot is let go of only once its first command has arrived.
        let first = !std::mem::replace(&mut self.started, true);
        let slots = if first { 0..self.queue.len() } else { self.next..self.next + 1 };
        self.queue[slots].iter_mut().for_each(|slot| slot.copy_from(sent));
        self.next = (self.next + 1) % self.queue.len();
        for (joint, drive) in self.each.iter_mut().enumerate() {
            let (asked, most) =
                (self.queue[self.next].torque(joint, drive.position, drive.rate), drive.motor.available(drive.rate));
            let given = (asked * drive.strength).max(-most).min(most);
            drive.torque += (given - drive.torque) * if first { 1.0 } else { self.response };
        }
    }
}
