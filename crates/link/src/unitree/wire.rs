//! The thread that talks to the robot. DDS allocates and takes locks, so the control thread stays out of it.
//!
//! It sends nothing until the control thread gives it a command. From then on it damps the robot by itself, and for
//! good, after a signal or a panic, if the control thread stalls, and when the link is dropped.

use super::dds::{Node, Reader, Writer};
use super::exchange::{Exchange, Heard, Outgoing};
use super::fingers::Fingers;
use super::messages::{COMMAND_TOPIC, LowCmd, LowState, STATE_TOPIC};
use super::meter::Meter;
use crate::network::Network;
use handhold::{Error, Reason};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::task::{Wake, Waker};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

/// Another controller counts as gone after this long without a command.
pub const RIVAL_SILENCE: Duration = Duration::from_secs(1);
/// The time between the wire's own commands, and the longest that it sleeps.
const DAMPING_PERIOD: Duration = Duration::from_millis(2);
const FINGER_PERIOD: Duration = Duration::from_millis(10);
/// Damping is sent for this long after the link is dropped, so that it is surely the last that the robot hears.
const FAREWELL: Duration = Duration::from_millis(500);

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

pub struct Wire {
    exchange: Arc<Exchange>,
    control: Thread,
    /// The control thread has stalled once its last command is this old.
    patience: Duration,
    states: Reader<LowState>,
    rivals: Reader<LowCmd>,
    commands: Option<Writer<LowCmd>>,
    fingers: Fingers,
    heard: Heard,
    meter: Meter,
    /// Whether the robot's `tick` has been seen to advance.
    ticks: bool,
    rival: Option<Instant>,
    /// The control thread's last command, and its number.
    last: Option<Outgoing>,
    taken: u64,
    damping_due: Instant,
    fingers_due: Instant,
    _node: Node,
}

impl Wire {
    pub fn new(network: &Network, exchange: Arc<Exchange>, control: Thread, patience: Duration) -> Result<Self, Error> {
        let (node, now) = (Node::join(network)?, Instant::now());
        let hands = network.hands.filter(|_| !network.listen);
        Ok(Self {
            exchange,
            control,
            patience,
            states: node.reader(STATE_TOPIC)?,
            rivals: node.reader(COMMAND_TOPIC)?,
            commands: (!network.listen).then(|| node.writer(COMMAND_TOPIC)).transpose()?,
            fingers: hands.map(|hands| Fingers::new(&node, hands)).transpose()?.unwrap_or_default(),
            heard: Heard::default(),
            meter: Meter::new(),
            ticks: false,
            rival: None,
            last: None,
            taken: 0,
            damping_due: now,
            fingers_due: now,
            _node: node,
        })
    }

    /// Runs until the link is dropped and the robot has been damped.
    pub fn run(mut self) {
        let (waker, mut closed) = (Waker::from(Arc::new(Unpark(thread::current()))), None);
        loop {
            let now = Instant::now();
            closed = closed.or(self.exchange.closing.load(Ordering::Relaxed).then_some(now));
            // A panic in one of these raises the alarm, and the others go on.
            let _ = catch_unwind(AssertUnwindSafe(|| self.send(now, closed.is_some())));
            let _ = catch_unwind(AssertUnwindSafe(|| self.receive(&waker)));
            let _ = catch_unwind(AssertUnwindSafe(|| self.send_fingers(now)));
            if closed.is_some_and(|closed| self.last.is_none() || now - closed > FAREWELL) {
                return;
            }
            let damps = self.heard.failure.is_some() && self.last.is_some();
            thread::park_timeout(if damps { self.damping_due - Instant::now() } else { DAMPING_PERIOD });
        }
    }

    fn send(&mut self, now: Instant, closed: bool) {
        let new = self.exchange.outgoing.take(&mut self.taken);
        // The gap is judged before the new command is, so one that comes after a stall does not move the robot.
        let stalled = self.last.is_some_and(|last| new.map_or(now, |new| new.made) - last.made > self.patience);
        let failure = self.exchange.alarm.reason().or(closed.then_some(Reason::Stopping));
        self.heard.failure = self.heard.failure.or(failure).or(stalled.then_some(Reason::Stalled));
        self.last = new.or(self.last);
        let Some((writer, Outgoing { mut command, answers, .. })) = self.commands.as_ref().zip(self.last) else {
            return;
        };
        let damps = self.heard.failure.is_some();
        if if damps { now < self.damping_due } else { new.is_none() } {
            return;
        }
        if damps {
            command.motors().iter_mut().for_each(|motor| (motor.dq, motor.tau, motor.kp) = (0.0, 0.0, 0.0));
            self.damping_due = (self.damping_due + DAMPING_PERIOD).max(now + DAMPING_PERIOD / 2);
        }
        command.crc = command.checksum();
        if !writer.send(command) {
            self.heard.failure.get_or_insert(Reason::LinkFailed);
        } else if !damps {
            self.meter.command(answers);
        }
    }

    fn send_fingers(&mut self, now: Instant) {
        if let Some(last) = self.last.filter(|_| now >= self.fingers_due) {
            self.fingers_due = (self.fingers_due + FINGER_PERIOD).max(now + FINGER_PERIOD / 2);
            let grip = (!last.damps && self.heard.failure.is_none()).then_some(last.closed);
            self.heard.hands_missing = !self.fingers.send(grip, now);
        }
    }

    fn receive(&mut self, waker: &Waker) {
        let (heard, now) = (&mut self.heard, Instant::now());
        self.states.wake(waker);
        for state in self.states.take() {
            let Some(state) = state.filter(|state| state.crc == state.checksum()) else {
                heard.status.bad_states += 1;
                continue;
            };
            heard.remote.update(&state.wireless_remote, now);
            // A robot whose clock has stopped is repeating itself, so its state grows stale.
            let advances = state.tick != heard.state.tick;
            self.ticks |= advances && heard.arrived.is_some();
            if advances || !self.ticks {
                (heard.state, heard.arrived) = (state, Some(now));
                self.meter.state(now, &mut heard.status);
            }
        }
        self.rival = (self.rivals.take().count() > 0).then_some(now).or(self.rival);
        heard.contested = self.rival.is_some_and(|rival| now - rival < RIVAL_SILENCE);
        self.meter.report(now, &mut heard.status);
        self.exchange.heard.put(heard);
        if heard.arrived == Some(now) {
            self.control.unpark();
        }
    }
}
