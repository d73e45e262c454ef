//! The options that several commands share.

use handhold::{Error, Law, Retarget};
use handhold_runtime::scene::Scene;
use std::path::PathBuf;

fn parse<T: serde::de::DeserializeOwned>(word: &str) -> Result<T, serde_json::Error> {
    serde_json::from_value(word.into())
}

/// The word by which files and options name a setting, a mode or a phase.
pub fn word(value: impl serde::Serialize) -> String {
    serde_json::to_value(value).ok().and_then(|value| value.as_str().map(String::from)).unwrap_or_default()
}

/// The path of a plot.
pub fn svg_path(path: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(path);
    let is_svg = path.extension().is_none_or(|extension| extension.eq_ignore_ascii_case("svg"));
    if is_svg { Ok(path) } else { Err("plots are SVG, so end the name with .svg") }
}

#[derive(clap::Args, Clone, Copy)]
pub struct Variant {
    /// What retargeting may change: none, contact, posture or both [default: as in the scene or recording]
    #[arg(long, value_parser = parse::<Retarget>, value_name = "WHAT")]
    pub retarget: Option<Retarget>,
    /// How it chooses its changes: maximin or paper [default: as in the scene or recording]
    #[arg(long, value_parser = parse::<Law>)]
    pub law: Option<Law>,
    /// Track the result with a torque-controlled robot in MuJoCo
    #[arg(long)]
    pub physics: bool,
}

#[derive(clap::Args, Clone)]
pub struct SceneOptions {
    /// A scene file, or g1-wall, g1-ceiling, g1-behind, talos-wall, talos-ceiling or talos-behind
    #[arg(default_value = "g1-wall")]
    pub scene: PathBuf,
    /// Put this robot in the scene, and scale the scene to it. The scene can then be just wall, ceiling or behind
    #[arg(long, value_name = "PROFILE")]
    pub robot: Option<PathBuf>,
    #[command(flatten)]
    pub variant: Variant,
    /// Know only the surfaces that a simulated depth camera finds
    #[arg(long)]
    pub perceive: bool,
}

impl SceneOptions {
    /// Opens the scene with these options, and prints its warnings.
    pub fn open(&self) -> Result<Scene, Error> {
        let scene = Scene::open(&self.scene)?;
        let scene = match &self.robot {
            Some(robot) => scene.for_robot(robot)?,
            None => scene,
        };
        crate::output::warn(&scene.warnings);
        Ok(scene.with_settings(|settings| {
            settings.retarget = self.variant.retarget.unwrap_or(settings.retarget);
            settings.law = self.variant.law.unwrap_or(settings.law);
        }))
    }
}
