//! One robot in one scene, stepped with input from anywhere: a script, a console, a recording or ROS 2.

use crate::physics::Physics;
use crate::scene::Scene;
use handhold::{Analyzer, Error, Input, Request, Role, Side, Stance, Surface, Teleop};
use handhold_robot::Kinematics;
use handhold_robot::spatial::Vec3;
use serde::Serialize;
use std::time::{Duration, Instant};

/// A grasp succeeds within this distance, in metres, and this angle, in degrees.
const GRASP_TOLERANCE: (f64, f64) = (0.05, 20.0);
/// A hand whose target is this near the object is grasping, and is never shifted, in metres.
const GRASPING_WITHIN: f64 = 0.12;
/// The seed of the sensors' noise.
const SEED: u64 = 1;

/// How well a hand met the object as it closed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Grasp {
    /// The hand.
    pub hand: Side,
    /// From its tip to the object, in metres.
    pub position_error: f64,
    /// Between the way that it points and the object's approach.
    pub angle_error_deg: f64,
    /// Whether it holds the object.
    pub success: bool,
}

/// The teleoperation loop, the object, and the simulated robot if there is one.
#[derive(Debug)]
pub struct Session {
    /// The scene.
    pub scene: Scene,
    /// The loop.
    pub teleop: Teleop,
    /// The simulated robot.
    pub physics: Option<Physics>,
    /// The ticks so far.
    pub ticks: u64,
    /// The last tick's input, as the operator gave it.
    pub input: Input,
    /// How long the last tick took, without physics.
    pub tick_time: Duration,
    /// Whether other surfaces were given just before the last tick.
    pub surfaces_changed: bool,
    /// The first grasp that succeeded, or else the last one tried.
    pub grasp: Option<Grasp>,
    /// Where the object is.
    pub object: Option<[f64; 3]>,
    /// The hand that holds it.
    pub carrier: Option<Side>,
    new_surfaces: bool,
    /// The desired contacts at the simulated configuration.
    simulated: Stance,
    kinematics: Kinematics,
    analyzer: Analyzer,
}

impl Session {
    /// Stands the robot in its scene.
    pub fn new(scene: &Scene, physics: bool) -> Result<Self, Error> {
        let teleop = Teleop::new(&scene.robot, &scene.setup)?;
        let mut simulated = teleop.state().stance.clone();
        simulated.contacts.reserve(2);
        simulated.loads.reserve(2);
        Ok(Self {
            scene: scene.clone(),
            physics: physics.then(|| Physics::new(scene, teleop.state(), SEED)).transpose()?,
            ticks: 0,
            input: Input::default(),
            tick_time: Duration::ZERO,
            surfaces_changed: false,
            grasp: None,
            object: scene.file.object.map(|object| object.position),
            carrier: None,
            new_surfaces: false,
            kinematics: Kinematics::new(scene.robot.model(), &simulated.configuration),
            analyzer: Analyzer::new(&scene.robot),
            simulated,
            teleop,
        })
    }

    /// Replaces the surfaces that the loop knows. The simulated world keeps the scene's.
    pub fn see(&mut self, surfaces: &[Surface]) -> Result<(), Error> {
        self.teleop.set_surfaces(surfaces).map(|()| self.new_surfaces = true)
    }

    /// Advances by one tick. It allocates nothing.
    pub fn step(&mut self, input: &Input) {
        (self.input, self.surfaces_changed) = (*input, std::mem::take(&mut self.new_surfaces));
        let mut informed = *input;
        let before = self.teleop.state().hands;
        for (side, hand) in Side::BOTH.into_iter().zip(&mut informed.hands) {
            let target = Vec3::from(before[side as usize].nominal.position);
            if self.object.is_some_and(|object| (Vec3::from(object) - target).norm() < GRASPING_WITHIN)
                && hand.role == Role::Auto
            {
                hand.role = Role::Grasp;
            }
            if self.carrier == Some(side) {
                hand.payload += self.scene.file.object.map_or(0.0, |object| object.mass);
            }
        }
        let started = Instant::now();
        let state = self.teleop.tick(&informed);
        self.tick_time = started.elapsed();
        self.ticks += 1;
        if let Some(physics) = &mut self.physics {
            physics.step(state);
            self.simulated.configuration.copy_from(physics.configuration());
            self.simulated.contacts.clone_from(&state.stance.contacts);
            self.simulated.loads.clone_from(&state.stance.loads);
            self.kinematics.update(self.scene.robot.model(), physics.configuration());
        }
        let closed = state.hands.map(|hand| hand.closed);
        self.carrier = self.carrier.filter(|&side| closed[side as usize]);
        for side in Side::BOTH {
            let index = side as usize;
            if input.hands[index].request == Some(Request::Close) && closed[index] && !before[index].closed {
                self.try_grasp(side);
            }
        }
        self.object = self.carrier.map(|side| self.hand(side).0.into()).or(self.object);
    }

    /// The robot's actual stance: the simulated one, or without physics the desired one.
    pub fn stance(&self) -> &Stance {
        if self.physics.is_some() { &self.simulated } else { &self.teleop.state().stance }
    }

    /// The margin of [`Self::stance`]. With physics, this solves a region.
    pub fn margin(&mut self) -> Option<f64> {
        if self.physics.is_some() {
            self.analyzer.solve(&self.simulated).ok()?.margin()
        } else {
            self.teleop.state().margin
        }
    }

    /// A hand's actual tip and pointing direction.
    fn hand(&self, side: Side) -> (Vec3, Vec3) {
        let (robot, desired) = (&self.scene.robot, self.teleop.state().hands[side as usize].pose);
        let Ok(hand) = robot.humanoid().map(|humanoid| &humanoid.hands[side as usize]) else {
            return Default::default();
        };
        if self.physics.is_none() {
            return (desired.position.into(), desired.rotation() * hand.direction);
        }
        let pose = self.kinematics.link_pose(robot.model(), hand.link);
        (pose.point(&hand.tip), pose.rotation * hand.direction)
    }

    fn try_grasp(&mut self, hand: Side) {
        let Some((position, object)) = self.object.zip(self.scene.file.object) else { return };
        let (tip, direction) = self.hand(hand);
        let position_error = (tip - Vec3::from(position)).norm();
        let angle_error_deg = direction.angle(&Vec3::from(object.approach)).to_degrees();
        let success = position_error <= GRASP_TOLERANCE.0 && angle_error_deg <= GRASP_TOLERANCE.1;
        if !self.grasp.is_some_and(|grasp| grasp.success) {
            self.grasp = Some(Grasp { hand, position_error, angle_error_deg, success });
        }
        self.carrier = success.then_some(hand).or(self.carrier);
    }
}
