//! The robot in MuJoCo, in Handhold's own coordinates: torques and outside forces in, the truth and noisy sensors out.

use super::mujoco::{Part, Sensor, Simulator};
use super::{locate, mjcf};
use crate::scene::Scene;
use handhold::{Configuration, Error, Load, Pose, Robot, Sensors, Stance};
use handhold_robot::spatial::Vec3;
use handhold_robot::{BASE, GRAVITY, Kinematics};

/// The standard deviations of one reading: rad, rad/s, rad/s and m/s².
const POSITION_NOISE: f64 = 1e-4;
const RATE_NOISE: f64 = 1e-2;
const GYROSCOPE_NOISE: f64 = 3e-3;
const ACCELEROMETER_NOISE: f64 = 5e-2;
/// The standard deviations of the IMU's biases, which are drawn once: rad/s and m/s².
const GYROSCOPE_BIAS: f64 = 2e-3;
const ACCELEROMETER_BIAS: f64 = 2e-2;
/// A sole's corner reports touching above this share of the robot's weight.
const TOUCH: f64 = 0.005;

/// The sensors' errors.
#[derive(Clone, Debug)]
pub(super) struct Noise {
    random: fastrand::Rng,
    biases: [[f64; 3]; 2],
}

impl Noise {
    pub fn new(seed: u64) -> Self {
        let mut noise = Self { random: fastrand::Rng::with_seed(seed), biases: [[0.0; 3]; 2] };
        noise.biases = [GYROSCOPE_BIAS, ACCELEROMETER_BIAS].map(|size| [(); 3].map(|()| noise.draw(size)));
        noise
    }

    /// Nearly normal: the sum of three uniform numbers.
    fn draw(&mut self, deviation: f64) -> f64 {
        2.0 * deviation * (self.random.f64() + self.random.f64() + self.random.f64() - 1.5)
    }
}

#[derive(Debug)]
pub(super) struct Plant {
    pub robot: Robot,
    pub configuration: Configuration,
    pub velocity: Vec<f64>,
    pub kinematics: Kinematics,
    /// Whether MuJoCo has met a number that it cannot use, and has started again.
    pub diverged: bool,
    simulator: Simulator,
    accelerometer: Sensor,
    corners: Vec<Sensor>,
    motors: Vec<usize>,
    /// In MuJoCo's order: the root, whose quaternion has its scalar first and whose spin is in its own axes, and then
    /// one entry for each other body.
    positions: Vec<f64>,
    rates: Vec<f64>,
    wrenches: Vec<f64>,
    time: f64,
}

impl Plant {
    /// At rest in a stance.
    pub fn new(scene: &Scene, start: &Stance, timestep: f64) -> Result<Self, Error> {
        let refused = |cause: String| Error::new(format_args!("MuJoCo cannot simulate this robot: {cause}"));
        let (model, humanoid) = (scene.robot.model(), scene.robot.humanoid()?);
        let simulator = Simulator::new(locate::library()?, &mjcf::write(scene, start, timestep)?).map_err(refused)?;
        let sensor = |name: &str| simulator.sensor(name).ok_or_else(|| refused(format!("it has no sensor `{name}`")));
        let corners = 0..humanoid.feet.iter().map(|foot| foot.sole.len()).sum();
        let mut plant = Self {
            robot: scene.robot.clone(),
            configuration: start.configuration.clone(),
            velocity: vec![0.0; model.dof()],
            kinematics: Kinematics::new(model, &start.configuration),
            diverged: false,
            accelerometer: sensor("imu")?,
            corners: corners.map(|corner| sensor(&format!("corner{corner}"))).collect::<Result<_, _>>()?,
            motors: mjcf::motor_bodies(model),
            positions: vec![0.0; simulator.size(Part::Positions)],
            rates: vec![0.0; simulator.size(Part::Velocities)],
            wrenches: vec![0.0; simulator.size(Part::Wrenches)],
            time: 0.0,
            simulator,
        };
        plant.place(&start.configuration, &vec![0.0; model.dof()]);
        Ok(plant)
    }

    /// Puts the robot in a state.
    pub fn place(&mut self, configuration: &Configuration, velocity: &[f64]) {
        let rotation = configuration.base.rotation();
        self.positions[..3].copy_from_slice(&configuration.base.position);
        self.positions[3..7].copy_from_slice(&[rotation.w, rotation.i, rotation.j, rotation.k]);
        self.rates[..3].copy_from_slice(&velocity[..3]);
        self.rates[3..BASE]
            .copy_from_slice((rotation.inverse() * Vec3::from_column_slice(&velocity[3..BASE])).as_slice());
        for (index, body) in self.robot.model().bodies.iter().enumerate().skip(1) {
            self.positions[BASE + index] = body.multiplier * configuration.joints[body.joint] + body.offset;
            self.rates[BASE - 1 + index] = body.multiplier * velocity[BASE + body.joint];
        }
        self.simulator.set(Part::Positions, &self.positions);
        self.simulator.set(Part::Velocities, &self.rates);
        self.observe();
    }

    /// Advances by one time step.
    pub fn step(&mut self, torques: &[f64], loads: impl Iterator<Item = Load>) {
        let model = self.robot.model();
        self.wrenches.fill(0.0);
        for load in loads {
            let (body, force) = (model.links[load.link.0].body, Vec3::from(load.force));
            let centre = self.kinematics.com + self.kinematics.centres[body];
            let moment = (self.kinematics.link_point(model, load.link, &load.point.into()) - centre).cross(&force);
            let sums = self.wrenches[6 * (body + 1)..].iter_mut();
            sums.zip(force.iter().chain(&moment)).for_each(|(sum, part)| *sum += part);
        }
        self.simulator.set(Part::Wrenches, &self.wrenches);
        self.simulator.set(Part::Controls, torques);
        let before = self.time;
        self.simulator.step();
        self.observe();
        self.diverged |= self.time <= before;
    }

    /// Reads the sensors, after a step.
    pub fn sense(&self, noise: &mut Noise, sensors: &mut Sensors) {
        for (joint, (position, rate)) in sensors.positions.iter_mut().zip(&mut sensors.rates).enumerate() {
            *position = self.configuration.joints[joint] + noise.draw(POSITION_NOISE);
            *rate = self.velocity[BASE + joint] + noise.draw(RATE_NOISE);
        }
        let force = self.simulator.read::<3>(self.accelerometer);
        for (axis, force) in force.into_iter().enumerate() {
            sensors.gyroscope[axis] = self.rates[3 + axis] + noise.biases[0][axis] + noise.draw(GYROSCOPE_NOISE);
            sensors.accelerometer[axis] = force + noise.biases[1][axis] + noise.draw(ACCELEROMETER_NOISE);
        }
        for (touching, &corner) in sensors.touching.iter_mut().zip(&self.corners) {
            *touching = self.simulator.read::<1>(corner)[0] > TOUCH * self.robot.mass() * GRAVITY;
        }
    }

    /// MuJoCo's generalised force for an acceleration in the present state, with no contact.
    pub fn inverse_dynamics(&mut self, acceleration: &[f64]) -> Vec<f64> {
        let (bodies, rotation) = (&self.robot.model().bodies[1..], self.configuration.base.rotation());
        let mut own = acceleration[..3].to_vec();
        own.extend(&(rotation.inverse() * Vec3::from_column_slice(&acceleration[3..BASE])));
        own.extend(bodies.iter().map(|body| body.multiplier * acceleration[BASE + body.joint]));
        let own = self.simulator.inverse_dynamics(&own);
        let mut force = own[..3].to_vec();
        force.extend(&(rotation * Vec3::from_column_slice(&own[3..BASE])));
        force.resize(acceleration.len(), 0.0);
        bodies.iter().zip(&own[BASE..]).for_each(|(body, own)| force[BASE + body.joint] += body.multiplier * own);
        force
    }

    /// All of MuJoCo's state.
    pub fn save(&self) -> Vec<f64> {
        let mut state = vec![0.0; self.simulator.size(Part::All)];
        self.simulator.get(Part::All, &mut state);
        state
    }

    /// Returns to a saved state. False if it is not of this model.
    pub fn restore(&mut self, state: &[f64]) -> bool {
        let fits = state.len() == self.simulator.size(Part::All);
        if fits {
            self.simulator.set(Part::All, state);
            self.diverged = false;
            self.observe();
        }
        fits
    }

    fn observe(&mut self) {
        let Self { simulator, positions, rates, configuration, velocity, .. } = self;
        simulator.get(Part::Time, std::slice::from_mut(&mut self.time));
        simulator.get(Part::Positions, positions);
        simulator.get(Part::Velocities, rates);
        configuration.base = Pose {
            position: [0, 1, 2].map(|index| positions[index]),
            quaternion_xyzw: [4, 5, 6, 3].map(|index| positions[index]),
        };
        let spin = configuration.base.rotation() * Vec3::from_column_slice(&rates[3..BASE]);
        velocity[..3].copy_from_slice(&rates[..3]);
        velocity[3..BASE].copy_from_slice(spin.as_slice());
        for (joint, &body) in self.motors.iter().enumerate() {
            (configuration.joints[joint], velocity[BASE + joint]) = (positions[BASE + body], rates[BASE - 1 + body]);
        }
        self.kinematics.update(self.robot.model(), configuration);
    }
}
