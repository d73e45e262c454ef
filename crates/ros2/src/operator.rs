//! From the gamepad and the hand targets to a tick's input. The robot moves only while the deadman button is down
//! and all its input is fresh. After any fault, the button must be let go and pressed again.

use crate::dds::Sender;
use crate::messages::Joy;
use crate::status::Hold;
use handhold::{Assist, Error, Input, Order, Pose, Presence, Reason, Request, Role, Side, Target, Teleop};
use handhold_robot::spatial::{Quat, Vec3};
use handhold_runtime::Intent;
use std::time::{Duration, Instant};

/// The buttons and axes are numbered as by `game_controller_node`. This is the left shoulder button.
const DEADMAN: usize = 9;
/// The D-pad for the left hand, and the face buttons for the right: up, down, right and left.
const BUTTONS: [[usize; 4]; 2] = [[11, 12, 14, 13], [3, 0, 1, 2]];
const REQUESTS: [Request; 4] = [Request::Load, Request::Unload, Request::Close, Request::Open];
/// Back, start and the right shoulder button, with what each asks of the supervisor.
const ORDERS: [(usize, Order); 3] = [(4, Order::Stop(Reason::Stopped)), (6, Order::Resume), (10, Order::Reanchor)];
/// The left stick's button accepts the best suggestion, and the right stick's steps to the next level of assistance.
const ACCEPT: usize = 7;
const NEXT_ASSIST: usize = 8;
/// Forward, left and up.
const AXES: [usize; 3] = [1, 0, 3];
/// At full stick, in m/s.
const COM_SPEED: f64 = 0.1;
/// The CoM's target leads the CoM by this much at most, so that pushing against the margin stores up no motion.
const LEASH: f64 = 0.015;
/// Its lowest and highest offset, in metres.
const LOWEST: f64 = -0.3;
const HIGHEST: f64 = 0.1;
/// A sender's clock may run slow by this factor.
const CLOCK_SLACK: f64 = 1.01;

/// When a message came, and from whom.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    pub sender: Sender,
    pub stamp: Option<f64>,
    pub now: Instant,
}

/// The freshness of one topic. The machines' clocks need not agree: only the steps between stamps are used.
#[derive(Clone, Copy, Debug)]
struct Stream {
    last: Arrival,
    /// When the last message would have come, had it been as quick as the quickest since the robot set off.
    due: Instant,
}

pub struct Operator {
    timeout: Duration,
    /// The left hand's, the right hand's, and the gamepad's.
    streams: [Option<Stream>; 3],
    hold: Option<Hold>,
    /// Whether the deadman button was up in the last message, with no fault since.
    armed: bool,
    buttons: Vec<i32>,
    sticks: Vec3,
    /// The way that the robot faced at the start, which is forward on the stick.
    heading: Quat,
    assist: Assist,
    input: Input,
    order: Option<Order>,
}

const JOY: usize = 2;

fn released() -> Hold {
    Hold::new(Reason::Released, "Holding until the deadman button is pressed.")
}

impl Operator {
    /// A hand with no target stays where it starts.
    pub fn new(teleop: &Teleop, roles: [Role; 2], timeout: Duration) -> Self {
        let (state, mut input) = (teleop.state(), Input::default());
        for ((hand, start), role) in input.hands.iter_mut().zip(&state.hands).zip(roles) {
            (hand.target, hand.role) = (Target::Pose(start.pose), role);
        }
        input.com = (Vec3::from(state.com) - Vec3::from(teleop.rest_com())).into();
        let forward = state.stance.configuration.base.rotation()
            * teleop.robot().standing().base.rotation().inverse()
            * Vec3::x();
        Self {
            timeout,
            streams: [None; 3],
            hold: Some(Hold::new(Reason::NoOperator, "Holding until a Joy message comes with the deadman button up.")),
            armed: false,
            buttons: Vec::new(),
            sticks: Vec3::zeros(),
            heading: Quat::from_euler_angles(0.0, 0.0, forward.y.atan2(forward.x)),
            assist: teleop.settings().assist,
            input,
            order: None,
        }
    }

    pub fn hold(&self) -> Option<&Hold> {
        self.hold.as_ref()
    }

    fn is_stale(&self, stream: usize, now: Instant) -> bool {
        self.streams[stream].is_some_and(|stream| now.saturating_duration_since(stream.due) > self.timeout)
    }

    fn admit(&mut self, stream: usize, arrival: Arrival) -> Result<(), Error> {
        let mut due = arrival.now;
        if let Some(Stream { last, due: before }) = self.streams[stream] {
            if last.sender != arrival.sender {
                if !self.is_stale(stream, arrival.now) {
                    return Err(Error::new("a second publisher, while the first is live"));
                }
                self.stop_if_stale(arrival.now);
            } else if let Some((stamp, previous)) = arrival.stamp.zip(last.stamp).filter(|_| self.hold.is_none()) {
                if stamp < previous {
                    return Err(Error::new("its stamp went backward"));
                }
                due = due.min(before + Duration::from_secs_f64((stamp - previous).min(1e6) * CLOCK_SLACK));
            }
        }
        self.streams[stream] = Some(Stream { last: arrival, due });
        Ok(())
    }

    /// Takes a sound pose in the world.
    pub fn take_target(&mut self, side: Side, pose: Pose, arrival: Arrival) -> Result<(), Error> {
        self.admit(side as usize, arrival).map(|()| self.input.hands[side as usize].target = Target::Pose(pose))
    }

    pub fn take_joy(&mut self, joy: Joy, arrival: Arrival) -> Result<(), Error> {
        if joy.buttons.len() <= DEADMAN {
            return Err(Error::new(format_args!("it has no button {DEADMAN}, the deadman")));
        }
        let sticks = Vec3::from(AXES.map(|axis| joy.axes.get(axis).map_or(0.0, |&value| value.into())));
        if !sticks.iter().all(|value| value.abs() <= 1.001) {
            return Err(Error::new("its axes must be from -1 to 1"));
        }
        self.admit(JOY, arrival)?;
        let down = |buttons: &[i32], button: usize| buttons.get(button).is_some_and(|&value| value != 0);
        if !down(&joy.buttons, DEADMAN) {
            self.hold = Some(released());
        } else if self.armed {
            self.hold = None;
            // Pressing the button accepts that a hand's targets have ended. It keeps the last one.
            for hand in [0, 1] {
                self.streams[hand] = self.streams[hand].filter(|_| !self.is_stale(hand, arrival.now));
            }
        }
        self.armed = !down(&joy.buttons, DEADMAN);
        for (hand, buttons) in self.input.hands.iter_mut().zip(BUTTONS) {
            let pressed = buttons.iter().position(|&button| down(&joy.buttons, button) && !down(&self.buttons, button));
            hand.request = pressed.map(|button| REQUESTS[button]).or(hand.request);
        }
        let pressed =
            ORDERS.into_iter().find(|&(button, _)| down(&joy.buttons, button) && !down(&self.buttons, button));
        self.order = self
            .order
            .filter(|order| matches!(order, Order::Stop(_)))
            .or(pressed.map(|(_, order)| order))
            .or(self.order);
        let is_pressed =
            |button: usize| self.hold.is_none() && down(&joy.buttons, button) && !down(&self.buttons, button);
        self.input.accept |= is_pressed(ACCEPT);
        if is_pressed(NEXT_ASSIST) {
            self.assist = match self.assist {
                Assist::None => Assist::Com,
                Assist::Com => Assist::Full,
                _ => Assist::None,
            };
            self.input.assist = Some(self.assist);
        }
        (self.buttons, self.sticks) = (joy.buttons, sticks);
        Ok(())
    }

    /// Holds the robot until the deadman button is let go and pressed again.
    pub fn stop(&mut self, hold: Hold) {
        (self.hold, self.armed) = (Some(hold), false);
    }

    pub fn stop_if_stale(&mut self, now: Instant) {
        let watched = if self.hold.is_none() {
            0..3
        } else if self.armed {
            JOY..3
        } else {
            return;
        };
        if let Some(stream) = watched.rev().find(|&stream| self.is_stale(stream, now)) {
            let what = ["left hand's target", "right hand's target", "gamepad's input"][stream];
            self.stop(Hold::new(
                Reason::StaleOperator,
                format!("Holding: the {what} went stale. Press the deadman button anew."),
            ));
        }
    }

    /// What is asked of the next tick. It allocates nothing.
    pub fn intent(&mut self, teleop: &Teleop) -> Intent {
        let presence = Presence { hold: self.hold.as_ref().map(|hold| hold.reason), epoch: None };
        Intent { input: self.input(teleop), presence, order: self.order.take() }
    }

    fn input(&mut self, teleop: &Teleop) -> Input {
        self.input.hold = self.hold.is_some();
        let sticks = if self.input.hold { Vec3::zeros() } else { self.sticks };
        let mut goal = Vec3::from(self.input.com) + self.heading * sticks * (COM_SPEED * teleop.settings().period);
        let lead = (goal + Vec3::from(teleop.rest_com()) - Vec3::from(teleop.state().com)).xy();
        goal -= (lead - lead.cap_magnitude(if self.input.hold { 0.0 } else { LEASH })).push(0.0);
        // A start outside the range of heights may move only toward it.
        goal.z = goal.z.clamp(LOWEST.min(self.input.com[2]), HIGHEST.max(self.input.com[2]));
        self.input.com = goal.into();
        let input = self.input;
        self.input.hands.iter_mut().for_each(|hand| hand.request = None);
        self.input.accept = false;
        input
    }
}

#[cfg(test)]
mod tests;
