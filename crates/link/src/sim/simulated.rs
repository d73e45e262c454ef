//! The simulated robot as a link: commands in, observations and the truth out.

use super::draw::Draw;
use super::drives::Drives;
use super::grip::Grip;
use super::plant::Plant;
use super::sensors::{Imu, Wire};
use super::world::World;
use handhold::{Configuration, Cycle, Error, JointCommand, Load, Motor, Observation, State};
use handhold_robot::spatial::{Vec3, to_quat, turn_between};
use handhold_robot::{BASE, GRAVITY, Hand, LinkId};
use handhold_runtime::{Reading, RobotLink, Session, Truth};
use handhold_scene::{Flaw, Scene};

/// The drives and the simulator take steps no longer than this, in seconds.
const LONGEST_STEP: f64 = 1e-3;
/// The robot has fallen once its CoM is this far below the desired one or this far beside it, as shares of its height,
/// or its root link is this far turned, in radians.
const FALL_DROP: f64 = 0.2;
const FALL_ASIDE: f64 = 0.5;
const FALL_TURN: f64 = 0.8;
/// At severity 1: the object's extra mass, as a share of the robot's; and the speed that the shove is worth, in m/s.
const EXTRA_PAYLOAD: f64 = 0.02;
const SHOVE_SPEED: f64 = 0.1;
/// The shove comes between these times after a hand first closes, and lasts this long, in seconds.
const SHOVE_WAITS: [f64; 2] = [0.3, 2.0];
const SHOVE_TIME: f64 = 0.1;

/// All that a run remembers, beside MuJoCo.
#[derive(Clone, Debug)]
struct Memory {
    truth: Truth,
    drives: Drives,
    imu: Imu,
    /// To the robot, and from it.
    wires: [Wire; 2],
    /// The last command that got through.
    command: JointCommand,
    /// The force on the pelvis, and the steps for which it goes on.
    push: (Vec3, u64),
    /// The shove's impulse, and the time until it comes once a hand has closed.
    shove: (Vec3, f64),
    has_closed: bool,
    /// By hand: the mass that it holds, and where its tip was when it began to touch.
    carried: [f64; 2],
    landings: [Option<Vec3>; 2],
    grips: [Grip; 2],
}

/// A moment of a run, to return to.
#[derive(Clone, Debug)]
pub struct Saved {
    plant: Vec<f64>,
    memory: Memory,
}

/// A robot with impedance drives in MuJoCo, with the scene's flaws. It has no foot switch or force sensor.
#[derive(Debug)]
pub struct Sim {
    plant: Plant,
    memory: Memory,
    hands: [Hand; 2],
    pelvis: LinkId,
    imu: LinkId,
    /// Of the CoM at the start.
    height: f64,
    extra_payload: f64,
    steps: u32,
    period: f64,
}

impl Sim {
    /// Stands the robot as the scene starts.
    pub fn new(scene: &Scene, period: f64) -> Result<Self, Error> {
        Self::starting_in(scene, Cycle::new(&scene.robot, &scene.setup, period)?.teleop().state(), period)
    }

    /// Stands the robot in a desired state of the scene.
    pub fn starting_in(scene: &Scene, start: &State, period: f64) -> Result<Self, Error> {
        let (humanoid, flaws, mass) = (scene.robot.humanoid()?, &scene.file.flaws, scene.robot.mass());
        let (motors, steps) = (Motor::all(&scene.robot, &scene.setup.settings)?, (period / LONGEST_STEP - 1e-9).ceil());
        let plant = Plant::new(scene, World::new(scene, &motors)?, &start.stance, period / steps)?;
        let mut draw = Draw::new(flaws, Flaw::Shove, 0);
        let (sine, cosine) = (std::f64::consts::TAU * draw.chance()).sin_cos();
        let impulse = Vec3::new(cosine, sine, 0.0) * (SHOVE_SPEED * draw.severity * mass);
        let (configuration, torques) = (plant.configuration.clone(), vec![0.0; motors.len()]);
        let mut memory = Memory {
            truth: Truth { configuration, torques, fell: false, diverged: false, slip: 0.0, grip_force: 0.0 },
            drives: Drives::new(flaws, &motors, period / steps),
            imu: Imu::new(flaws),
            wires: [0, 1].map(|direction| Wire::new(flaws, direction)),
            command: JointCommand::limp(motors.len()),
            push: (Vec3::zeros(), 0),
            shove: (impulse, SHOVE_WAITS[0] + (SHOVE_WAITS[1] - SHOVE_WAITS[0]) * draw.chance()),
            has_closed: false,
            carried: [0.0; 2],
            landings: [None; 2],
            grips: Default::default(),
        };
        memory.drives.sense(&plant.configuration.joints, &plant.velocity[BASE..]);
        let ground = start.limbs[..2].iter().map(|foot| foot.pose.position[2]).fold(f64::INFINITY, f64::min);
        Ok(Self {
            plant,
            memory,
            hands: humanoid.hands,
            pelvis: humanoid.pelvis,
            imu: humanoid.imu,
            height: start.com[2] - ground,
            extra_payload: mass * Draw::new(flaws, Flaw::Payload, 0).between(0.0, EXTRA_PAYLOAD),
            steps: steps as u32,
            period,
        })
    }

    /// Lets the drives work on a command for one period. A robot that has fallen from `desired` stays as it was.
    pub fn apply(&mut self, command: &JointCommand, desired: &State) {
        let Self { plant, memory, .. } = self;
        if memory.truth.fell {
            return;
        }
        if memory.wires[0].delivers(self.period) {
            memory.command.copy_from(command);
        }
        for _ in 0..self.steps {
            memory.drives.servo(&memory.command);
            memory.truth.torques.iter_mut().zip(&memory.drives.each).for_each(|(torque, drive)| *torque = drive.torque);
            let push = (memory.push.1 > 0).then(|| Load::new(self.pelvis, [0.0; 3], memory.push.0.into()));
            memory.push.1 = memory.push.1.saturating_sub(1);
            let on_hands = [0, 1].map(|side| {
                let (hand, kinematics) = (&self.hands[side], &plant.kinematics);
                let tip = kinematics.link_point(&plant.model, hand.link, &hand.tip);
                let twist = kinematics.twist(&plant.model, plant.model.links[hand.link.0].body, &plant.velocity);
                let pull = memory.grips[side].force(tip, twist.velocity_at(&(tip - kinematics.com)), plant.model.mass);
                memory.truth.grip_force = memory.truth.grip_force.max(pull.norm());
                Load::new(hand.link, hand.tip.into(), (pull - Vec3::z() * (memory.carried[side] * GRAVITY)).into())
            });
            plant.step(&memory.truth.torques, on_hands.into_iter().chain(push));
            memory.drives.sense(&plant.configuration.joints, &plant.velocity[BASE..]);
        }
        self.judge(desired);
    }

    fn judge(&mut self, desired: &State) {
        let (plant, Memory { truth, landings, .. }) = (&self.plant, &mut self.memory);
        let turn = turn_between(&plant.configuration.base.rotation(), &desired.stance.configuration.base.rotation());
        let miss = (Vec3::from(desired.com) - plant.kinematics.com) / self.height;
        let upright = miss.z < FALL_DROP && miss.xy().norm() < FALL_ASIDE && turn.norm() < FALL_TURN;
        (truth.fell, truth.diverged) = (plant.diverged || !upright, plant.diverged);
        truth.configuration.copy_from(&plant.configuration);
        for (hand, landing) in self.hands.iter().zip(landings) {
            let Some(contact) = desired.stance.contacts.iter().find(|contact| contact.link == hand.link) else {
                *landing = None;
                continue;
            };
            let tip = plant.kinematics.link_point(&plant.model, hand.link, &hand.tip);
            let moved = tip - *landing.get_or_insert(tip);
            truth.slip = truth.slip.max(moved.cross(&Vec3::from(contact.normal).normalize()).norm());
        }
    }

    /// Starts a steady push on the pelvis's origin that gives this impulse, in N·s, over this time.
    pub fn push(&mut self, impulse: Vec3, seconds: f64) {
        let step = self.period / f64::from(self.steps);
        let steps = (seconds / step).round().max(1.0);
        self.memory.push = (impulse / (steps * step), steps as u64);
    }

    /// This moment.
    pub fn save(&self) -> Saved {
        Saved { plant: self.plant.save(), memory: self.memory.clone() }
    }

    /// Returns to a moment of a run of the same scene.
    pub fn restore(&mut self, saved: &Saved) -> Result<(), Error> {
        if !self.plant.restore(&saved.plant) {
            return Err(Error::new("the saved moment is of another robot"));
        }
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

    /// Where it truly is, and how it moves.
    pub fn motion(&self) -> (&Configuration, &[f64]) {
        (&self.plant.configuration, &self.plant.velocity)
    }

    /// Its true CoM.
    pub fn com(&self) -> Vec3 {
        self.plant.kinematics.com
    }

    /// Its CoM's true velocity.
    pub fn com_velocity(&self) -> Vec3 {
        self.plant.kinematics.com_velocity(&self.plant.velocity)
    }

    /// Its true mass, without what it carries.
    pub fn mass(&self) -> f64 {
        self.plant.model.mass
    }

    /// Whether it has fallen.
    pub fn fell(&self) -> bool {
        self.memory.truth.fell
    }
}

impl RobotLink for Sim {
    fn period(&self) -> Option<f64> {
        Some(self.period)
    }

    fn read(&mut self, observation: &mut Observation) -> Result<Reading, Error> {
        let Self { plant, memory, .. } = self;
        if !memory.wires[1].delivers(self.period) {
            observation.age += self.period;
            return Ok(Reading::Observed(None));
        }
        observation.age = 0.0;
        for (joint, drive) in memory.drives.each.iter().enumerate() {
            (observation.positions[joint], observation.rates[joint]) = (drive.position, drive.rate);
            observation.torques[joint] = drive.reported_torque();
        }
        let orientation = to_quat(&plant.kinematics.link_pose(&plant.model, self.imu).rotation);
        let spin = plant.kinematics.twist(&plant.model, plant.model.links[self.imu.0].body, &plant.velocity).angular;
        // Before the first step it has not yet felt the floor.
        let force =
            if plant.time == 0.0 { orientation.inverse() * Vec3::z() * GRAVITY } else { plant.specific_force() };
        memory.imu.read(plant.time, orientation, spin, force, observation);
        Ok(Reading::Observed(None))
    }

    fn write(&mut self, session: &Session) -> Result<(), Error> {
        let (state, Memory { carried, has_closed, shove, grips, .. }) = (session.teleop().state(), &mut self.memory);
        let object = session.scene.file.object.map_or(0.0, |object| object.mass) + self.extra_payload;
        for (side, (carried, hand)) in carried.iter_mut().zip(&state.hands).enumerate() {
            let holds = session.carrier.is_some_and(|carrier| carrier as usize == side);
            let given = session.intent.input.hands[side].payload;
            let mass =
                if hand.closed && (0.0..1e4).contains(&given) { given } else { 0.0 } + if holds { object } else { 0.0 };
            let step = mass.max(*carried) * self.period / session.teleop().settings().load_ramp;
            *carried = mass.min(*carried + step).max(*carried - step);
            *has_closed |= hand.closed && hand.handle.is_none();
            let tip = self.plant.kinematics.link_point(&self.plant.model, self.hands[side].link, &self.hands[side].tip);
            grips[side].set(hand.closed, tip, &session.scene.setup.handles);
        }
        shove.1 -= if *has_closed { self.period } else { 0.0 };
        if shove.1 < 0.0 && shove.0 != Vec3::zeros() {
            let impulse = std::mem::take(&mut shove.0);
            self.push(impulse, SHOVE_TIME);
        }
        self.apply(session.cycle.command(), state);
        Ok(())
    }

    fn truth(&self) -> Option<&Truth> {
        Some(&self.memory.truth)
    }
}
