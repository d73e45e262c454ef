//! `handhold.Teleop`.

use crate::input::InputKeywords;
use crate::journal::{Assistance, Change, Journal, MOST_TICKS};
use crate::read::{self, Object};
use crate::robot::Robot;
use crate::setup::{SetupKeywords, patches, retargeting};
use crate::state::State;
use crate::{PICKLE_VERSION, check_pickle, raise, write};
use handhold::Error;
use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyTuple, PyType};

/// The teleoperation loop of one humanoid. The robot needs a profile.
///
/// `settings` and `footholds` are dicts with the keys of a scene file; the settings go on top of the profile's.
/// `friction` is that under the feet. `start` is a configuration to start in, such as a measured one; the feet then
/// start where it puts them.
#[pyclass(module = "handhold")]
pub struct Teleop {
    robot: Py<Robot>,
    inner: handhold::Teleop,
    journal: Option<Journal>,
    /// The last tick's.
    assistance: Assistance,
}

impl Teleop {
    fn from_journal(robot: Bound<'_, Robot>, mut journal: Journal) -> PyResult<Self> {
        let model = &robot.get().inner;
        let inner = robot.py().detach(|| journal.replay(model)).map_err(raise)?;
        journal.rows.reserve_exact((MOST_TICKS + 1).saturating_sub(journal.rows.len()));
        Ok(Self { robot: robot.unbind(), inner, assistance: journal.assistance(), journal: Some(journal) })
    }

    fn change(&mut self, change: Change) -> PyResult<()> {
        change.apply(&mut self.inner).map_err(raise)?;
        self.journal.take_if(|journal| !journal.add_change(change));
        Ok(())
    }
}

#[pymethods]
impl Teleop {
    #[new]
    #[pyo3(signature = (
        robot, *, surfaces = None, handles = None, friction = 0.7, footholds = None, settings = None, start = None
    ))]
    fn new(
        robot: Bound<'_, Robot>,
        surfaces: Option<&Object<'_>>,
        handles: Option<&Object<'_>>,
        friction: f64,
        footholds: Option<&Object<'_>>,
        settings: Option<&Object<'_>>,
        start: Option<&Object<'_>>,
    ) -> PyResult<Self> {
        let given =
            SetupKeywords { surfaces, handles, friction, footholds, settings, start }.read(&robot.get().inner)?;
        let journal = Journal { given, changes: Vec::new(), rows: Vec::new() };
        Self::from_journal(robot, journal)
    }

    /// Advances by one period. A hand that is left out goes home, and `com` is an offset from `rest_com`.
    ///
    /// Numbers that are not finite, and jumps, raise nothing: the robot holds, and the state's notices say why.
    /// With `hold`, the robot stops and the other arguments are ignored.
    ///
    /// `walk` is a `Step` or a `Destination` in one tick, a `Stick` or a previewed `Step` in every tick, or `"stop"`.
    ///
    /// `assist` switches assistance to `none`, `com` or `full` from this tick on. While `suggest` is set, `suggestions`
    /// are worked out, for the `object`, which is the hand's target that would grasp it. `accept` braces on the best.
    #[pyo3(signature = (
        *, left = None, right = None, com = None, hold = false, walk = None,
        assist = None, suggest = false, object = None, accept = false
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn tick(
        &mut self,
        left: Option<&Object<'_>>,
        right: Option<&Object<'_>>,
        com: Option<&Object<'_>>,
        hold: bool,
        walk: Option<&Object<'_>>,
        assist: Option<&str>,
        suggest: bool,
        object: Option<&Object<'_>>,
        accept: bool,
    ) -> PyResult<State> {
        let input = InputKeywords { left, right, com, hold, walk, assist, suggest, object, accept }.read()?;
        let assistance = Assistance::of(&input);
        if std::mem::replace(&mut self.assistance, assistance) != assistance {
            self.change(Change::Assistance(assistance))?;
        }
        // The GIL is kept: to get it back from a busy thread would take several periods.
        self.inner.tick(&input);
        self.journal.take_if(|journal| !journal.add_tick(&input));
        Ok(self.state())
    }

    /// The state that the last tick returned, or the first one.
    #[getter]
    fn state(&self) -> State {
        State::of(&self.inner)
    }

    /// Where a brace would help, as far as that is worked out. It is empty unless the last tick had `suggest`.
    #[getter]
    fn suggestions<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        write::suggestions(py, self.inner.suggestions())
    }

    /// The robot.
    #[getter]
    fn robot(&self, py: Python<'_>) -> Py<Robot> {
        self.robot.clone_ref(py)
    }

    /// The time that one tick covers, in seconds.
    #[getter]
    fn period(&self) -> f64 {
        self.inner.settings().period
    }

    /// The CoM at rest.
    #[getter]
    fn rest_com<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        write::array(py, &self.inner.rest_com())
    }

    /// The tip's position and the link's orientation of the `left` or `right` hand, at rest.
    fn home<'py>(&self, py: Python<'py>, side: &str) -> PyResult<Object<'py>> {
        write::pose(py, &self.inner.home(read::side(side).map_err(raise)?))
    }

    /// Replaces the surfaces with up to 64 others. A loaded hand stays where it is.
    fn set_surfaces(&mut self, surfaces: &Object<'_>) -> PyResult<()> {
        self.change(Change::Surfaces(patches(surfaces).map_err(raise)?))
    }

    /// Switches what retargeting may change, or its law. The robot passes smoothly from one to the other.
    #[pyo3(signature = (*, retarget = None, law = None))]
    fn set_retargeting(&mut self, retarget: Option<&str>, law: Option<&str>) -> PyResult<()> {
        let (retarget, law) = retargeting(&self.inner, retarget, law)?;
        self.change(Change::Retargeting(retarget, law))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Object<'py>, Bound<'py, PyTuple>)> {
        let journal = self.journal.as_ref().ok_or_else(|| {
            PyTypeError::new_err(
                "this Teleop has run too long to pickle; pickle its `state`, and pass `start` to a new one",
            )
        })?;
        let text = serde_json::to_string(journal).map_err(|error| raise(Error::at("pickle", error)))?;
        let arguments = (PICKLE_VERSION, self.robot(py), text, write::rows(py, &journal.rows)?);
        Ok((py.get_type::<Self>().getattr("_restore")?, arguments.into_pyobject(py)?))
    }

    #[classmethod]
    fn _restore(
        _class: &Bound<'_, PyType>,
        version: u32,
        robot: Bound<'_, Robot>,
        text: &str,
        rows: PyReadonlyArray2<'_, f64>,
    ) -> PyResult<Self> {
        check_pickle(version)?;
        let mut journal: Journal = handhold_robot::files::parse(text).map_err(raise)?;
        let rows = rows.as_array();
        journal.rows =
            rows.outer_iter().map(|row| std::array::from_fn(|at| row.get(at).map_or(0.0, |&value| value))).collect();
        Self::from_journal(robot, journal)
    }
}
