//! The `<compiler>` settings, and the attributes whose meaning rests on them: angles, orientations and limits.

use crate::files::element::Element;
use crate::spatial::{Mat3, Quat, Transform, Vec3};
use crate::{Error, check};
use nalgebra::{Quaternion, Rotation3};

/// An attribute's finite numbers.
pub(super) fn numbers<const N: usize>(element: &Element, name: &str) -> Result<Option<[f64; N]>, Error> {
    let numbers = element.numbers(name)?;
    check::finite(name, numbers.as_slice().as_flattened()).map_err(|error| element.fault(error))?;
    Ok(numbers)
}

pub(super) fn number(element: &Element, name: &str) -> Result<Option<f64>, Error> {
    Ok(numbers(element, name)?.map(|[number]| number))
}

/// An attribute that is one of some words. The first is its default.
pub(super) fn choice(element: &Element, name: &str, words: &[&'static str]) -> Result<&'static str, Error> {
    let word = element.attribute(name).map_or(words[0], str::trim);
    let unknown = || element.fault(Error::unknown(&format!("`{name}`"), word, words.iter().copied()));
    words.iter().copied().find(|known| *known == word).ok_or_else(unknown)
}

pub(super) fn direction(element: &Element, name: &str, vector: [f64; 3]) -> Result<Vec3, Error> {
    check::direction(name, vector).map_err(|error| element.fault(error))
}

/// The rotation of an attribute that holds a quaternion, w first, of any length.
pub(super) fn quaternion(element: &Element, name: &str) -> Result<Mat3, Error> {
    let [w, x, y, z] = numbers(element, name)?.unwrap_or([1.0, 0.0, 0.0, 0.0]);
    let turn = Quat::try_new(Quaternion::new(w, x, y, z), 1e-14);
    let turn =
        turn.ok_or_else(|| element.fault(format_args!("`{name}` is zero; for no rotation write \"1 0 0 0\"")))?;
    Ok(turn.to_rotation_matrix().into_inner())
}

/// The least rotation that takes z to a unit vector, or else half a turn about x.
pub(super) fn swing_z_to(to: &Vec3) -> Mat3 {
    let across = Vec3::z().cross(to);
    Rotation3::new(across.try_normalize(1e-10).unwrap_or(Vec3::x()) * across.norm().atan2(to.z)).into_inner()
}

pub(super) struct Compiler {
    /// Every `<compiler>` as one, the later over the earlier.
    pub settings: Element,
    /// One unit of angle, in radians.
    pub angle: f64,
    euler_order: String,
    has_auto_limits: bool,
}

impl Compiler {
    pub fn new(root: &Element) -> Result<Self, Error> {
        let mut settings = root.child("compiler").unwrap_or(root).emptied();
        for section in root.children("compiler") {
            section.attribute("assetdir").into_iter().for_each(|folder| settings.set("meshdir", folder.to_owned()));
            section.attributes.iter().for_each(|(name, value)| settings.set(name, value.clone()));
            if settings.attributes.len() > 100 {
                return Err(section.fault("is over the limit of 100 settings"));
            }
        }
        choice(&settings, "coordinate", &["local"])?;
        let is_degrees = choice(&settings, "angle", &["degree", "radian"])? == "degree";
        let euler_order = settings.attribute("eulerseq").unwrap_or("xyz").to_owned();
        if euler_order.len() != 3 || !euler_order.chars().all(|axis| "xyzXYZ".contains(axis)) {
            return Err(settings.fault("`eulerseq` must be three of the letters x, y, z, X, Y and Z"));
        }
        let has_auto_limits = choice(&settings, "autolimits", &["true", "false"])? == "true";
        Ok(Self { settings, angle: if is_degrees { 1f64.to_radians() } else { 1.0 }, euler_order, has_auto_limits })
    }

    /// Whether a setting that is off by default is on.
    pub fn is_on(&self, name: &str) -> Result<bool, Error> {
        Ok(choice(&self.settings, name, &["false", "true"])? == "true")
    }

    /// An element's `pos` and orientation.
    pub fn pose(&self, element: &Element) -> Result<Transform, Error> {
        let about = |axis: Vec3, angle: f64| Rotation3::new(axis * angle * self.angle).into_inner();
        let rotation = if let Some([x, y, z, angle]) = numbers(element, "axisangle")? {
            about(direction(element, "axisangle", [x, y, z])?, angle)
        } else if let Some(angles) = numbers::<3>(element, "euler")? {
            // A small letter turns about the moving axis, and a capital about the fixed one.
            self.euler_order.bytes().zip(angles).fold(Mat3::identity(), |so_far, (letter, angle)| {
                let turn = about(Vec3::ith(usize::from(letter.to_ascii_lowercase() - b'x'), 1.0), angle);
                if letter.is_ascii_lowercase() { so_far * turn } else { turn * so_far }
            })
        } else if let Some([a, b, c, d, e, f]) = numbers(element, "xyaxes")? {
            let x = direction(element, "xyaxes", [a, b, c])?;
            let z = direction(element, "xyaxes", x.cross(&Vec3::new(d, e, f)).into())?;
            Mat3::from_columns(&[x, z.cross(&x), z])
        } else if let Some(axis) = numbers(element, "zaxis")? {
            swing_z_to(&direction(element, "zaxis", axis)?)
        } else {
            quaternion(element, "quat")?
        };
        Ok(Transform { rotation, origin: numbers(element, "pos")?.unwrap_or_default().into() })
    }

    /// A range, if it is in force. `switch` is the attribute that says so, as `limited` does for `range`.
    pub fn limits(&self, element: &Element, name: &str, switch: &str) -> Result<Option<[f64; 2]>, Error> {
        let [lower, upper] = element.numbers(name)?.unwrap_or_default();
        match choice(element, switch, &["auto", "true", "false"])? {
            "false" => Ok(None),
            "auto" if [lower, upper] == [0.0; 2] => Ok(None),
            "auto" if !self.has_auto_limits => {
                Err(element.fault(format_args!("has `{name}` but no `{switch}`, and `autolimits` is off")))
            }
            _ if lower < upper => Ok(Some([lower, upper].map(|end| end.clamp(-f64::MAX, f64::MAX)))),
            _ => Err(element.fault(format_args!("`{name}` must rise, but goes from {lower} to {upper}"))),
        }
    }
}
