//! From the gamepad and the hand targets to a tick's input. The robot moves only while the deadman button is down
//! and all its input is fresh. After any fault, the button must be let go and pressed again.

use crate::dds::Sender;
use crate::messages::Joy;
use crate::status::Hold;
use handhold::{
    Assist, Error, Input, Order, Phase, Pose, Presence, Reason, Request, Role, Side, StepStage, Target, Teleop, Walk,
};
use handhold_robot::spatial::{Quat, Vec3};
use handhold_runtime::Intent;
use std::collections::VecDeque;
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
/// While the right trigger is pulled below this, the sticks walk: forward, left and turn.
const TRIGGER: usize = 5;
const PULLED: f64 = -0.5;
const WALK_AXES: [usize; 3] = [1, 0, 2];
/// Commands to the feet are handed on one in each tick, and this many can wait for that.
const MOST_WALKS: usize = 32;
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
    /// How long the gamepad may be silent with its deadman button down. Its sticks count for `timeout` only.
    pub joy_timeout: Duration,
    /// The left hand's, the right hand's, and the gamepad's.
    streams: [Option<Stream>; 3],
    hold: Option<Hold>,
    /// Whether the deadman button was up in the last message, with no fault since.
    armed: bool,
    buttons: Vec<i32>,
    sticks: Vec3,
    /// Whether the trigger has been seen let go. Another device's axis of that number may rest at -1.
    has_trigger: bool,
    /// While the trigger is pulled.
    walk_stick: Option<Walk>,
    walks: VecDeque<Walk>,
    /// The way that the robot faced at the start or in its last step, which is forward on the stick.
    heading: Quat,
    /// Forward, in the root link's axes.
    forward: Vec3,
    /// Whether a step has placed the CoM since the sticks last moved it.
    stepped: bool,
    assist: Assist,
    input: Input,
    order: Option<Order>,
}

const JOY: usize = 2;

fn released() -> Hold {
    Hold::new(Reason::Released, "Holding until the deadman button is pressed.")
}

fn heading(teleop: &Teleop, forward: &Vec3) -> Quat {
    let forward = teleop.state().stance.configuration.base.rotation() * forward;
    Quat::from_euler_angles(0.0, 0.0, forward.y.atan2(forward.x))
}

fn stale(stream: usize) -> Hold {
    let what = ["left hand's target", "right hand's target", "gamepad's input"][stream];
    let hint = if stream == JOY { " If the gamepad's node sends only changes, raise --joy-timeout." } else { "" };
    Hold::new(Reason::StaleOperator, format!("Holding: the {what} went stale. Press the deadman button anew.{hint}"))
}

impl Operator {
    /// A hand with no target stays where it starts.
    pub fn new(teleop: &Teleop, roles: [Role; 2], timeout: Duration) -> Self {
        let (state, mut input) = (teleop.state(), Input::default());
        for ((hand, start), role) in input.hands.iter_mut().zip(&state.hands).zip(roles) {
            (hand.target, hand.role) = (Target::Pose(start.pose), role);
        }
        input.com = (Vec3::from(state.com) - Vec3::from(teleop.rest_com())).into();
        let forward = teleop.robot().standing().base.rotation().inverse() * Vec3::x();
        Self {
            timeout,
            joy_timeout: timeout,
            streams: [None; 3],
            hold: Some(Hold::new(Reason::NoOperator, "Holding until a Joy message comes with the deadman button up.")),
            armed: false,
            buttons: Vec::new(),
            sticks: Vec3::zeros(),
            has_trigger: false,
            walk_stick: None,
            walks: VecDeque::with_capacity(MOST_WALKS),
            heading: heading(teleop, &forward),
            forward,
            stepped: false,
            assist: teleop.settings().assist,
            input,
            order: None,
        }
    }

    pub fn hold(&self) -> Option<&Hold> {
        self.hold.as_ref()
    }

    fn is_stale(&self, stream: usize, now: Instant) -> bool {
        self.age(stream, now) > if stream == JOY { self.joy_timeout } else { self.timeout }
    }

    fn age(&self, stream: usize, now: Instant) -> Duration {
        self.streams[stream].map_or(Duration::ZERO, |stream| now.saturating_duration_since(stream.due))
    }

    /// `game_controller_node` may send nothing while nothing changes. So a press after a silence counts, if it is from
    /// the same sender, and its stamp shows that it was not held up on the way.
    fn is_fresh_press(&self, arrival: Arrival) -> bool {
        let is_prompt = |Stream { last, .. }: Stream| {
            let waited = arrival.now.saturating_duration_since(last.now).saturating_sub(self.timeout).as_secs_f64();
            let stamps = arrival.stamp.zip(last.stamp);
            last.sender == arrival.sender && stamps.is_some_and(|(now, before)| (now - before) * CLOCK_SLACK >= waited)
        };
        !self.is_stale(JOY, arrival.now) || self.streams[JOY].is_some_and(is_prompt)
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

    /// Takes a command to the feet. None is kept for after a hold, so that the deadman button never sets off an old one.
    pub fn take_walk(&mut self, walk: Walk) -> Result<(), Error> {
        if walk == Walk::Stop {
            self.walks.clear();
            // A stop also ends a walk by the sticks, until the trigger is pulled anew.
            (self.walk_stick, self.has_trigger) = (None, self.has_trigger && self.walk_stick.is_none());
        } else if let Some(hold) = &self.hold {
            return Err(Error::new(format_args!("the robot is held, because {}", hold.reason)));
        } else if self.walks.len() == MOST_WALKS {
            return Err(Error::new(format_args!("{MOST_WALKS} commands to the feet are waiting")));
        }
        self.walks.push_back(walk);
        Ok(())
    }

    pub fn take_joy(&mut self, joy: Joy, arrival: Arrival) -> Result<(), Error> {
        if joy.buttons.len() <= DEADMAN {
            return Err(Error::new(format_args!("it has no button {DEADMAN}, the deadman")));
        }
        let axis = |axis: usize| joy.axes.get(axis).map_or(0.0, |&value| f64::from(value));
        let (sticks, shares, pulled) = (Vec3::from(AXES.map(axis)), WALK_AXES.map(axis), axis(TRIGGER) < PULLED);
        let walks = pulled && self.has_trigger;
        if !sticks.iter().chain(shares.iter().filter(|_| walks)).all(|value| value.abs() <= 1.001) {
            return Err(Error::new("its axes must be from -1 to 1"));
        }
        let is_fresh = self.is_fresh_press(arrival);
        self.admit(JOY, arrival)?;
        let down = |buttons: &[i32], button: usize| buttons.get(button).is_some_and(|&value| value != 0);
        if !down(&joy.buttons, DEADMAN) {
            self.hold = Some(released());
        } else if self.armed && !is_fresh {
            self.hold = Some(stale(JOY));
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
        let [forward, left, turn] = shares;
        self.has_trigger |= !pulled;
        self.walk_stick = walks.then_some(Walk::Stick { forward, left, turn });
        (self.buttons, self.sticks) = (joy.buttons, if walks { Vec3::zeros() } else { sticks });
        Ok(())
    }

    /// Holds the robot until the deadman button is let go and pressed again.
    pub fn stop(&mut self, hold: Hold) {
        (self.hold, self.armed) = (Some(hold), false);
    }

    pub fn stop_if_stale(&mut self, now: Instant) {
        if let Some(stream) = (0..3).rev().find(|&stream| self.hold.is_none() && self.is_stale(stream, now)) {
            self.stop(stale(stream));
        }
        if self.age(JOY, now) > self.timeout {
            (self.sticks, self.walk_stick) = (Vec3::zeros(), None);
        }
    }

    /// What is asked of the next tick. It allocates nothing.
    pub fn intent(&mut self, teleop: &Teleop) -> Intent {
        let presence = Presence { hold: self.hold.as_ref().map(|hold| hold.reason), epoch: None };
        Intent { input: self.input(teleop), presence, order: self.order.take() }
    }

    fn input(&mut self, teleop: &Teleop) -> Input {
        self.input.hold = self.hold.is_some();
        if self.input.hold {
            self.walks.clear();
        }
        self.input.walk = self.walks.pop_front().or(self.walk_stick).filter(|_| !self.input.hold);
        // The step is checked with the targets that the hands have, and the hips would run into a hand that stayed.
        if self.input.walk.is_some_and(|walk| walk != Walk::Stop) {
            self.send_idle_hands_home(teleop);
        }
        if teleop.footfall().is_some_and(|footfall| footfall.stage == StepStage::Moving) {
            self.follow_step(teleop);
        } else {
            self.steer_com(teleop);
        }
        let input = self.input;
        self.input.hands.iter_mut().for_each(|hand| hand.request = None);
        self.input.accept = false;
        input
    }

    /// The CoM ends between the feet, and a free hand that is sent no targets comes along.
    fn follow_step(&mut self, teleop: &Teleop) {
        (self.input.com[0], self.input.com[1], self.stepped) = (0.0, 0.0, true);
        self.heading = heading(teleop, &self.forward);
        self.send_idle_hands_home(teleop);
    }

    fn send_idle_hands_home(&mut self, teleop: &Teleop) {
        for ((asked, hand), stream) in self.input.hands.iter_mut().zip(&teleop.state().hands).zip(&self.streams) {
            if stream.is_none() && hand.phase == Phase::Free && hand.handle.is_none() {
                asked.target = Target::Home;
            }
        }
    }

    fn steer_com(&mut self, teleop: &Teleop) {
        let sticks = if self.input.hold { Vec3::zeros() } else { self.sticks };
        // After a step the CoM is still on its way back between the feet, and the leash would hold it short of there.
        self.stepped &= sticks == Vec3::zeros();
        if self.stepped {
            return;
        }
        let mut goal = Vec3::from(self.input.com) + self.heading * sticks * (COM_SPEED * teleop.settings().period);
        let lead = (goal + Vec3::from(teleop.rest_com()) - Vec3::from(teleop.state().com)).xy();
        goal -= (lead - lead.cap_magnitude(if self.input.hold { 0.0 } else { LEASH })).push(0.0);
        // A start outside the range of heights may move only toward it.
        goal.z = goal.z.clamp(LOWEST.min(self.input.com[2]), HIGHEST.max(self.input.com[2]));
        self.input.com = goal.into();
    }
}

#[cfg(test)]
mod tests;
