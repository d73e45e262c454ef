//! Tells URDF, xacro and MJCF apart by their content, and reads each.

use super::element::Element;
use super::{mjcf, read_text, urdf, xacro};
use crate::Error;
use crate::description::Description;
use serde::de::{Deserialize, Deserializer, Error as _};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The names and values of a xacro file's arguments.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
pub struct Arguments(pub BTreeMap<String, String>);

impl Arguments {
    /// Whether none is given.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// To xacro every value is text, but a file may leave out the quotes around a number or a truth value.
impl<'de> Deserialize<'de> for Arguments {
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        let text = |(name, value)| match value {
            Value::String(text) => Ok((name, text)),
            Value::Number(_) | Value::Bool(_) => Ok((name, value.to_string())),
            _ => Err(D::Error::custom(format_args!("`{name}` must be a string, a number, true or false"))),
        };
        BTreeMap::<String, Value>::deserialize(reader)?.into_iter().map(text).collect::<Result<_, _>>().map(Self)
    }
}

/// Whether a path is meant as a URDF, xacro or MJCF file, and not as a profile.
pub fn is_robot_file(path: &Path) -> bool {
    let extension = path.extension().map(|extension| extension.to_string_lossy().to_lowercase());
    matches!(extension.as_deref(), Some("urdf" | "xacro" | "xml" | "mjcf"))
        || (path.is_file() && read_text(path).is_ok_and(|text| text.trim_start().starts_with('<')))
}

pub(crate) fn read(path: &Path, arguments: &Arguments) -> Result<Description, Error> {
    let root = Element::read(path)?;
    let (root, known) =
        if xacro::is_used(&root) { xacro::expand(&root, &arguments.0)? } else { (root, BTreeSet::new()) };
    let mut description = match &*root.name {
        "robot" => urdf::describe(&root),
        "mujoco" => mjcf::describe(root),
        _ => Err(root.fault("the outer element must be URDF's <robot> or MJCF's <mujoco>")),
    }
    .map_err(|error| error.in_file(path))?;
    for name in arguments.0.keys().filter(|name| !known.contains(*name)) {
        let unknown = Error::unknown("xacro argument", name, known.iter().map(String::as_str));
        description.warnings.push(format!("an argument has no effect: {unknown}"));
    }
    Ok(description)
}
