//! From Python's values to the library's, with errors that name the place.

use crate::raise;
use handhold::{Configuration, Contact, Error, Load, Pose, Robot, Side, Stance};
use numpy::{PyArray1, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use serde::de::DeserializeOwned;
use serde::de::value::StrDeserializer;

pub type Object<'py> = Bound<'py, PyAny>;

/// Reads an attribute with one of the functions below.
macro_rules! field {
    ($object:expr, $name:literal, $read:expr) => {
        $crate::read::attribute($object, pyo3::intern!($object.py(), $name), $read)
    };
}
pub(crate) use field;

pub fn attribute<T>(
    object: &Object<'_>,
    name: &Bound<'_, PyString>,
    read: impl FnOnce(&Object<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let value = object.getattr(name).map_err(|_| expected(&format!("an object with `{name}`"), object))?;
    read(&value).map_err(|error| error.under(name))
}

/// An attribute that a caller's own class need not have.
fn if_present<T: Default>(
    object: &Object<'_>,
    name: &Bound<'_, PyString>,
    read: impl FnOnce(&Object<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    object.getattr(name).map_or_else(|_| Ok(T::default()), |value| read(&value).map_err(|error| error.under(name)))
}

pub fn expected(what: &str, found: &Object<'_>) -> Error {
    let shown: String = format!("{found:?}").chars().take(80).collect();
    Error::new(format_args!("expected {what}, not {shown}"))
}

pub fn number(value: &Object<'_>) -> Result<f64, Error> {
    value.extract().map_err(|_| expected("a number", value))
}

pub fn count(value: &Object<'_>) -> Result<usize, Error> {
    value.extract().map_err(|_| expected("a whole number", value))
}

pub fn flag(value: &Object<'_>) -> Result<bool, Error> {
    value.extract().map_err(|_| expected("True or False", value))
}

pub fn text<'a>(value: &'a Object<'_>) -> Result<&'a str, Error> {
    value.cast::<PyString>().ok().and_then(|text| text.to_str().ok()).ok_or_else(|| expected("a string", value))
}

pub fn vector<const N: usize>(value: &Object<'_>) -> Result<[f64; N], Error> {
    match value.cast::<PyArray1<f64>>() {
        Ok(array) if array.len() == N && array.is_aligned() => {
            Ok(std::array::from_fn(|index| array.get_owned(index).unwrap_or(f64::NAN)))
        }
        _ => value.extract().map_err(|_| expected(&format!("{N} numbers"), value)),
    }
}

pub fn numbers(value: &Object<'_>) -> Result<Vec<f64>, Error> {
    let whole = value.cast::<PyArray1<f64>>().ok().and_then(|array| array.to_vec().ok());
    whole.or_else(|| value.extract().ok()).ok_or_else(|| expected("a sequence of numbers", value))
}

pub fn optional<T>(read: impl Fn(&Object<'_>) -> Result<T, Error>) -> impl Fn(&Object<'_>) -> Result<Option<T>, Error> {
    move |value| (!value.is_none()).then(|| read(value)).transpose()
}

pub fn choose<T: Copy>(kind: &str, name: &str, choices: &[(&str, T)]) -> Result<T, Error> {
    let found = choices.iter().find(|(known, _)| *known == name).map(|&(_, choice)| choice);
    found.ok_or_else(|| Error::unknown(kind, name, choices.iter().map(|&(known, _)| known)))
}

pub fn side(name: &str) -> Result<Side, Error> {
    choose("side", name, &[("left", Side::Left), ("right", Side::Right)])
}

/// Reads a keyword argument that names a variant, as the files spell it.
pub fn parse<T: DeserializeOwned>(key: &str, word: Option<&str>) -> PyResult<Option<T>> {
    let parsed = word.map(|word| T::deserialize(StrDeserializer::<serde::de::value::Error>::new(word)));
    parsed.transpose().map_err(|error| raise(Error::at(key, error)))
}

/// Reads a keyword argument that may be left out.
pub fn keyword<T: Default>(
    name: &str,
    value: Option<&Object<'_>>,
    read: impl FnOnce(&Object<'_>) -> Result<T, Error>,
) -> PyResult<T> {
    value.map_or_else(|| Ok(T::default()), read).map_err(|error| raise(error.under(name)))
}

/// Reads each item of the sequence called `name`.
pub fn list<T>(
    name: &str,
    value: &Object<'_>,
    read: impl Fn(&Object<'_>) -> Result<T, Error>,
) -> Result<Vec<T>, Error> {
    let items: Vec<Object<'_>> = value.extract().map_err(|_| expected("a sequence", value).under(name))?;
    let read = |(index, item)| read(item).map_err(|error| error.under(format_args!("{name}[{index}]")));
    items.iter().enumerate().map(read).collect()
}

/// Reads dictionaries, lists and strings as a scene file would hold them.
pub fn document<T: DeserializeOwned>(value: &Object<'_>) -> Result<T, Error> {
    let py = value.py();
    let encode = || -> PyResult<String> {
        let options = PyDict::new(py);
        options.set_item("default", py.import("operator")?.call_method1("methodcaller", ("tolist",))?)?;
        options.set_item("allow_nan", false)?;
        py.import("json")?.call_method("dumps", (value,), Some(&options))?.extract()
    };
    let json = encode().ok().filter(|json| json.starts_with('{'));
    let json = json.ok_or_else(|| expected("a dict of strings and finite numbers", value))?;
    // The user wrote no file, so the line's number would only mislead.
    handhold_robot::files::parse(&json).map_err(|error| Error::new(error.to_string().trim_start_matches("line 1, ")))
}

pub fn configuration(value: &Object<'_>) -> Result<Configuration, Error> {
    let position = field!(value, "position", vector)?;
    let quaternion_xyzw = field!(value, "quaternion_xyzw", vector)?;
    Ok(Configuration::new(Pose { position, quaternion_xyzw }, field!(value, "joints", numbers)?))
}

pub fn contacts(robot: &Robot, value: &Object<'_>) -> Result<Vec<Contact>, Error> {
    list("contacts", value, |value| {
        let link = field!(value, "link", |name| robot.link(text(name)?))?;
        let (point, normal) = (field!(value, "point", vector)?, field!(value, "normal", vector)?);
        let mut contact = Contact::new(link, point, normal, field!(value, "friction", number)?);
        contact.tangent = field!(value, "tangent", optional(vector))?;
        contact.max_force = field!(value, "max_force", optional(number))?;
        contact.grip = if_present(value, pyo3::intern!(value.py(), "grip"), optional(number))?;
        Ok(contact)
    })
}

pub fn loads(robot: &Robot, value: &Object<'_>) -> Result<Vec<Load>, Error> {
    list("loads", value, |value| {
        let link = field!(value, "link", |name| robot.link(text(name)?))?;
        Ok(Load::new(link, field!(value, "point", vector)?, field!(value, "force", vector)?))
    })
}

pub fn stance(robot: &Robot, value: &Object<'_>) -> Result<Stance, Error> {
    let part = |name: &str| value.getattr(name).map_err(|_| expected("a Stance", value));
    let contacts = contacts(robot, &part("contacts")?)?;
    let mut stance = Stance::new(field!(value, "configuration", configuration)?, contacts);
    stance.loads = loads(robot, &part("loads")?)?;
    (stance.cone_edges, stance.actuation) = (field!(value, "cone_edges", count)?, field!(value, "actuation", flag)?);
    stance.acceleration = if_present(value, pyo3::intern!(value.py(), "acceleration"), vector)?;
    Ok(stance)
}
