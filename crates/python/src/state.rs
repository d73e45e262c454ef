//! `handhold.State`. A tick only copies the library's state; an attribute becomes a Python object when it is read.

use crate::read::Object;
use crate::write::{self, object};
use crate::{PICKLE_VERSION, check_pickle};
use handhold::{Footfall, Notice, Region, Robot, Teleop};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyAttributeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyType};

const ATTRIBUTES: [&str; 15] = [
    "time",
    "configuration",
    "velocity",
    "stance",
    "com",
    "margin",
    "region",
    "sensitivity",
    "mode",
    "left",
    "right",
    "notices",
    "feet",
    "footfall",
    "is_walking",
];

#[expect(clippy::large_enum_variant, reason = "the large variant is the one that every tick makes")]
enum Source {
    Tick { robot: Robot, state: handhold::State, region: Region, footfall: Option<Footfall>, is_walking: bool },
    Pickle(Py<PyDict>),
}

/// The desired state of the robot at the end of one tick. Later ticks do not change it.
#[pyclass(frozen, module = "handhold")]
pub struct State(Source);

impl State {
    pub fn of(teleop: &Teleop) -> Self {
        Self(Source::Tick {
            robot: teleop.robot().clone(),
            state: teleop.state().clone(),
            region: teleop.region().clone(),
            footfall: teleop.footfall(),
            is_walking: teleop.is_walking(),
        })
    }
}

#[pymethods]
impl State {
    fn __getattr__<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Object<'py>> {
        let missing = || PyAttributeError::new_err(format!("a State has no `{name}`, only {}", ATTRIBUTES.join(", ")));
        let (robot, state, region, footfall, is_walking) = match &self.0 {
            Source::Tick { robot, state, region, footfall, is_walking } => (robot, state, region, footfall, is_walking),
            Source::Pickle(values) => return values.bind(py).get_item(name)?.ok_or_else(missing),
        };
        let notice = |notice: &Notice| object!(py, Notice { code: notice.code(), text: notice.describe(robot) });
        match name {
            "time" => state.time.into_bound_py_any(py),
            "configuration" => write::configuration(py, &state.stance.configuration),
            "velocity" => Ok(write::array(py, &state.velocity).into_any()),
            "stance" => write::stance(py, robot, &state.stance),
            "com" => Ok(write::array(py, &state.com).into_any()),
            "margin" => state.margin.into_bound_py_any(py),
            "region" => write::region(py, region),
            "sensitivity" => state.sensitivity.into_bound_py_any(py),
            "mode" => write::word(state.mode).into_bound_py_any(py),
            "left" => write::hand(py, &state.hands[0]),
            "right" => write::hand(py, &state.hands[1]),
            "notices" => write::each(&state.notices, notice)?.into_bound_py_any(py),
            "feet" => Ok(write::rows(py, &[0, 1].map(|foot| state.limbs[foot].pose.position))?.into_any()),
            "footfall" => {
                footfall.map(|footfall| write::footfall(py, robot, &footfall)).transpose()?.into_bound_py_any(py)
            }
            "is_walking" => is_walking.into_bound_py_any(py),
            _ => Err(missing()),
        }
    }

    fn __dir__(&self) -> Vec<&'static str> {
        ATTRIBUTES.to_vec()
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        Ok(format!("<State at {} s: margin {}>", self.__getattr__(py, "time")?, self.__getattr__(py, "margin")?))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Object<'py>, (u32, Bound<'py, PyDict>))> {
        let values = PyDict::new(py);
        ATTRIBUTES.into_iter().try_for_each(|name| values.set_item(name, self.__getattr__(py, name)?))?;
        Ok((py.get_type::<Self>().getattr("_restore")?, (PICKLE_VERSION, values)))
    }

    #[classmethod]
    fn _restore(_class: &Bound<'_, PyType>, version: u32, values: Bound<'_, PyDict>) -> PyResult<Self> {
        check_pickle(version)?;
        if version == 1 {
            values.set_item("feet", values.py().None())?;
            values.set_item("footfall", values.py().None())?;
            values.set_item("is_walking", false)?;
        }
        Ok(Self(Source::Pickle(values.unbind())))
    }
}
