//! `handhold.read_recording`.

use crate::raise;
use crate::read::Object;
use crate::robot::Robot;
use crate::write::object;
use handhold::Pose;
use handhold_record::{Sample, Track};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use std::path::PathBuf;

fn numbers(pose: &Pose) -> Vec<f64> {
    [&pose.position[..], &pose.quaternion_xyzw].concat()
}

/// Reads a recording's states into arrays, without playing it again.
#[pyfunction]
pub fn read_recording(py: Python<'_>, path: PathBuf) -> PyResult<Object<'_>> {
    let Track { name, robot, samples, cut_off, .. } = py.detach(|| Track::read(&path)).map_err(raise)?;
    let column = |shape: &[usize], row: fn(&Sample) -> Vec<f64>| {
        PyArray1::from_iter(py, samples.iter().flat_map(row)).reshape([&[samples.len()][..], shape].concat())
    };
    let (joints, closed) =
        (robot.joints().len(), samples.iter().flat_map(|sample| sample.hands.map(|hand| hand.closed)));
    object!(
        py,
        Recording {
            name: name,
            robot: Robot::from(robot),
            cut_off: cut_off.is_some(),
            time: column(&[], |sample| vec![sample.time])?,
            joints: column(&[joints], |sample| sample.joints.clone())?,
            base: column(&[7], |sample| numbers(&sample.base))?,
            desired_joints: column(&[joints], |sample| sample.desired_joints.clone())?,
            desired_base: column(&[7], |sample| numbers(&sample.desired_base))?,
            com: column(&[3], |sample| sample.com.into())?,
            margin: column(&[], |sample| vec![sample.margin.unwrap_or(f64::NAN)])?,
            contacts: column(&[4], |sample| sample.contacts.into())?,
            hand_poses: column(&[2, 7], |sample| sample.hands.map(|hand| numbers(&hand.pose)).concat())?,
            hand_targets: column(&[2, 7], |sample| sample.hands.map(|hand| numbers(&hand.nominal)).concat())?,
            closed: PyArray1::from_iter(py, closed).reshape([samples.len(), 2])?,
        }
    )
}
