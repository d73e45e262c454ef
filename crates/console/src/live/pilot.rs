//! Decides who drives and when the robot holds, and makes each tick's input. It does no I/O and reads no clock.
//!
//! After a hold, the targets are anchored where the robot has stopped, and a new epoch starts. The robot moves again
//! only on input of that epoch, so neither a delayed packet nor a hand that has moved meanwhile can make it jump.

use super::Client;
use crate::protocol::{Command, Targets};
use handhold::{Input, Pose, Request, Target};
use handhold_robot::spatial::Vec3;
use handhold_runtime::session::Session;
use serde::Serialize;
use std::time::Duration;

/// The robot holds once its driver has been silent for this long.
const SILENCE: Duration = Duration::from_millis(70);
/// After a silence shorter than this, the robot carries on toward its targets.
const HICCUP: Duration = Duration::from_millis(300);
/// A robot has come to rest after holding for this long, in seconds.
const SETTLING: f64 = 0.25;
/// The most ticks that the loop is given to take in the anchored targets.
const MOST_EASING: u32 = 400;
/// Another client may take the seat of a driver that has not been driving for this long.
const ABSENCE: Duration = Duration::from_secs(2);
/// A hand's target is kept within this distance of the hand, in metres, so that anchoring is never taken for a jump.
const LEASH: f64 = 0.3;
/// Anchoring leaves alone a target that the robot has reached to within this, in metres.
const REACHED: f64 = 0.015;

/// Why the robot is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Hold {
    Stopped,
    NoDriver,
    /// The driver's page asked for it.
    Paused,
    Silent,
    /// The driver has yet to take up the new epoch.
    Anchoring,
}

/// What the pages are told.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Status {
    pub driver: Option<Client>,
    /// Whether the seat may be taken.
    pub vacant: bool,
    pub hold: Option<Hold>,
    pub epoch: u32,
    /// Of the last input.
    pub sequence: u32,
    pub targets: Targets,
    /// How many ticks of the demonstration have been played.
    pub demonstration: Option<u64>,
}

#[derive(Debug, Default)]
pub struct Pilot {
    status: Status,
    stopped: bool,
    paused: bool,
    /// When the driver was last heard, and when it last drove.
    heard: Duration,
    drove: Duration,
    /// How long the robot has been held, in seconds.
    held: f64,
    /// Whether the targets must be anchored before the robot moves again.
    adrift: bool,
    /// For how many ticks the anchored targets have been eased into the loop.
    easing: u32,
    /// Whether the driver has taken up this epoch.
    in_step: bool,
    /// By hand: the requests that wait for a tick, the next one first.
    requests: [[Option<Request>; 4]; 2],
}

impl Pilot {
    pub fn status(&self) -> Status {
        self.status
    }

    /// Starts on a new session. The driver keeps its seat, and a stop stays in force.
    pub fn start(&mut self, session: &Session) {
        let hands = session.teleop.state().hands;
        self.status.targets = Targets {
            hands: [0, 1].map(|side| pointing(session, side, &hands[side].pose, hands[side].pose.position.into())),
            com: [0.0; 3],
        };
        (self.requests, self.adrift, self.held) = (Default::default(), true, SETTLING);
    }

    /// Takes one command. True if it asks for a reset.
    pub fn obey(&mut self, client: Client, command: Command, now: Duration, session: &mut Session) -> bool {
        let status = &mut self.status;
        match command {
            Command::Stop => (self.stopped, status.demonstration) = (true, None),
            Command::Drive if status.vacant || status.driver.is_none() => {
                (status.driver, status.vacant, self.adrift) = (Some(client), false, true);
                (self.heard, self.drove, self.paused) = (now, now, false);
            }
            _ if status.driver != Some(client) => {}
            Command::Drive => {}
            Command::Watch => status.driver = None,
            Command::Input { epoch, sequence, hold, targets } => {
                (self.heard, self.paused, status.sequence) = (now, hold, sequence);
                self.adrift |= hold;
                self.drove = if hold { self.drove } else { now };
                if epoch == status.epoch && !self.adrift {
                    (self.in_step, status.targets) = (true, targets);
                }
            }
            Command::Hand(side, request) => {
                let free = self.requests[side as usize].iter_mut().find(|slot| slot.is_none());
                free.into_iter().for_each(|slot| *slot = Some(request));
            }
            Command::Retargeting(retarget, law) => session.teleop.set_retargeting(retarget, law),
            Command::Resume => self.stopped = false,
            Command::Demonstrate(false) => self.adrift |= status.demonstration.take().is_some(),
            Command::Demonstrate(true) | Command::Reset => {
                status.demonstration = (command != Command::Reset).then_some(0);
                return true;
            }
        }
        false
    }

    /// The input for the next tick.
    pub fn input(&mut self, now: Duration, session: &Session) -> Input {
        if self.status.demonstration.take_if(|&mut tick| tick >= session.scene.ticks()).is_some() {
            self.adrift = true;
        }
        self.status.vacant = self.status.driver.is_none() || now.saturating_sub(self.drove) > ABSENCE;
        self.status.hold = self.hold(now, session);
        let mut input = Input::default();
        // A held loop takes in no target, and a running one would set out for the old target while the new one works
        // through its gate. Held in every other tick, it takes the new one in and gains no speed.
        input.hold = self.status.hold.is_some() && self.easing.is_multiple_of(2);
        let requests = self.requests.each_mut().map(|queue| {
            queue.rotate_left(1);
            queue[queue.len() - 1].take()
        });
        if let Some(tick) = self.status.demonstration.as_mut().filter(|_| !input.hold) {
            input = session.scene.operator.input(*tick);
            *tick += 1;
            self.status.targets = Targets { hands: input.hands.map(|hand| hand.target), com: input.com };
            return input;
        }
        let roles = session.scene.file.roles;
        (input.hands[0].role, input.hands[1].role) = (roles.left, roles.right);
        for (side, hand) in input.hands.iter_mut().enumerate() {
            (hand.target, hand.request) = (leashed(self.status.targets.hands[side], session, side), requests[side]);
        }
        input.com = self.status.targets.com;
        input
    }

    fn hold(&mut self, now: Duration, session: &Session) -> Option<Hold> {
        let silence = now.saturating_sub(self.heard);
        let causes = [
            (self.stopped, Hold::Stopped),
            (self.status.driver.is_none(), Hold::NoDriver),
            (self.paused, Hold::Paused),
            (silence > SILENCE, Hold::Silent),
        ];
        let cause = causes.into_iter().find_map(|(applies, cause)| applies.then_some(cause));
        self.adrift |= cause.is_some_and(|cause| cause != Hold::Silent || silence > HICCUP);
        let eased = std::mem::take(&mut self.easing);
        if self.adrift {
            self.in_step = false;
            if self.held >= SETTLING {
                self.anchor(session);
                if cause.is_none() && eased < MOST_EASING && self.is_ahead_of_loop(session) {
                    self.easing = eased + 1;
                } else if cause.is_none() {
                    (self.adrift, self.status.epoch) = (false, self.status.epoch.wrapping_add(1));
                }
            }
        }
        let hold = cause.or((!self.in_step).then_some(Hold::Anchoring));
        self.held = if hold.is_some() { self.held + session.teleop.settings().period } else { 0.0 };
        hold
    }

    /// Whether a hand's goal in the loop is still not its anchored target.
    fn is_ahead_of_loop(&self, session: &Session) -> bool {
        let mut goals = self.status.targets.hands.iter().zip(&session.teleop.state().hands);
        let differs =
            |target, goal: [f64; 3]| position_of(target).is_some_and(|at| (at - Vec3::from(goal)).norm() > 1e-3);
        self.status.demonstration.is_none() && goals.any(|(target, hand)| differs(target, hand.nominal.position))
    }

    /// Brings each target that the robot has not reached to where the robot is.
    fn anchor(&mut self, session: &Session) {
        let (state, targets) = (session.teleop.state(), &mut self.status.targets);
        for (side, (target, hand)) in targets.hands.iter_mut().zip(&state.hands).enumerate() {
            let here = Vec3::from(hand.pose.position) - Vec3::from(hand.shift);
            let position = position_of(target).filter(|&asked| (asked - here).norm() < REACHED).unwrap_or(here);
            *target = match target {
                Target::Pose(_) => Target::Pose(Pose::new(position, hand.nominal.rotation())),
                _ => pointing(session, side, &hand.nominal, position),
            };
        }
        let here = Vec3::from(state.com) - Vec3::from(session.teleop.rest_com());
        if (Vec3::from(targets.com) - here).xy().norm() > REACHED {
            targets.com[..2].copy_from_slice(&[here.x, here.y]);
        }
        // Retargeting may have moved the CoM's height from the operator's.
        let height = here.z - (state.retargeted.com[2] - state.nominal.com[2]);
        if (targets.com[2] - height).abs() > REACHED {
            targets.com[2] = height;
        }
    }
}

/// A target at this position that points as a hand in this pose does.
fn pointing(session: &Session, side: usize, pose: &Pose, position: Vec3) -> Target {
    let axis = session.scene.robot.humanoid().map_or(Vec3::x(), |humanoid| humanoid.hands[side].direction);
    Target::Pointing { position: position.into(), direction: (pose.rotation() * axis).into() }
}

fn position_of(target: &Target) -> Option<Vec3> {
    match target {
        Target::Pointing { position, .. } | Target::Pose(Pose { position, .. }) => Some((*position).into()),
        _ => None,
    }
}

/// A target, drawn in to near its hand. A mouse outruns what the loop's gate admits, so the speed is capped too.
fn leashed(mut target: Target, session: &Session, side: usize) -> Target {
    let (hand, settings) = (&session.teleop.state().hands[side], session.teleop.settings());
    let within = |point: Vec3, centre: Vec3, radius: f64| {
        if (point - centre).norm() > radius { centre + (point - centre).normalize() * radius } else { point }
    };
    if let Target::Pointing { position, .. } | Target::Pose(Pose { position, .. }) = &mut target {
        let near = within((*position).into(), Vec3::from(hand.pose.position) - Vec3::from(hand.shift), LEASH);
        *position =
            within(near, hand.nominal.position.into(), 0.95 * settings.max_input_speed * settings.period).into();
    }
    target
}
