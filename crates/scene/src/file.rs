//! The scene file, key for key. `docs/formats.md` describes it for users.

use crate::flaws::Flaws;
use handhold::{Error, Foothold, Pose, Role, Side, Step, Surface};
use handhold_robot::files;
use handhold_robot::profile::first_version;
use serde::de::{self, Deserializer, MapAccess, Visitor};
use serde::{Deserialize, Serialize, Serializer};
use std::collections::BTreeMap;
use std::path::PathBuf;

pub(crate) const VERSION: u32 = 1;
/// No scene lasts longer than this, in seconds: about eleven days.
pub(crate) const LONGEST: f64 = 1e6;

fn usual_friction() -> f64 {
    handhold::Setup::default().friction
}

/// One of something for each side, either of which may be left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Sides<T: Default> {
    /// The left one.
    pub left: T,
    /// The right one.
    pub right: T,
}

/// A rectangular panel.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Panel {
    /// The name to show.
    #[serde(default)]
    pub name: String,
    /// The middle of its front.
    pub center: [f64; 3],
    /// Out of its front.
    pub normal: [f64; 3],
    /// Its width and height.
    pub size: [f64; 2],
    /// Replaces the scene's friction.
    pub friction: Option<f64>,
}

/// A flat convex surface of any shape.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Polygon {
    /// In order, either way round.
    pub corners: Vec<[f64; 3]>,
    /// Out of its front.
    pub normal: [f64; 3],
    /// Replaces the scene's friction.
    pub friction: Option<f64>,
}

impl Polygon {
    /// As the library takes it.
    pub fn surface(&self, usual_friction: f64) -> Result<Surface, Error> {
        Surface::polygon(&self.corners, self.normal, self.friction.unwrap_or(usual_friction))
    }
}

impl From<&Surface> for Polygon {
    fn from(surface: &Surface) -> Self {
        Self { corners: surface.corners().collect(), normal: surface.normal(), friction: Some(surface.friction()) }
    }
}

/// A cloud to take surfaces from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CloudSource {
    /// PCD, PLY or a 16-bit depth PNG.
    pub file: PathBuf,
    /// The pose of the cloud's axes in the world.
    #[serde(default)]
    pub sensor: Pose,
    /// Where in the world the cloud was seen from. By default, the file's own viewpoint or origin.
    pub viewpoint: Option<[f64; 3]>,
    /// For a PNG in millimetres: `fx`, `fy`, `cx` and `cy`.
    pub intrinsics: Option<[f64; 4]>,
}

/// Where the simulated depth camera is when the robot starts. It rides on the chest.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CameraMount {
    /// From the front of the highest capsule, in world axes.
    pub offset: [f64; 3],
    /// From looking along x. A positive pitch looks down.
    pub rpy_deg: [f64; 3],
}

impl Default for CameraMount {
    fn default() -> Self {
        Self { offset: [0.0; 3], rpy_deg: [0.0, 35.0, 0.0] }
    }
}

/// The thing to fetch.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Object {
    /// Where it is.
    pub position: [f64; 3],
    /// The way that a hand points in a perfect grasp.
    pub approach: [f64; 3],
    /// In kilograms.
    #[serde(default)]
    pub mass: f64,
}

/// A hand's target, away from home.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Place {
    /// Of the tip.
    pub position: [f64; 3],
    /// From the wrist to the tip.
    pub direction: Option<[f64; 3]>,
    /// Of the hand's link.
    pub quaternion_xyzw: Option<[f64; 4]>,
}

/// A place, or `"home"` for none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HandKey(pub Option<Place>);

impl Serialize for HandKey {
    fn serialize<S: Serializer>(&self, writer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Some(place) => place.serialize(writer),
            None => writer.serialize_str("home"),
        }
    }
}

impl<'de> Deserialize<'de> for HandKey {
    // An untagged enum would hide which key of a place is wrong.
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        struct Either;
        impl<'de> Visitor<'de> for Either {
            type Value = HandKey;
            fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.write_str("\"home\", or a table with a position")
            }
            fn visit_str<E: de::Error>(self, word: &str) -> Result<HandKey, E> {
                if word == "home" { Ok(HandKey(None)) } else { Err(E::unknown_variant(word, &["home"])) }
            }
            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<HandKey, A::Error> {
                Place::deserialize(de::value::MapAccessDeserializer::new(map)).map(|place| HandKey(Some(place)))
            }
        }
        reader.deserialize_any(Either)
    }
}

/// What the operator does at one time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Keyframe {
    /// In seconds.
    pub time: f64,
    /// The left hand's target.
    pub left_hand: Option<HandKey>,
    /// The right hand's target.
    pub right_hand: Option<HandKey>,
    /// The CoM's offset.
    pub com: Option<[f64; 3]>,
    /// The hand to load.
    pub load: Option<Side>,
    /// The hand to unload.
    pub unload: Option<Side>,
    /// The hand to close.
    pub close: Option<Side>,
    /// The hand to open.
    pub open: Option<Side>,
    /// A step to begin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<Step>,
    /// A walk to begin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub walk: Option<Destination>,
}

/// Where a walk ends.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Destination {
    /// Of the point between the feet.
    pub position: [f64; 2],
    /// The heading there.
    #[serde(default)]
    pub yaw_deg: f64,
}

/// Something that a hand can close on, and pull.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rail {
    /// The name to show.
    #[serde(default)]
    pub name: String,
    /// Where the tip takes it.
    pub position: [f64; 3],
    /// In newtons.
    pub strength: f64,
}

/// Changes to the standing configuration, to start from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Start {
    /// The root link's pose.
    pub base: Option<Pose>,
    /// Name to position.
    pub joints: BTreeMap<String, f64>,
}

/// A scene file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SceneFile {
    /// The format's version.
    #[serde(default = "first_version", deserialize_with = "files::whole_number")]
    pub version: u32,
    /// A built-in name or a profile's path.
    pub robot: PathBuf,
    /// Of every contact that has none of its own.
    #[serde(default = "usual_friction")]
    pub friction: f64,
    /// Where the feet stand.
    #[serde(default)]
    pub footholds: Sides<Foothold>,
    /// The panels.
    #[serde(default)]
    pub surfaces: Vec<Panel>,
    /// Surfaces of other shapes.
    #[serde(default)]
    pub polygons: Vec<Polygon>,
    /// The handles.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub handles: Vec<Rail>,
    /// Opening the scene turns this into polygons.
    pub cloud: Option<CloudSource>,
    /// The camera of `--perceive`.
    #[serde(default)]
    pub camera: CameraMount,
    /// The thing to fetch.
    pub object: Option<Object>,
    /// The keyframes.
    #[serde(default)]
    pub operator: Vec<Keyframe>,
    /// Which hands may be shifted.
    #[serde(default)]
    pub roles: Sides<Role>,
    /// Where to start, if not at rest.
    pub start: Option<Start>,
    /// In seconds. By default, half a second past the last keyframe, the time that its step is given, or a walk.
    pub duration: Option<f64>,
    /// The settings that replace the profile's and the defaults.
    #[serde(default)]
    pub settings: serde_json::Map<String, serde_json::Value>,
    /// Those of the simulated robot.
    #[serde(default, skip_serializing_if = "Flaws::is_default")]
    pub flaws: Flaws,
}
