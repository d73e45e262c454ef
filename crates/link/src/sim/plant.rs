//! The robot in MuJoCo, in Handhold's own coordinates: torques and outside forces in, the truth out.

use super::mujoco::{Part, Sensor, Simulator};
use super::world::World;
use super::{locate, mjcf};
use handhold::{Configuration, Error, Load, Pose, Stance};
use handhold_robot::spatial::Vec3;
use handhold_robot::{BASE, Kinematics, Model};
use handhold_scene::Scene;

#[derive(Debug)]
pub(super) struct Plant {
    /// With its true masses.
    pub model: Model,
    pub configuration: Configuration,
    pub velocity: Vec<f64>,
    pub kinematics: Kinematics,
    /// Whether MuJoCo has met a number that it cannot use, and has started again.
    pub diverged: bool,
    simulator: Simulator,
    accelerometer: Sensor,
    motors: Vec<usize>,
    /// In MuJoCo's order: the root, whose quaternion has its scalar first and whose spin is in its own axes, and then
    /// one entry for each other body.
    positions: Vec<f64>,
    rates: Vec<f64>,
    wrenches: Vec<f64>,
    pub time: f64,
}

impl Plant {
    /// At rest in a stance.
    pub fn new(scene: &Scene, world: World, start: &Stance, timestep: f64) -> Result<Self, Error> {
        let refused = |cause: String| Error::new(format_args!("MuJoCo cannot simulate this robot: {cause}"));
        let model = &world.model;
        let simulator =
            Simulator::new(locate::library()?, &mjcf::write(scene, &world, start, timestep)?).map_err(refused)?;
        let sensor = |name: &str| simulator.sensor(name).ok_or_else(|| refused(format!("it has no sensor `{name}`")));
        let mut plant = Self {
            model: model.clone(),
            configuration: start.configuration.clone(),
            velocity: vec![0.0; model.dof()],
            kinematics: Kinematics::new(model, &start.configuration),
            diverged: false,
            accelerometer: sensor("imu")?,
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
        for (index, body) in self.model.bodies.iter().enumerate().skip(1) {
            self.positions[BASE + index] = body.multiplier * configuration.joints[body.joint] + body.offset;
            self.rates[BASE - 1 + index] = body.multiplier * velocity[BASE + body.joint];
        }
        self.simulator.set(Part::Positions, &self.positions);
        self.simulator.set(Part::Velocities, &self.rates);
        self.observe();
    }

    /// Advances by one time step.
    pub fn step(&mut self, torques: &[f64], loads: impl Iterator<Item = Load>) {
        let model = &self.model;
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

    /// What a perfect accelerometer felt in the last step, in its link's axes.
    pub fn specific_force(&self) -> Vec3 {
        self.simulator.read::<3>(self.accelerometer).into()
    }

    /// MuJoCo's generalised force for an acceleration in the present state, with no contact.
    pub fn inverse_dynamics(&mut self, acceleration: &[f64]) -> Vec<f64> {
        let (bodies, rotation) = (&self.model.bodies[1..], self.configuration.base.rotation());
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
        self.kinematics.update(&self.model, configuration);
    }
}
