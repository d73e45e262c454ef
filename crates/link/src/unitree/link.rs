//! The control thread's end of the link.

use super::alarm::Alarm;
use super::exchange::{Exchange, Heard, Outgoing, View};
use super::guard::{self, Guard};
use super::herald;
use super::messages::{LowCmd, MOTOR_ON, MotorCmd, PITCH_AND_ROLL, STATE_TOPIC};
use super::pace::Pace;
use super::realtime::{self, Urgency};
use super::table::Table;
use super::wire::{RIVAL_SILENCE, Wire};
use crate::network::Network;
use handhold::{Error, Observation, Status};
use handhold_runtime::{LinkStatus, Reading, RobotLink, Session};
use handhold_scene::Scene;
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// The robot must be heard within this long.
const DISCOVERY: Duration = Duration::from_secs(10);
/// The time between looks while it is awaited.
const LOOK: Duration = Duration::from_millis(10);

/// A Unitree robot. Use it on the thread that opened it. Dropping it damps a robot that has been started.
#[derive(Debug)]
pub struct Unitree {
    exchange: Arc<Exchange>,
    wire: Option<JoinHandle<()>>,
    herald: Option<JoinHandle<()>>,
    table: Table,
    period: f64,
    /// `None` until the first read.
    pace: Option<Pace>,
    guard: Guard,
    /// The wire's last report, and its number.
    heard: Heard,
    taken: u64,
    status: LinkStatus,
    /// Whether nothing has been sent yet, and whether the supervisor has been told of a signal.
    waits: bool,
    ends: bool,
}

impl Unitree {
    /// Waits until the robot is heard, and refuses a profile that does not fit it. It publishes nothing.
    pub fn open(scene: &Scene, period: f64, network: &Network) -> Result<Self, Error> {
        let (table, alarm) = (Table::new(&scene.robot)?, Alarm::set()?);
        let (heard, outgoing, view, closing) = Default::default();
        let exchange = Arc::new(Exchange { heard, outgoing, view, alarm, closing });
        let patience = Duration::from_secs_f64(scene.setup.settings.blind_time + period);
        let (wire, priority) = start_wire(network.clone(), exchange.clone(), patience)?;
        let status = LinkStatus { listening: network.listen, priority, ..LinkStatus::default() };
        let (herald, pace, guard, heard, taken, ends) = Default::default();
        let wire = Some(wire);
        let mut link =
            Self { exchange, wire, herald, table, period, pace, guard, heard, taken, status, waits: true, ends };

        link.listen(DISCOVERY, |heard| heard.arrived.is_some());
        if link.heard.arrived.is_none() {
            return Err(link.silence(network));
        }
        let title = link.table.identify(&scene.robot, &link.heard.state)?;
        link.guard = Guard::new(link.heard.state.mode_machine);
        // Another controller must have had the time to be heard, and the rate to be measured.
        link.listen(RIVAL_SILENCE + 2 * LOOK, |_| false);
        if let Some(tell) = network.tell {
            tell(&format!("Found a {title} on {}.", network.interface));
            let (exchange, robot) = (link.exchange.clone(), scene.robot.clone());
            link.herald = Some(thread::spawn(move || herald::run(&exchange, &robot, tell)));
        }
        Ok(link)
    }

    fn listen(&mut self, longest: Duration, is_enough: fn(&Heard) -> bool) {
        let started = Instant::now();
        while started.elapsed() < longest && !is_enough(&self.heard) && !self.exchange.alarm.is_signalled() {
            thread::sleep(LOOK);
            self.hear();
        }
    }

    fn hear(&mut self) {
        self.heard = self.exchange.heard.take(&mut self.taken).unwrap_or(self.heard);
    }

    fn silence(&self, Network { interface, domain, .. }: &Network) -> Error {
        Error::new(match self.heard.status.bad_states {
            _ if self.exchange.alarm.is_signalled() => "interrupted before the robot was heard".into(),
            0 => format!(
                "no robot was heard: nothing came on {STATE_TOPIC} in {} s, on {interface} in domain {domain}; check \
                 the cable, the interface's address and the firewall",
                DISCOVERY.as_secs()
            ),
            bad => format!("all {bad} messages on {STATE_TOPIC} had a wrong CRC, or could not be read"),
        })
    }

    /// Sleeps until the next cycle is due, whether or not a state comes.
    fn await_cycle(&mut self) {
        let mut pace = self.pace.unwrap_or_else(|| {
            // By the first read, everything that the run needs has been allocated.
            self.status.locked_memory = realtime::lock_memory();
            self.status.priority &= realtime::schedule(Urgency::Own);
            Pace::new(Duration::from_secs_f64(self.period), Instant::now())
        });
        self.hear();
        while let Some(left) = self.heard.arrived.and_then(|arrived| pace.wait(Instant::now(), arrived)) {
            thread::park_timeout(left);
            self.hear();
        }
        self.pace = Some(pace);
    }
}

/// Returns the thread, and whether it has real-time priority.
fn start_wire(network: Network, exchange: Arc<Exchange>, patience: Duration) -> Result<(JoinHandle<()>, bool), Error> {
    let ((report, joined), control) = (mpsc::channel(), thread::current());
    let wire = thread::spawn(move || {
        let priority = realtime::schedule(Urgency::Inherited);
        match Wire::new(&network, exchange, control, patience) {
            Ok(wire) => {
                let _ = report.send(Ok(priority));
                wire.run();
            }
            Err(error) => drop(report.send(Err(error))),
        }
    });
    Ok((wire, joined.recv().map_err(|_| Error::at("DDS", "could not be started"))??))
}

impl RobotLink for Unitree {
    fn period(&self) -> Option<f64> {
        Some(self.period)
    }

    fn read(&mut self, observation: &mut Observation) -> Result<Reading, Error> {
        if self.ends {
            return Ok(Reading::Ended);
        }
        self.await_cycle();
        self.ends = self.exchange.alarm.is_signalled();
        self.heard.failure = self.heard.failure.or(self.exchange.alarm.reason());
        let (state, imu) = (&self.heard.state, &self.heard.state.imu_state);
        let motors = self.table.slots.iter().map(|&slot| &state.motors()[slot]);
        let Observation { positions, rates, torques, temperatures, .. } = observation;
        temperatures.clear();
        for (joint, motor) in motors.clone().enumerate() {
            (positions[joint], rates[joint], torques[joint]) = (motor.q.into(), motor.dq.into(), motor.tau_est.into());
            temperatures.push(guard::temperature(motor));
        }
        let [w, x, y, z] = imu.quaternion.map(f64::from);
        (observation.gyroscope, observation.accelerometer) =
            (imu.gyroscope.map(f64::from), imu.accelerometer.map(f64::from));
        observation.quaternion_xyzw = [x, y, z, w];
        observation.age = self.heard.arrived.map_or(0.0, |arrived| arrived.elapsed().as_secs_f64());

        let LinkStatus { listening, priority, locked_memory, .. } = self.status;
        self.status = LinkStatus { listening, priority, locked_memory, ..self.heard.status };
        guard::inspect(motors, &mut self.status);
        Ok(Reading::Observed(self.guard.order(&self.heard, &self.status, self.waits)))
    }

    fn write(&mut self, session: &Session) -> Result<(), Error> {
        let (status, given, made) = (session.cycle.status(), session.cycle.command(), Instant::now());
        self.waits &= matches!(status, Status::Waiting(_));
        if !self.waits {
            let mode_machine = self.heard.state.mode_machine;
            let mut command = LowCmd { mode_pr: PITCH_AND_ROLL, mode_machine, ..LowCmd::default() };
            for (joint, &slot) in self.table.slots.iter().enumerate() {
                let lists = [&given.positions, &given.rates, &given.torques, &given.stiffness, &given.damping];
                let [q, dq, tau, kp, kd] = lists.map(|list| list[joint] as f32);
                command.motors()[slot] = MotorCmd { mode: MOTOR_ON, q, dq, tau, kp, kd, reserve: 0 };
            }
            let (damps, answers) = (matches!(status, Status::Damping(_)), self.heard.arrived.unwrap_or(made));
            let closed = session.teleop().state().hands.map(|hand| hand.closed);
            self.exchange.outgoing.put(&Outgoing { command, damps, closed, made, answers });
            self.wire.iter().for_each(|wire| wire.thread().unpark());
        }
        let (margin, done, ended) = (session.measured_margin, session.done, session.cycle.has_ended());
        let hands_missing = self.heard.hands_missing;
        self.exchange.view.put(&View { status, link: self.status, margin, hands_missing, done, ended });
        Ok(())
    }

    fn status(&self) -> Option<LinkStatus> {
        Some(self.status)
    }
}

impl Drop for Unitree {
    fn drop(&mut self) {
        self.exchange.closing.store(true, Ordering::Relaxed);
        for thread in [self.wire.take(), self.herald.take()].into_iter().flatten() {
            thread.thread().unpark();
            let _ = thread.join();
        }
        if self.pace.is_some() {
            realtime::schedule(Urgency::Normal);
        }
    }
}
