//! From the library's values to Python's.

use crate::read::Object;
use handhold::{
    Configuration, Contact, Footfall, Gradient, HandState, Limiter, Load, Pose, Region, Robot, Spot, Stance, StepStage,
    Suggestions, Verdict,
};
use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;

/// Builds one of the dataclasses of `handhold._values`.
macro_rules! object {
    ($py:expr, $class:ident { $($name:ident: $value:expr),* $(,)? }) => {{
        static CLASS: pyo3::sync::PyOnceLock<Py<pyo3::types::PyType>> = pyo3::sync::PyOnceLock::new();
        let fields = pyo3::types::PyDict::new($py);
        $(fields.set_item(pyo3::intern!($py, stringify!($name)), $value)?;)*
        CLASS.import($py, "handhold._values", stringify!($class))?.call((), Some(&fields))
    }};
}
pub(crate) use object;

pub fn array<'py>(py: Python<'py>, numbers: &[f64]) -> Bound<'py, PyArray1<f64>> {
    PyArray1::from_slice(py, numbers)
}

pub fn rows<'py, const N: usize>(py: Python<'py>, rows: &[[f64; N]]) -> PyResult<Bound<'py, PyArray2<f64>>> {
    array(py, rows.as_flattened()).reshape([rows.len(), N])
}

/// A variant's name, as the files spell it.
pub fn word(variant: impl serde::Serialize) -> String {
    serde_json::to_value(variant).ok().and_then(|value| Some(value.as_str()?.to_owned())).unwrap_or_default()
}

pub fn each<'py, T>(
    items: impl IntoIterator<Item = T>,
    write: impl FnMut(T) -> PyResult<Object<'py>>,
) -> PyResult<Vec<Object<'py>>> {
    items.into_iter().map(write).collect()
}

pub fn pose<'py>(py: Python<'py>, pose: &Pose) -> PyResult<Object<'py>> {
    object!(py, Pose { position: array(py, &pose.position), quaternion_xyzw: array(py, &pose.quaternion_xyzw) })
}

pub fn configuration<'py>(py: Python<'py>, value: &Configuration) -> PyResult<Object<'py>> {
    let (position, quaternion) = (array(py, &value.base.position), array(py, &value.base.quaternion_xyzw));
    object!(py, Configuration { position: position, quaternion_xyzw: quaternion, joints: array(py, &value.joints) })
}

pub fn contact<'py>(py: Python<'py>, robot: &Robot, contact: &Contact) -> PyResult<Object<'py>> {
    object!(
        py,
        Contact {
            link: robot.link_name(contact.link),
            point: array(py, &contact.point),
            normal: array(py, &contact.normal),
            friction: contact.friction,
            tangent: contact.tangent.map(|tangent| array(py, &tangent)),
            max_force: contact.max_force,
            grip: contact.grip,
        }
    )
}

pub fn stance<'py>(py: Python<'py>, robot: &Robot, stance: &Stance) -> PyResult<Object<'py>> {
    let load = |Load { link, point, force, .. }: &Load| {
        object!(py, Load { link: robot.link_name(*link), point: array(py, point), force: array(py, force) })
    };
    object!(
        py,
        Stance {
            configuration: configuration(py, &stance.configuration)?,
            contacts: each(&stance.contacts, |each| contact(py, robot, each))?,
            loads: each(&stance.loads, load)?,
            cone_edges: stance.cone_edges,
            actuation: stance.actuation,
            acceleration: array(py, &stance.acceleration),
        }
    )
}

pub fn region<'py>(py: Python<'py>, region: &Region) -> PyResult<Object<'py>> {
    object!(
        py,
        Region {
            outcome: word(region.outcome()),
            vertices: rows(py, region.vertices())?,
            area: region.area(),
            margin: region.margin(),
            nearest_point: region.nearest_point().map(|point| array(py, &point)),
            clipped: region.is_clipped(),
        }
    )
}

pub fn gradient<'py>(py: Python<'py>, gradient: &Gradient) -> PyResult<Object<'py>> {
    object!(
        py,
        Gradient {
            base_linear: array(py, &gradient.configuration()[..3]),
            base_angular: array(py, &gradient.configuration()[3..6]),
            joints: array(py, gradient.joints()),
            contacts: rows(py, gradient.contacts())?,
        }
    )
}

pub fn limiter<'py>(py: Python<'py>, robot: &Robot, limiter: Limiter) -> PyResult<Object<'py>> {
    let (kind, joint, contact) = match limiter {
        Limiter::Torque(joint) => ("torque", Some(&robot.joints()[joint].name), None),
        Limiter::Slip(contact) => ("slip", None, Some(contact)),
        Limiter::Lift(contact) => ("lift", None, Some(contact)),
        Limiter::ForceCap(contact) => ("force_cap", None, Some(contact)),
        Limiter::Grip(contact) => ("grip", None, Some(contact)),
        _ => ("other", None, None),
    };
    object!(py, Limiter { kind: kind, joint: joint, contact: contact })
}

pub fn hand<'py>(py: Python<'py>, hand: &HandState) -> PyResult<Object<'py>> {
    object!(
        py,
        HandState {
            position: array(py, &hand.pose.position),
            quaternion_xyzw: array(py, &hand.pose.quaternion_xyzw),
            shift: array(py, &hand.shift),
            phase: word(hand.phase),
            load: hand.load,
            closed: hand.closed,
            handle: hand.handle,
        }
    )
}

pub fn footfall<'py>(py: Python<'py>, robot: &Robot, footfall: &Footfall) -> PyResult<Object<'py>> {
    let refusal = if let StepStage::Refused(why) = footfall.stage { Some(why) } else { None };
    object!(
        py,
        Footfall {
            number: footfall.number,
            foot: word(footfall.step.foot),
            position: array(py, &footfall.step.position),
            yaw_deg: footfall.step.yaw_deg,
            normal: array(py, &footfall.normal),
            margin: footfall.margin,
            stage: footfall.stage.code(),
            preview: footfall.preview,
            refusal: refusal.map(|why| why.code()),
            refusal_text: refusal.map(|why| why.describe(robot)),
        }
    )
}

pub fn suggestions<'py>(py: Python<'py>, found: &Suggestions) -> PyResult<Object<'py>> {
    let spot = |&Spot { surface, hand, position, reach, margin, .. }: &Spot| {
        object!(
            py,
            Spot { surface: surface, hand: word(hand), position: array(py, &position), reach: reach, margin: margin }
        )
    };
    let hindrance = if let Verdict::OutOfReach(hindrance) = found.verdict { Some(word(hindrance)) } else { None };
    object!(
        py,
        Suggestions {
            goal: found.goal.map(|goal| array(py, &goal)),
            needed: found.needed,
            unbraced: found.unbraced,
            spots: each(&found.spots, spot)?,
            best: found.best,
            verdict: found.verdict.code(),
            hindrance: hindrance,
        }
    )
}
