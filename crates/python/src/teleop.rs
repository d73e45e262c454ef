//! `handhold.Teleop`.

use crate::journal::{Assistance, Change, Journal, MOST_TICKS, Patch, REQUESTS, ROLES, Row};
use crate::read::{self, Object, field, optional, vector};
use crate::robot::Robot;
use crate::state::State;
use crate::{PICKLE_VERSION, check_pickle, raise, write};
use handhold::{Error, Foothold, HandInput, Input, Pose, Side, Surface, Target};
use handhold_robot::check;
use numpy::{PyArray1, PyArray2, PyReadonlyArray2};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyTuple, PyType};
use serde::Deserialize;
use serde::de::value::StrDeserializer;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Footholds {
    left: Foothold,
    right: Foothold,
}

fn choose<T: Copy>(kind: &str, name: &str, choices: &[(&str, T)]) -> Result<T, Error> {
    let found = choices.iter().find(|(known, _)| *known == name).map(|&(_, choice)| choice);
    found.ok_or_else(|| Error::unknown(kind, name, choices.iter().map(|&(known, _)| known)))
}

pub fn side(name: &str) -> PyResult<Side> {
    choose("side", name, &[("left", Side::Left), ("right", Side::Right)]).map_err(raise)
}

fn hand_input(hand: &Object<'_>) -> Result<HandInput, Error> {
    let mut input = HandInput::default();
    let position = field!(hand, "position", optional(vector))?;
    let aims = (field!(hand, "direction", optional(vector))?, field!(hand, "quaternion_xyzw", optional(vector))?);
    input.target = match (position, aims) {
        (None, (None, None)) => Target::Home,
        (Some(position), (Some(direction), None)) => Target::Pointing { position, direction },
        (Some(position), (None, Some(quaternion_xyzw))) => Target::Pose(Pose { position, quaternion_xyzw }),
        _ => return Err(Error::new("give `position` with one of `direction` and `quaternion_xyzw`, or none of them")),
    };
    input.request = field!(hand, "request", optional(|name| choose("request", read::text(name)?, &REQUESTS)))?;
    input.role = field!(hand, "role", |name| choose("role", read::text(name)?, &ROLES))?;
    input.payload = field!(hand, "payload", read::number)?;
    Ok(input)
}

/// A pickle keeps it as JSON, so it must be finite.
fn object_target(object: &Object<'_>) -> Result<Target, Error> {
    let target = hand_input(object)?.target;
    match &target {
        Target::Pointing { position, direction } => {
            check::finite("position", position).and(check::finite("direction", direction))?
        }
        Target::Pose(pose) => pose.validate()?,
        _ => {}
    }
    Ok(target)
}

fn parse<T: for<'a> Deserialize<'a>>(key: &str, word: Option<&str>) -> PyResult<Option<T>> {
    let parsed = word.map(|word| T::deserialize(StrDeserializer::<serde::de::value::Error>::new(word)));
    parsed.transpose().map_err(|error| raise(Error::at(key, error)))
}

fn patches(surfaces: &Object<'_>) -> Result<Vec<Patch>, Error> {
    read::list("surfaces", surfaces, |surface| {
        let corners = surface.getattr("corners").map_err(|_| read::expected("a Surface", surface))?;
        Ok(Patch {
            corners: read::list("corners", &corners, vector)?,
            normal: field!(surface, "normal", vector)?,
            friction: field!(surface, "friction", read::number)?,
        })
    })
}

/// Reads a keyword argument that may be left out.
fn keyword<T: Default>(
    name: &str,
    value: Option<&Object<'_>>,
    read: impl FnOnce(&Object<'_>) -> Result<T, Error>,
) -> PyResult<T> {
    value.map_or_else(|| Ok(T::default()), read).map_err(|error| raise(error.under(name)))
}

/// The corners for `Surface.rectangle`.
#[pyfunction]
pub fn rectangle_corners<'py>(
    center: &Object<'py>,
    normal: &Object<'py>,
    size: &Object<'py>,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let (middle, normal) = (keyword("center", Some(center), vector)?, keyword("normal", Some(normal), vector)?);
    let surface = Surface::rectangle(middle, normal, keyword("size", Some(size), vector)?, 0.0).map_err(raise)?;
    write::rows(center.py(), &surface.corners().collect::<Vec<_>>())
}

/// The teleoperation loop of one humanoid on two planted feet. The robot needs a profile.
///
/// `settings` and `footholds` are dicts with the keys of a scene file. `friction` is that under the feet. `start` is
/// a configuration to start in, such as a measured one; the feet then stay where it puts them.
#[pyclass(module = "handhold")]
pub struct Teleop {
    robot: Py<Robot>,
    pub inner: handhold::Teleop,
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
    #[pyo3(signature = (robot, *, surfaces = None, friction = 0.7, footholds = None, settings = None, start = None))]
    fn new(
        robot: Bound<'_, Robot>,
        surfaces: Option<&Object<'_>>,
        friction: f64,
        footholds: Option<&Object<'_>>,
        settings: Option<&Object<'_>>,
        start: Option<&Object<'_>>,
    ) -> PyResult<Self> {
        let Footholds { left, right } = keyword("footholds", footholds, read::document)?;
        let journal = Journal {
            settings: keyword("settings", settings, read::document)?,
            friction,
            footholds: [left, right],
            surfaces: surfaces.map(patches).transpose().map_err(raise)?.unwrap_or_default(),
            start: keyword("start", start, optional(read::configuration))?,
            changes: Vec::new(),
            rows: Vec::new(),
        };
        Self::from_journal(robot, journal)
    }

    /// Advances by one period. A hand that is left out goes home, and `com` is an offset from `rest_com`.
    ///
    /// Numbers that are not finite, and jumps, raise nothing: the robot holds, and the state's notices say why.
    /// With `hold`, the robot stops and the other arguments are ignored.
    ///
    /// `assist` switches assistance to `none`, `com` or `full` from this tick on. While `suggest` is set, `suggestions`
    /// are worked out, for the `object`, which is the hand's target that would grasp it. `accept` braces on the best.
    #[pyo3(signature = (
        *, left = None, right = None, com = None, hold = false, assist = None, suggest = false, object = None, accept = false
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn tick(
        &mut self,
        left: Option<&Object<'_>>,
        right: Option<&Object<'_>>,
        com: Option<&Object<'_>>,
        hold: bool,
        assist: Option<&str>,
        suggest: bool,
        object: Option<&Object<'_>>,
        accept: bool,
    ) -> PyResult<State> {
        let mut input = Input::default();
        input.hands = [keyword("left", left, hand_input)?, keyword("right", right, hand_input)?];
        (input.com, input.hold) = (keyword("com", com, vector)?, hold);
        let object = keyword("object", object, optional(object_target))?;
        let assistance = Assistance { assist: parse("assist", assist)?, suggest, object, accept };
        if std::mem::replace(&mut self.assistance, assistance) != assistance {
            self.change(Change::Assistance(assistance))?;
        }
        // The GIL is kept: to get it back from a busy thread would take several periods.
        self.inner.tick(&assistance.add_to(input));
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
        write::pose(py, &self.inner.home(self::side(side)?))
    }

    /// Replaces the surfaces with up to 64 others. A loaded hand stays where it is.
    fn set_surfaces(&mut self, surfaces: &Object<'_>) -> PyResult<()> {
        self.change(Change::Surfaces(patches(surfaces).map_err(raise)?))
    }

    /// Switches what retargeting may change, or its law. The robot passes smoothly from one to the other.
    #[pyo3(signature = (*, retarget = None, law = None))]
    fn set_retargeting(&mut self, retarget: Option<&str>, law: Option<&str>) -> PyResult<()> {
        let now = *self.inner.settings();
        self.change(Change::Retargeting(
            parse("retarget", retarget)?.unwrap_or(now.retarget),
            parse("law", law)?.unwrap_or(now.law),
        ))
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
        let rows: &[Row] = rows.as_slice()?.as_chunks().0;
        journal.rows = rows.to_vec();
        Self::from_journal(robot, journal)
    }
}
