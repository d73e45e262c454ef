//! The simulated robot.
//!
//! Each millisecond the library's controller turns the estimator's answer into torques, the `plant` moves under them,
//! and its sensors feed the estimator. `mjcf` writes the plant's model, and `locate` finds the library that `mujoco`
//! binds.

mod locate;
mod mjcf;
mod mujoco;
mod plant;

use crate::scene::Scene;
use handhold::{Configuration, ControlStatus, Controller, Error, Estimator, Load, Sensors, State};
use handhold_robot::spatial::{Vec3, turn_between};
use handhold_robot::{Hand, LinkId};
use plant::{Noise, Plant};

/// The controller and the simulator take steps no longer than this, in seconds.
const LONGEST_STEP: f64 = 1e-3;
/// The robot has fallen once its CoM is this far below the desired one or this far beside it, in metres, or its root
/// link this far turned, in radians.
const FALLEN: (f64, f64, f64) = (0.15, 0.4, 0.8);

/// All that a run remembers, beside MuJoCo and the controller.
#[derive(Clone, Debug)]
struct Memory {
    estimator: Estimator,
    sensors: Sensors,
    noise: Noise,
    /// The force on the pelvis, and the steps for which it goes on.
    push: ([f64; 3], u64),
    /// By hand: where its tip was when it began to touch.
    grips: [Option<Vec3>; 2],
    slip: f64,
    fell: bool,
    faults: u64,
}

/// A moment of a run, to return to.
#[derive(Clone, Debug)]
pub struct Saved {
    plant: Vec<f64>,
    memory: Memory,
}

/// A torque-controlled robot in MuJoCo, with its controller and estimator.
#[derive(Debug)]
pub struct Physics {
    plant: Plant,
    controller: Controller,
    memory: Memory,
    hands: [Hand; 2],
    pelvis: LinkId,
    steps_per_period: u32,
    timestep: f64,
}

impl Physics {
    /// Stands the robot in the first desired state. `seed` seeds the sensors' noise.
    pub fn new(scene: &Scene, start: &State, seed: u64) -> Result<Self, Error> {
        let (robot, humanoid, period) = (&scene.robot, scene.robot.humanoid()?, scene.setup.settings.period);
        let steps_per_period = (period / LONGEST_STEP - 1e-9).ceil() as u32;
        let timestep = period / f64::from(steps_per_period);
        let memory = Memory {
            estimator: Estimator::new(robot, start, timestep)?,
            sensors: Sensors::at_rest(robot, start)?,
            noise: Noise::new(seed),
            push: ([0.0; 3], 0),
            grips: [None; 2],
            slip: 0.0,
            fell: false,
            faults: 0,
        };
        let (plant, controller) =
            (Plant::new(scene, &start.stance, timestep)?, Controller::new(robot, start, timestep)?);
        Ok(Self {
            plant,
            controller,
            memory,
            hands: humanoid.hands,
            pelvis: humanoid.pelvis,
            steps_per_period,
            timestep,
        })
    }

    /// Tracks a desired state for one period. A robot that has fallen stays as it was at that moment.
    pub fn step(&mut self, desired: &State) {
        let Self { plant, controller, memory, .. } = self;
        for _ in 0..self.steps_per_period {
            if memory.fell {
                return;
            }
            let status = controller.update(desired, memory.estimator.configuration(), memory.estimator.velocity());
            let push = (memory.push.1 > 0).then(|| Load::new(self.pelvis, [0.0; 3], memory.push.0));
            memory.push.1 = memory.push.1.saturating_sub(1);
            plant.step(controller.torques(), desired.stance.loads.iter().copied().chain(push));
            plant.sense(&mut memory.noise, &mut memory.sensors);
            let sensed = memory.estimator.update(&memory.sensors);
            memory.faults +=
                u64::from(!sensed || !matches!(status, ControlStatus::Tracking | ControlStatus::HandMissed));

            let turn =
                turn_between(&plant.configuration.base.rotation(), &desired.stance.configuration.base.rotation());
            let miss = Vec3::from(desired.com) - plant.kinematics.com;
            let upright = miss.z < FALLEN.0 && miss.xy().norm() < FALLEN.1 && turn.norm() < FALLEN.2;
            memory.fell = plant.diverged || !upright;
        }
        for (hand, grip) in self.hands.iter().zip(&mut memory.grips) {
            let Some(contact) = desired.stance.contacts.iter().find(|contact| contact.link == hand.link) else {
                *grip = None;
                continue;
            };
            let tip = plant.kinematics.link_point(plant.robot.model(), hand.link, &hand.tip);
            let moved = tip - *grip.get_or_insert(tip);
            memory.slip = memory.slip.max(moved.cross(&Vec3::from(contact.normal).normalize()).norm());
        }
    }

    /// Starts a steady push on the pelvis's origin that gives this impulse, in N·s, over this time.
    pub fn push(&mut self, impulse: [f64; 3], seconds: f64) {
        let steps = (seconds / self.timestep).round().max(1.0);
        self.memory.push = (impulse.map(|part| part / (steps * self.timestep)), steps as u64);
    }

    /// This moment.
    pub fn save(&self) -> Saved {
        Saved { plant: self.plant.save(), memory: self.memory.clone() }
    }

    /// Returns to a moment of a run of the same scene, at which `desired` was the last state tracked. The controller
    /// starts afresh, so whatever follows is the same each time.
    pub fn restore(&mut self, saved: &Saved, desired: &State) -> Result<(), Error> {
        if !self.plant.restore(&saved.plant) {
            return Err(Error::new("the saved moment is of another robot"));
        }
        self.controller = Controller::new(&self.plant.robot, desired, self.timestep)?;
        self.memory = saved.memory.clone();
        Ok(())
    }

    /// MuJoCo's own generalised force for an acceleration, with no contact, to hold the library's dynamics against.
    /// The robot is left in that state.
    pub fn inverse_dynamics(
        &mut self,
        configuration: &Configuration,
        velocity: &[f64],
        acceleration: &[f64],
    ) -> Vec<f64> {
        self.plant.place(configuration, velocity);
        self.plant.inverse_dynamics(acceleration)
    }

    /// Where the simulated robot truly is.
    pub fn configuration(&self) -> &Configuration {
        &self.plant.configuration
    }

    /// Where the controller believes it to be.
    pub fn estimate(&self) -> &Configuration {
        self.memory.estimator.configuration()
    }

    /// Its true CoM.
    pub fn com(&self) -> Vec3 {
        self.plant.kinematics.com
    }

    /// Its CoM's true velocity.
    pub fn com_velocity(&self) -> Vec3 {
        self.plant.kinematics.com_velocity(&self.plant.velocity)
    }

    /// Whether it has fallen.
    pub fn fell(&self) -> bool {
        self.memory.fell
    }

    /// The furthest that a loaded hand has slipped, in metres. The rolling of its nub counts too.
    pub fn slip(&self) -> f64 {
        self.memory.slip
    }

    /// The steps in which the controller or the estimator had to fall back on an earlier answer.
    pub fn faults(&self) -> u64 {
        self.memory.faults
    }

    /// By joint: the motor's torque.
    pub fn torques(&self) -> &[f64] {
        self.controller.torques()
    }

    /// By contact of the last desired state: the force that the controller asks of it, in newtons.
    pub fn forces(&self) -> &[[f64; 3]] {
        self.controller.forces()
    }
}
