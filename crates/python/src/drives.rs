//! What a `Cycle` hears from a robot, makes of it, and sends back.

use crate::read::{self, Object, field, keyword, numbers, optional, vector};
use crate::robot::Robot;
use crate::write::{self, array, object};
use handhold::{Error, Estimate, JointCommand, Observation};
use pyo3::prelude::*;

/// A list's length is checked here. Its numbers are the supervisor's to judge.
pub fn observation(joints: usize, value: &Object<'_>) -> Result<Observation, Error> {
    let by_joint = |value: &Object<'_>| match numbers(value)? {
        values if values.len() == joints => Ok(values),
        values => Err(Error::new(format_args!("expected {joints} numbers, one for each joint, not {}", values.len()))),
    };
    let mut observation = Observation::default();
    observation.positions = field!(value, "positions", by_joint)?;
    observation.rates = field!(value, "rates", by_joint)?;
    observation.torques = field!(value, "torques", by_joint)?;
    observation.gyroscope = field!(value, "gyroscope", vector)?;
    observation.accelerometer = field!(value, "accelerometer", vector)?;
    observation.quaternion_xyzw = field!(value, "quaternion_xyzw", vector)?;
    observation.age = field!(value, "age", read::number)?;
    observation.switches = by_limb(value, "switches", read::flag)?;
    observation.forces = by_limb(value, "forces", vector)?;
    observation.temperatures = field!(value, "temperatures", optional(by_joint))?.unwrap_or_default();
    Ok(observation)
}

fn by_limb<T>(value: &Object<'_>, name: &str, read: impl Fn(&Object<'_>) -> Result<T, Error>) -> Result<Vec<T>, Error> {
    let items = value.getattr(name).map_err(|_| read::expected("an Observation", value))?;
    let items = if items.is_none() { Vec::new() } else { read::list(name, &items, read)? };
    match items.len() {
        0 | 2 | 4 => Ok(items),
        count => Err(Error::at(name, format_args!("expected 2 for the feet, or 4 with the hands, not {count}"))),
    }
}

/// For `Observation.at_rest`.
#[pyfunction]
pub fn observation_at_rest<'py>(robot: &Robot, configuration: &Object<'py>) -> PyResult<Object<'py>> {
    let py = configuration.py();
    let at_rest = |value: &Object<'_>| Observation::at_rest(&robot.inner, &read::configuration(value)?);
    let observation = keyword("configuration", Some(configuration), at_rest)?;
    object!(
        py,
        Observation {
            positions: array(py, &observation.positions),
            rates: array(py, &observation.rates),
            torques: array(py, &observation.torques),
            gyroscope: array(py, &observation.gyroscope),
            accelerometer: array(py, &observation.accelerometer),
            quaternion_xyzw: array(py, &observation.quaternion_xyzw),
        }
    )
}

pub fn command<'py>(py: Python<'py>, command: &JointCommand) -> PyResult<Object<'py>> {
    object!(
        py,
        JointCommand {
            positions: array(py, &command.positions),
            rates: array(py, &command.rates),
            torques: array(py, &command.torques),
            stiffness: array(py, &command.stiffness),
            damping: array(py, &command.damping),
        }
    )
}

pub fn estimate<'py>(py: Python<'py>, estimate: &Estimate<'_>) -> PyResult<Object<'py>> {
    object!(
        py,
        Estimate {
            configuration: write::configuration(py, estimate.configuration)?,
            velocity: array(py, estimate.velocity),
            forces: write::rows(py, &estimate.forces)?,
            bearing: estimate.bearing,
            extra_mass: estimate.extra_mass,
            com_bias: array(py, &estimate.com_bias),
            payloads: array(py, &estimate.payloads),
            imu_tilt: array(py, &estimate.imu_tilt),
            imu_heading: estimate.imu_heading,
        }
    )
}
