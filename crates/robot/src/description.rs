//! A robot as its files give it: a list of links, each with the joint to its parent.
//!
//! A URDF or an MJCF file is read into this form, and a profile may hold it inline, as the built-in robots and recordings do.

use crate::spatial::{Mat3, Transform, Vec3};
use crate::{Error, check};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// How a link moves on its parent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum JointKind {
    /// Not at all.
    #[default]
    Fixed,
    /// About the axis. With no range, it is continuous.
    Revolute,
    /// Along the axis.
    Prismatic,
}

/// A joint whose position is `multiplier · leader + offset`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mimic {
    /// The leader.
    pub joint: String,
    /// The gear ratio.
    pub multiplier: f64,
    /// The position when the leader is at 0.
    pub offset: f64,
}

/// A solid, in its own frame.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub enum Solid {
    /// Its side lengths.
    Box([f64; 3]),
    /// Its radius and its length along z.
    Cylinder([f64; 2]),
    /// Its radius.
    Sphere(f64),
    /// Its radius along each axis.
    Ellipsoid([f64; 3]),
    /// A file's name as the URDF gives it, and the scale along each axis.
    Mesh(String, [f64; 3]),
}

/// A solid on a link.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shape {
    /// What it is.
    pub solid: Solid,
    /// Its origin in the link's frame.
    #[serde(default)]
    pub xyz: [f64; 3],
    /// Its roll, pitch and yaw in the link's frame.
    #[serde(default)]
    pub rpy: [f64; 3],
    /// Red, green and blue, from 0 to 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub color: Option<[f64; 3]>,
}

impl Shape {
    /// A cylinder with a ball at each end, which makes it a capsule. Any other shape stays as it is.
    pub(crate) fn capped(self) -> Vec<Self> {
        let Solid::Cylinder([radius, length]) = self.solid else { return vec![self] };
        let end = |side: f64| Transform::from_xyz_rpy(self.xyz, self.rpy).point(&(Vec3::z() * side * length)).into();
        let ball = |side: f64| Self { solid: Solid::Sphere(radius), xyz: end(side), rpy: [0.0; 3], color: self.color };
        vec![ball(-0.5), ball(0.5), self]
    }
}

/// What a robot's file holds.
pub(crate) struct Description {
    pub name: String,
    pub links: Vec<LinkSpec>,
    /// By joint, where the file gives one.
    pub rotor_inertias: BTreeMap<String, f64>,
    pub warnings: Vec<String>,
}

/// A link and the joint to its parent. The fields mean what they do in URDF.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LinkSpec {
    /// The link's name.
    pub name: String,
    /// The parent link. The root has none.
    #[serde(skip_serializing_if = "is_default")]
    pub parent: Option<String>,
    /// The joint's name.
    #[serde(skip_serializing_if = "is_default")]
    pub joint: String,
    /// The joint's kind.
    #[serde(skip_serializing_if = "is_default")]
    pub kind: JointKind,
    /// The joint's origin in the parent's frame.
    pub xyz: [f64; 3],
    /// The joint's roll, pitch and yaw in the parent's frame.
    pub rpy: [f64; 3],
    /// The joint's axis in the link's frame.
    pub axis: [f64; 3],
    /// The lowest and highest position.
    #[serde(skip_serializing_if = "is_default")]
    pub range: Option<[f64; 2]>,
    /// The torque or force limit, or 0 for none.
    pub effort: f64,
    /// The speed limit, or 0 for none.
    pub speed: f64,
    /// The joint that this one follows.
    #[serde(skip_serializing_if = "is_default")]
    pub mimic: Option<Mimic>,
    /// The link's mass.
    pub mass: f64,
    /// Its centre of mass.
    pub com: [f64; 3],
    /// `xx, xy, xz, yy, yz, zz` about the centre of mass, in the link's axes.
    pub inertia: [f64; 6],
    /// What it looks like.
    #[serde(skip_serializing_if = "is_default")]
    pub visuals: Vec<Shape>,
    /// What it collides with, by its maker's account.
    #[serde(skip_serializing_if = "is_default")]
    pub collisions: Vec<Shape>,
}

impl LinkSpec {
    /// The link's pose in its parent's frame, with the joint at 0.
    pub fn placement(&self) -> Transform {
        Transform::from_xyz_rpy(self.xyz, self.rpy)
    }

    /// The inertia as a matrix.
    pub fn inertia_matrix(&self) -> Mat3 {
        let [xx, xy, xz, yy, yz, zz] = self.inertia;
        Mat3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz)
    }

    pub(crate) fn set_inertia(&mut self, matrix: &Mat3) {
        self.inertia = [matrix.m11, matrix.m12, matrix.m13, matrix.m22, matrix.m23, matrix.m33];
    }

    /// Whether the joint moves.
    pub fn moves(&self) -> bool {
        self.kind != JointKind::Fixed && self.parent.is_some()
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let of_link = |error: Error| error.under(format_args!("link `{}`", self.name));
        let of_joint = |error: Error| error.under(format_args!("joint `{}`", self.joint));
        check::within("mass", self.mass, 0.0, check::LARGEST).map_err(of_link)?;
        check::finite("com", &self.com).and(check::finite("inertia", &self.inertia)).map_err(of_link)?;
        check::finite("xyz", &self.xyz).and(check::finite("rpy", &self.rpy)).map_err(of_joint)?;
        if !self.moves() {
            return Ok(());
        }
        check::direction("axis", self.axis).map_err(of_joint)?;
        if let Some(mimic) = &self.mimic {
            check::finite("mimic", &[mimic.multiplier, mimic.offset]).map_err(of_joint)?;
        }
        match self.range.unwrap_or_default() {
            [lower, upper] if [lower, upper, self.effort, self.speed].iter().any(|value| value.is_nan()) => {
                Err(of_joint(Error::at("limit", "holds a NaN")))
            }
            [lower, upper] if lower > upper || lower > check::LARGEST || upper < -check::LARGEST => Err(of_joint(
                Error::at("limit", format_args!("no position lies between lower {lower} and upper {upper}")),
            )),
            _ => Ok(()),
        }
    }
}
