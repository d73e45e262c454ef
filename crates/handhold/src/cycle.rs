//! The whole cycle: an observation in, and a command out.

use crate::drives::{JointCommand, Motor, Observation};
use crate::embodiment::Embodiment;
use crate::estimate::Estimate;
use crate::face::Teleop;
use crate::stability::Stance;
use crate::supervise::{Order, Presence, Reason, Status, Supervisor};
use crate::teleop::start::clear_of_surfaces;
use crate::teleop::{Input, Setup};
use handhold_robot::{Configuration, Error, Robot, check};

/// The feedback's gains suit cycles up to this long, in seconds.
const LONGEST_PERIOD: f64 = 0.02;

/// A robot's estimator, supervisor, teleoperation loop and controller together.
///
/// Stand the robot in the first state, [`Teleop::state`] of [`Self::teleop`], which keeps clear of the surfaces. Then call [`Self::step`] once every period, and send the
/// command to the drives. A step allocates nothing, cannot panic, and yields a safe command for any observation and
/// input. The same of those give the same bits on one machine.
///
/// A robot that hangs limp is armed instead: give [`Order::Wait`] before the first step, and send nothing while the
/// status is [`Status::Waiting`]. [`Order::Start`] ramps it to the first state, and [`Order::Begin`] begins to balance.
///
/// ```
/// use handhold::{Cycle, Input, Observation, Robot, Setup, Status};
///
/// let robot = Robot::open("g1")?;
/// let mut cycle = Cycle::new(&robot, &Setup::default(), 0.002)?;
/// let observation = Observation::at_rest(&robot, &cycle.teleop().state().stance.configuration)?;
///
/// // Every 2 ms, after writing the robot's readings into `observation`:
/// let command = cycle.step(&observation, &Input::default());
/// assert!(command.stiffness.iter().all(|&stiffness| stiffness > 0.0));
/// assert_eq!(cycle.status(), Status::Following);
/// # Ok::<(), handhold::Error>(())
/// ```
#[derive(Debug)]
pub struct Cycle {
    teleop: Teleop,
    supervisor: Supervisor,
    /// `None` for the robot that is always where the loop wants it.
    robot: Option<Embodiment>,
    /// That robot's command, which is for no joints.
    no_command: JointCommand,
    ticks: u32,
}

impl Cycle {
    /// A cycle that steps once every `period` seconds, which must be a whole number of the settings' periods.
    pub fn new(robot: &Robot, setup: &Setup, period: f64) -> Result<Self, Error> {
        setup.settings.validate().map_err(|error| error.under("settings"))?;
        let mut setup = Setup { settings: setup.settings.on_a_robot(), ..setup.clone() };
        setup.start = clear_of_surfaces(robot, &setup)?.or(setup.start);
        let (mut cycle, tick) = (Self::ideal(robot, &setup)?, setup.settings.period);
        check::within("period", period, tick, LONGEST_PERIOD)?;
        cycle.ticks = (period / tick).round() as u32;
        if (f64::from(cycle.ticks) * tick - period).abs() > 1e-9 {
            return Err(Error::at("period", format_args!("{period} is not a multiple of the tick's, {tick}")));
        }
        cycle.teleop.inner.body.feels = true;
        cycle.robot = Some(Embodiment::new(&cycle.teleop.inner.body)?);
        Ok(cycle)
    }

    /// Advances by one period. The input's requests are made once, in its first tick.
    pub fn step(&mut self, observation: &Observation, input: &Input) -> &JointCommand {
        self.observe(observation);
        self.tick(input, Presence::default());
        (1..self.ticks).for_each(|_| self.tick(&input.without_requests(), Presence::default()));
        self.control();
        self.command()
    }

    /// Does the part of the next step that needs no observation: trying braces and steps on a copy of the loop.
    ///
    /// Call it after you have sent the command, and the next step answers its observation sooner. It is optional, and
    /// changes no result. It allocates nothing and cannot panic.
    pub fn look_ahead(&mut self) {
        self.teleop.look_ahead(self.ticks as usize);
    }

    /// Asks the supervisor to stop, resume, re-anchor, damp or arm.
    pub fn order(&mut self, order: Order) {
        let was_arming = self.supervisor.is_arming();
        self.supervisor.order(order);
        if was_arming && !self.supervisor.is_arming() {
            self.robot.iter_mut().for_each(Embodiment::begin);
        }
    }

    /// What the robot is doing, and why.
    pub fn status(&self) -> Status {
        self.supervisor.status
    }

    /// The last command. Before the first step it only damps.
    pub fn command(&self) -> &JointCommand {
        self.robot.as_ref().map_or(&self.no_command, |robot| &robot.controller.command)
    }

    /// The loop, with the desired state and the planned margin.
    pub fn teleop(&self) -> &Teleop {
        &self.teleop
    }

    /// The loop, to change its surfaces or its retargeting. Do not tick it.
    pub fn teleop_mut(&mut self) -> &mut Teleop {
        &mut self.teleop
    }

    /// What the estimator makes of the robot. Every cycle from [`Self::new`] has one.
    pub fn estimate(&self) -> Option<Estimate<'_>> {
        self.robot.as_ref().map(|robot| robot.observer.estimate(&self.teleop.inner.body))
    }

    /// The margin where the robot is estimated to be, on the contacts that it feels, with its estimated mass and CoM
    /// and with no derating. It solves a region, and allocates nothing.
    pub fn measured_margin(&mut self) -> Option<f64> {
        let plan = &self.teleop.inner.body;
        self.robot.as_mut().map_or(plan.state.margin, |robot| robot.measured_margin(plan))
    }

    /// By joint: the gains that are commanded.
    pub fn motors(&self) -> &[Motor] {
        self.robot.as_ref().map_or(&[], |robot| &robot.motors)
    }

    /// In seconds.
    pub fn period(&self) -> f64 {
        f64::from(self.ticks) * self.teleop.settings().period
    }
}

/// The parts of a step, for a runner that has a new input in every tick.
#[doc(hidden)]
impl Cycle {
    /// The supervisor and the loop alone, for a robot that does as it is told.
    pub fn ideal(robot: &Robot, setup: &Setup) -> Result<Self, Error> {
        let (teleop, no_command) = (Teleop::new(robot, setup)?, JointCommand::default());
        Ok(Self { teleop, supervisor: Supervisor::new(), robot: None, no_command, ticks: 1 })
    }

    /// The ticks in one step.
    pub fn ticks(&self) -> u32 {
        self.ticks
    }

    /// Estimates, and looks for faults.
    pub fn observe(&mut self, observation: &Observation) {
        let (period, status) = (self.period(), self.status());
        let Some(robot) = &mut self.robot else { return };
        if self.supervisor.is_arming() {
            let fault = robot.observe_arming(&self.teleop.inner.body, observation, status, period);
            self.supervisor.found_while_arming(fault, robot.ramp.is_done());
        } else if let Some(order) = robot.observe(&mut self.teleop.inner, observation, period) {
            self.order(order);
        }
    }

    /// Supervises, and ticks the loop.
    pub fn tick(&mut self, input: &Input, mut presence: Presence) {
        presence.hold = presence.hold.or(input.hold.then_some(Reason::Paused));
        self.supervisor.decide(presence, self.teleop.settings().period);
        if self.supervisor.is_arming() {
            return self.teleop.inner.body.pass_time();
        }
        if self.supervisor.anchors {
            // An operator that keeps epochs takes up the new goals. Any other is followed at an offset.
            self.teleop.inner.reanchor(presence.epoch.is_none());
        }
        self.teleop.tick(&Input { hold: self.status() != Status::Following, ..*input });
    }

    /// Makes the command.
    pub fn control(&mut self) {
        let (status, period) = (self.status(), self.period());
        self.robot.iter_mut().for_each(|robot| robot.control(&self.teleop.inner.body, status, period));
    }

    /// Whether damping has been ordered, so that the robot will never move again.
    pub fn has_ended(&self) -> bool {
        self.supervisor.has_ended()
    }

    /// Counts the re-anchorings.
    pub fn epoch(&self) -> u32 {
        self.supervisor.epoch
    }

    /// Whether a re-anchoring is due, and whether the goals were moved in the last tick.
    pub fn anchoring(&self) -> (bool, bool) {
        (self.supervisor.adrift, self.supervisor.anchors)
    }

    /// Brings [`Self::stance`] up to date: in a known configuration, or else in the estimated one.
    pub fn describe(&mut self, configuration: Option<&Configuration>) {
        self.robot.iter_mut().for_each(|robot| robot.describe(&self.teleop.inner.body, configuration));
    }

    /// The robot's actual stance.
    pub fn stance(&self) -> &Stance {
        self.robot.as_ref().map_or(&self.teleop.state().stance, |robot| &robot.stance)
    }

    /// By contact of that stance: the force that the command counts on, in newtons.
    pub fn forces(&self) -> impl Iterator<Item = [f64; 3]> + '_ {
        let limbs = self.teleop.inner.body.limbs.iter();
        let touching = limbs.flat_map(|limb| limb.patch.corners().iter().map(|_| limb.phase.touches()));
        let forces = self.robot.iter().flat_map(|robot| robot.controller.forces());
        forces.zip(touching).filter(|(_, touches)| *touches).map(|(&force, _)| force.into())
    }

    /// Becomes the same as another that was made from the same robot and setup, with no allocation.
    pub fn copy_from(&mut self, other: &Self) {
        self.teleop.copy_from(&other.teleop);
        self.supervisor = other.supervisor;
        self.robot.iter_mut().zip(&other.robot).for_each(|(own, other)| own.copy_from(other));
    }
}
