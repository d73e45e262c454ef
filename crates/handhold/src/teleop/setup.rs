//! What a teleoperation starts from.

use crate::contact::{Handle, Surface};
use crate::settings::Settings;
use handhold_robot::Configuration;
use serde::{Deserialize, Serialize};

/// Where one foot stands, relative to where it would on a flat floor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Foothold {
    /// In world axes, in metres.
    pub offset: [f64; 3],
    /// Roll, pitch and yaw about the middle of the sole, in degrees.
    pub rpy_deg: [f64; 3],
    /// Replaces [`Setup::friction`] for this foot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub friction: Option<f64>,
}

/// The world and the settings. By default the robot stands at the origin on a flat floor, with nothing to brace on.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Setup {
    /// The settings.
    pub settings: Settings,
    /// The coefficient of friction under the feet.
    pub friction: f64,
    /// Left, then right.
    pub footholds: [Foothold; 2],
    /// Up to 64 surfaces.
    pub surfaces: Vec<Surface>,
    /// Up to 16 handles.
    pub handles: Vec<Handle>,
    /// A configuration to start in, such as a measured one. The feet then stay where it puts them.
    pub start: Option<Configuration>,
}

impl Default for Setup {
    fn default() -> Self {
        let (settings, footholds, surfaces, handles, start) = Default::default();
        Self { settings, friction: 0.7, footholds, surfaces, handles, start }
    }
}
