//! The options that several commands share.

use handhold::{Assist, Error, Law, Retarget};
use handhold_link::{Choice, Hands, Kind, Network};
use handhold_scene::{Flaw, Scene};
use std::path::PathBuf;

/// The setting that a word names.
pub fn parse<T: serde::de::DeserializeOwned>(word: &str) -> Result<T, serde_json::Error> {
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
    /// Track the result with a robot in MuJoCo
    #[arg(long)]
    pub physics: bool,
}

#[derive(clap::Args, Clone)]
pub struct SceneOptions {
    /// A scene file, or a built-in scene: g1- or talos-, and then wall, ceiling, behind, far or table
    #[arg(default_value = "g1-wall")]
    pub scene: PathBuf,
    /// Put this robot in the scene, and scale the scene to it. A built-in scene then needs no g1- before it
    #[arg(long, value_name = "PROFILE")]
    pub robot: Option<PathBuf>,
    #[command(flatten)]
    pub variant: Variant,
    /// What the robot does by itself: none, com to place its CoM, or full to brace as well [default: as in the scene]
    #[arg(long, value_parser = parse::<Assist>, value_name = "LEVEL")]
    pub assist: Option<Assist>,
    /// Know only the surfaces that a simulated depth camera finds
    #[arg(long)]
    pub perceive: bool,
    /// The simulated robot's flaws: all, none, or some of drives,delay,mass,encoders,imu,soft,world,payload,shove,
    /// backlash,dropouts,flex. It implies --physics
    #[arg(long, value_name = "LIST")]
    pub flaws: Option<String>,
    /// Scales the flaws [default: 1]
    #[arg(long, allow_negative_numbers = true)]
    pub severity: Option<f64>,
    /// Draws the flaws' sizes, and in a soak the operator [default: 1]
    #[arg(long)]
    pub seed: Option<u64>,
}

/// A link's cycle unless the user gives one, in seconds.
const LINK_PERIOD: f64 = 0.002;

#[derive(clap::Args, Clone)]
pub struct LinkOptions {
    /// The robot: sim, the built-in one in MuJoCo; stdio, any driver on standard input and output; or unitree, a G1
    /// or H1-2 over DDS
    #[arg(long, value_parser = parse::<Kind>)]
    pub link: Option<Kind>,
    /// The link's cycle, a multiple of the tick's [default: 0.002]
    #[arg(long, value_name = "SECONDS", requires = "link", allow_negative_numbers = true)]
    pub period: Option<f64>,
    /// The network interface that a Unitree robot is plugged into
    #[arg(long, value_name = "NAME", required_if_eq("link", "unitree"))]
    interface: Option<String>,
    /// Its DDS domain [default: 0]
    #[arg(long, value_name = "N")]
    domain: Option<u16>,
    /// Only watch it, and create no writer
    #[arg(long)]
    listen: bool,
    /// Open and close its hands: dex3, dex1, inspire-dfx or inspire-ftp
    #[arg(long, value_parser = parse::<Hands>, value_name = "KIND")]
    hands: Option<Hands>,
}

impl LinkOptions {
    /// The robot that these options and the scene's name.
    pub fn choice(&self, options: &SceneOptions, scene: &Scene) -> Result<Choice, Error> {
        let (mut choice, tick) = (options.physics(), scene.setup.settings.period);
        if let Some(kind) = self.link {
            if choice.kind.is_some_and(|simulated| simulated != kind) {
                return Err(Error::new("--physics and --flaws are for the built-in robot, which is --link sim"));
            }
            choice.kind = Some(kind);
            choice.period = self.period.or(Some(tick * (LINK_PERIOD / tick).round().max(1.0)));
        }
        let Self { domain, listen, hands, .. } = *self;
        match self.interface.clone().filter(|_| self.link == Some(Kind::Unitree)) {
            Some(_) if options.perceive => {
                return Err(Error::new("--perceive uses a simulated camera, so it is not for a real robot"));
            }
            Some(interface) => {
                let tell: fn(&str) = |line| crate::output::tell(line);
                choice.network = Network { interface, domain: domain.unwrap_or(0), listen, hands, tell: Some(tell) };
            }
            None if self.interface.is_some() || domain.is_some() || listen || hands.is_some() => {
                return Err(Error::new("--interface, --domain, --listen and --hands are for --link unitree"));
            }
            None => {}
        }
        Ok(choice)
    }
}

impl SceneOptions {
    /// The simulated robot if it was asked for, and else kinematic playback.
    pub fn physics(&self) -> Choice {
        Choice::physics(self.variant.physics || self.flaws.is_some())
    }

    /// Opens the scene with these options, and prints its warnings.
    pub fn open(&self) -> Result<Scene, Error> {
        let scene = Scene::open(&self.scene)?;
        let mut scene = match &self.robot {
            Some(robot) => scene.for_robot(robot)?,
            None => scene,
        };
        let flaws = &mut scene.file.flaws;
        if let Some(list) = &self.flaws {
            flaws.kinds = Flaw::list(list).map_err(|error| error.under("--flaws"))?;
        }
        (flaws.severity, flaws.seed) = (self.severity.unwrap_or(flaws.severity), self.seed.unwrap_or(flaws.seed));
        flaws.validate()?;
        if self.severity.is_some() && flaws.kinds.is_empty() {
            return Err(Error::new("--severity scales the flaws, and there are none; add --flaws all"));
        }
        crate::output::warn(&scene.warnings);
        Ok(scene.with_settings(|settings| {
            settings.retarget = self.variant.retarget.unwrap_or(settings.retarget);
            settings.law = self.variant.law.unwrap_or(settings.law);
            settings.assist = self.assist.unwrap_or(settings.assist);
        }))
    }
}
