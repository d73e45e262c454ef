//! The record of the last tick: its inputs and its outputs. Recordings, reports, the console and ROS 2 are views of it.

use crate::health::LinkStatus;
use crate::object::{self, Grasp};
use handhold::{
    Configuration, Cycle, Error, Input, Observation, Order, Presence, Request, Side, Stance, Status, Surface, Teleop,
};
use handhold_robot::Kinematics;
use handhold_robot::spatial::Vec3;
use handhold_scene::Scene;
use serde::{Deserialize, Serialize};
use std::time::{Duration, Instant};

/// The time between refreshes of the measured margin, in seconds.
const MARGIN_PERIOD: f64 = 0.02;

/// What an operator asks of one tick.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Intent {
    /// For the loop.
    pub input: Input,
    /// For the supervisor: whether the operator is there.
    #[serde(default, flatten)]
    pub presence: Presence,
    /// For the supervisor, in this tick only.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub order: Option<Order>,
}

impl From<Input> for Intent {
    fn from(input: Input) -> Self {
        Self { input, ..Self::default() }
    }
}

impl From<&Input> for Intent {
    fn from(input: &Input) -> Self {
        (*input).into()
    }
}

/// What only a simulator knows.
#[derive(Clone, Debug)]
pub struct Truth {
    /// Where the robot is.
    pub configuration: Configuration,
    /// By joint: what its motor gives.
    pub torques: Vec<f64>,
    /// Whether it has fallen. It then stays as it was.
    pub fell: bool,
    /// Whether that is because the simulation broke down.
    pub diverged: bool,
    /// The furthest that a loaded hand has slipped, in metres. The rolling of its nub counts too.
    pub slip: f64,
    /// The largest force on a grip so far, in newtons.
    pub grip_force: f64,
}

impl Truth {
    /// Becomes the same as another of the same robot, with no allocation.
    pub fn copy_from(&mut self, other: &Self) {
        self.configuration.copy_from(&other.configuration);
        self.torques.clone_from(&other.torques);
        (self.fell, self.diverged, self.slip, self.grip_force) =
            (other.fell, other.diverged, other.slip, other.grip_force);
    }
}

/// One robot in one scene, as of the last tick.
#[derive(Debug)]
pub struct Session {
    /// The scene.
    pub scene: Scene,
    /// The estimator, the supervisor, the loop and the controller.
    pub cycle: Cycle,
    /// The ticks so far.
    pub ticks: u64,
    /// Those that count for the scene's script. On a real robot, it runs only while the robot follows.
    pub script_ticks: u64,
    /// The cycles that began more than a period after they were due.
    pub late_cycles: u64,
    /// What the operator asked of the last tick.
    pub intent: Intent,
    /// The robot's last reading, and the order that came with it.
    pub observation: Observation,
    /// See `observation`.
    pub robot_order: Option<Order>,
    /// Whether the last command is the run's last.
    pub done: bool,
    /// With a real robot.
    pub link: Option<LinkStatus>,
    /// With a simulated robot.
    pub truth: Option<Truth>,
    /// The margin as the robot itself measures it. With no robot, it is the planned one.
    pub measured_margin: Option<f64>,
    /// How long the last tick took.
    pub tick_time: Duration,
    /// How long the estimator, the ticks and the controller have taken in this cycle.
    pub cycle_time: Duration,
    /// How long the cycle has looked ahead after the last command was sent.
    pub ahead_time: Duration,
    /// The surfaces that were last given to the loop, and whether that was just before the last tick.
    pub surfaces: Vec<Surface>,
    /// See `surfaces`.
    pub surfaces_changed: bool,
    /// The first grasp that succeeded, or else the last one tried.
    pub grasp: Option<Grasp>,
    /// Where the object is.
    pub object: Option<[f64; 3]>,
    /// The hand that holds it.
    pub carrier: Option<Side>,
    new_surfaces: bool,
    was_closed: [bool; 2],
    kinematics: Kinematics,
}

impl Session {
    /// `period` is the link's, or `None` for kinematic playback.
    pub fn new(scene: &Scene, period: Option<f64>, truth: Option<&Truth>) -> Result<Self, Error> {
        let cycle = match period {
            Some(period) => Cycle::new(&scene.robot, &scene.setup, period)?,
            None => Cycle::ideal(&scene.robot, &scene.setup)?,
        };
        let (start, mut surfaces) = (&cycle.stance().configuration, Vec::with_capacity(64));
        surfaces.extend(&scene.setup.surfaces);
        Ok(Self {
            scene: scene.clone(),
            ticks: 0,
            script_ticks: 0,
            late_cycles: 0,
            intent: Intent::default(),
            observation: Observation::at_rest(&scene.robot, start)?,
            robot_order: None,
            done: false,
            link: None,
            truth: truth.cloned(),
            measured_margin: cycle.teleop().state().margin,
            tick_time: Duration::ZERO,
            cycle_time: Duration::ZERO,
            ahead_time: Duration::ZERO,
            surfaces,
            surfaces_changed: false,
            grasp: None,
            object: scene.file.object.map(|object| object.position),
            carrier: None,
            new_surfaces: false,
            was_closed: [false; 2],
            kinematics: Kinematics::new(scene.robot.model(), start),
            cycle,
        })
    }

    /// The loop.
    pub fn teleop(&self) -> &Teleop {
        self.cycle.teleop()
    }

    /// Whether there is a robot to control, real or simulated.
    pub fn has_robot(&self) -> bool {
        !self.cycle.motors().is_empty()
    }

    /// Whether the next tick is the first of a cycle. After a tick, that says that it was the last of one.
    pub fn starts_cycle(&self) -> bool {
        self.ticks.is_multiple_of(self.cycle.ticks().into())
    }

    /// The robot's actual stance: the simulated one, or else the estimated one, or with no robot the desired one.
    pub fn stance(&self) -> &Stance {
        self.cycle.stance()
    }

    /// Replaces the surfaces that the loop knows. A simulated world keeps the scene's.
    pub fn see(&mut self, surfaces: &[Surface]) -> Result<(), Error> {
        self.cycle.teleop_mut().set_surfaces(surfaces)?;
        self.surfaces.clear();
        self.surfaces.extend(surfaces);
        self.new_surfaces = true;
        Ok(())
    }

    /// Goes back, or on, to a moment of another session of the same scene.
    pub fn copy_from(&mut self, other: &Self) {
        self.cycle.copy_from(&other.cycle);
        self.observation.copy_from(&other.observation);
        self.truth.iter_mut().zip(&other.truth).for_each(|(own, other)| own.copy_from(other));
        self.surfaces.clone_from(&other.surfaces);
        (self.ticks, self.intent, self.was_closed) = (other.ticks, other.intent, other.was_closed);
        self.script_ticks = other.script_ticks;
        (self.grasp, self.object, self.carrier) = (other.grasp, other.object, other.carrier);
    }

    pub(crate) fn estimate(&mut self, order: Option<Order>) {
        let started = Instant::now();
        order.into_iter().for_each(|order| self.cycle.order(order));
        self.cycle.observe(&self.observation);
        (self.cycle_time, self.robot_order) = (started.elapsed(), order);
    }

    pub(crate) fn supervise_and_tick(&mut self, intent: Intent) {
        (self.intent, self.surfaces_changed) = (intent, std::mem::take(&mut self.new_surfaces));
        let (hands, object) = (&self.cycle.teleop().state().hands, self.object.zip(self.scene.file.object));
        let informed = object.map_or(intent.input, |(position, object)| {
            object::inform(intent.input, hands, position, self.carrier, &object)
        });
        intent.order.into_iter().for_each(|order| self.cycle.order(order));
        let started = Instant::now();
        self.cycle.tick(&informed, intent.presence);
        self.tick_time = started.elapsed();
        (self.ticks, self.cycle_time) = (self.ticks + 1, self.cycle_time + self.tick_time);
        self.script_ticks += u64::from(self.link.is_none() || self.cycle.status() == Status::Following);
    }

    /// `end` is the script's tick at which the run ends, if that is known.
    pub(crate) fn control(&mut self, end: Option<u64>) {
        let started = Instant::now();
        self.cycle.control();
        (self.cycle_time, self.done) =
            (self.cycle_time + started.elapsed(), end.is_some_and(|end| self.script_ticks >= end));
    }

    /// Uses the wait for a robot's next observation. With no robot, the ticks do all their own work.
    pub(crate) fn look_ahead(&mut self) {
        if self.has_robot() {
            let started = Instant::now();
            self.cycle.look_ahead();
            self.ahead_time = started.elapsed();
        }
    }

    /// Brings the views of the robot up to date, and moves the object.
    pub(crate) fn conclude(&mut self, truth: Option<&Truth>) {
        let margin_ticks = (MARGIN_PERIOD / self.teleop().settings().period).round() as u64;
        if self.ticks.is_multiple_of(margin_ticks) || !self.has_robot() {
            self.measured_margin = self.cycle.measured_margin();
        }
        self.truth.iter_mut().zip(truth).for_each(|(own, truth)| own.copy_from(truth));
        self.cycle.describe(truth.map(|truth| &truth.configuration));

        let closed = self.teleop().state().hands.map(|hand| hand.closed);
        let was_closed = std::mem::replace(&mut self.was_closed, closed);
        self.carrier = self.carrier.filter(|&side| closed[side as usize]);
        for side in Side::BOTH.into_iter().filter(|&side| closed[side as usize] && !was_closed[side as usize]) {
            let asked = self.intent.input.hands[side as usize].request == Some(Request::Close)
                && self.teleop().state().hands[side as usize].handle.is_none();
            let Some((position, object)) = self.object.zip(self.scene.file.object).filter(|_| asked) else { continue };
            let grasp = Grasp::judge(side, self.hand(side), position, &object);
            self.grasp = self.grasp.filter(|first| first.success).or(Some(grasp));
            self.carrier = grasp.success.then_some(side).or(self.carrier);
        }
        self.object = self.carrier.map(|side| self.hand(side).0.into()).or(self.object);
    }

    /// A hand's actual tip and pointing direction.
    fn hand(&mut self, side: Side) -> (Vec3, Vec3) {
        let (robot, desired) = (&self.scene.robot, self.teleop().state().hands[side as usize].pose);
        let Ok(hand) = robot.humanoid().map(|humanoid| &humanoid.hands[side as usize]) else {
            return Default::default();
        };
        if !self.has_robot() {
            return (desired.position.into(), desired.rotation() * hand.direction);
        }
        self.kinematics.update(robot.model(), &self.cycle.stance().configuration);
        let pose = self.kinematics.link_pose(robot.model(), hand.link);
        (pose.point(&hand.tip), pose.rotation * hand.direction)
    }
}
