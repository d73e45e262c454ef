//! `handhold.Cycle`.

use crate::input::InputKeywords;
use crate::read::{self, Object, keyword};
use crate::robot::Robot;
use crate::setup::{SetupKeywords, patches, retargeting, surfaces};
use crate::state::State;
use crate::write::{self, object};
use crate::{drives, raise};
use handhold::{Order, Reason};
use numpy::PyArray1;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

/// A robot's estimator, supervisor, teleoperation loop and controller together.
///
/// Stand the robot in `state.configuration`. Then call `step` once every `period` seconds, which must be a whole number
/// of the settings' periods, and send the command to the drives. The other keywords are those of a `Teleop`.
#[pyclass(module = "handhold")]
pub struct Cycle {
    robot: Py<Robot>,
    inner: handhold::Cycle,
}

#[pymethods]
impl Cycle {
    #[new]
    #[pyo3(signature = (
        robot, *, period = 0.002, surfaces = None, handles = None, friction = 0.7, footholds = None, settings = None,
        start = None
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        robot: Bound<'_, Robot>,
        period: f64,
        surfaces: Option<&Object<'_>>,
        handles: Option<&Object<'_>>,
        friction: f64,
        footholds: Option<&Object<'_>>,
        settings: Option<&Object<'_>>,
        start: Option<&Object<'_>>,
    ) -> PyResult<Self> {
        let model = &robot.get().inner;
        let given = SetupKeywords { surfaces, handles, friction, footholds, settings, start }.read(model)?;
        let inner = robot.py().detach(|| handhold::Cycle::new(model, &given.setup()?, period)).map_err(raise)?;
        Ok(Self { robot: robot.unbind(), inner })
    }

    /// Advances by one period, and returns the command for the drives. The keywords are those of `Teleop.tick`.
    ///
    /// A list of the wrong length raises, and nothing advances. Readings that are stale or make no sense raise nothing:
    /// the command is still safe, and `status` says what the supervisor does about them.
    #[pyo3(signature = (
        observation, *, left = None, right = None, com = None, hold = false, walk = None,
        assist = None, suggest = false, object = None, accept = false
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn step<'py>(
        &mut self,
        observation: &Object<'py>,
        left: Option<&Object<'_>>,
        right: Option<&Object<'_>>,
        com: Option<&Object<'_>>,
        hold: bool,
        walk: Option<&Object<'_>>,
        assist: Option<&str>,
        suggest: bool,
        object: Option<&Object<'_>>,
        accept: bool,
    ) -> PyResult<Object<'py>> {
        let joints = self.robot.get().inner.joints().len();
        let readings = keyword("observation", Some(observation), |value| drives::observation(joints, value))?;
        let input = InputKeywords { left, right, com, hold, walk, assist, suggest, object, accept }.read()?;
        // The GIL is kept: to get it back from a busy thread would take several periods.
        drives::command(observation.py(), self.inner.step(&readings, &input))
    }

    /// From the next step on, holds still and keeps its balance until `resume`.
    fn stop(&mut self) {
        self.inner.order(Order::Stop(Reason::Stopped));
    }

    /// Ends a stop, or a hold that a fault began.
    fn resume(&mut self) {
        self.inner.order(Order::Resume);
    }

    /// Comes to rest, and then takes the targets to mean where the robot is.
    fn reanchor(&mut self) {
        self.inner.order(Order::Reanchor);
    }

    /// From the next step on, lets the drives only damp, for good. A robot that stands free will fall.
    fn damp(&mut self) {
        self.inner.order(Order::Damp(Reason::Stopped));
    }

    /// What the robot is doing, and why.
    #[getter]
    fn status<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let status = self.inner.status();
        object!(py, Status { code: status.code(), reason: status.reason().map(Reason::code), text: status.to_string() })
    }

    /// The desired state, with the planned margin.
    #[getter]
    fn state(&self) -> State {
        State::of(self.inner.teleop())
    }

    /// What the estimator makes of the robot.
    #[getter]
    fn estimate<'py>(&self, py: Python<'py>) -> PyResult<Option<Object<'py>>> {
        self.inner.estimate().map(|estimate| drives::estimate(py, &estimate)).transpose()
    }

    /// The margin where the robot is estimated to be, on the contacts that it feels. Each reading solves a region.
    #[getter]
    fn measured_margin(&mut self) -> Option<f64> {
        self.inner.measured_margin()
    }

    /// Where a brace would help, as far as that is worked out. It is empty unless the last step had `suggest`.
    #[getter]
    fn suggestions<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        write::suggestions(py, self.inner.teleop().suggestions())
    }

    /// The robot.
    #[getter]
    fn robot(&self, py: Python<'_>) -> Py<Robot> {
        self.robot.clone_ref(py)
    }

    /// The time that one step covers, in seconds.
    #[getter]
    fn period(&self) -> f64 {
        self.inner.period()
    }

    /// The CoM at rest.
    #[getter]
    fn rest_com<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        write::array(py, &self.inner.teleop().rest_com())
    }

    /// The tip's position and the link's orientation of the `left` or `right` hand, at rest.
    fn home<'py>(&self, py: Python<'py>, side: &str) -> PyResult<Object<'py>> {
        write::pose(py, &self.inner.teleop().home(read::side(side).map_err(raise)?))
    }

    /// Replaces the surfaces with up to 64 others. A loaded hand stays where it is.
    fn set_surfaces(&mut self, surfaces: &Object<'_>) -> PyResult<()> {
        let surfaces = patches(surfaces).and_then(|patches| self::surfaces(&patches)).map_err(raise)?;
        self.inner.teleop_mut().set_surfaces(&surfaces).map_err(raise)
    }

    /// Switches what retargeting may change, or its law. The robot passes smoothly from one to the other.
    #[pyo3(signature = (*, retarget = None, law = None))]
    fn set_retargeting(&mut self, retarget: Option<&str>, law: Option<&str>) -> PyResult<()> {
        let (retarget, law) = retargeting(self.inner.teleop(), retarget, law)?;
        self.inner.teleop_mut().set_retargeting(retarget, law);
        Ok(())
    }

    fn __reduce__(&self) -> PyResult<()> {
        Err(PyTypeError::new_err(
            "a Cycle follows a live robot, so it does not pickle; pickle its `state` or `estimate`",
        ))
    }
}
