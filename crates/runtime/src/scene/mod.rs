//! Scenes: a robot, its surroundings and a scripted operator.

pub mod file;
mod operator;

pub use operator::Operator;

use file::SceneFile;
use handhold::{Error, Robot, Setup, Surface, Teleop};
use handhold_robot::{check, files};
use std::path::{Path, PathBuf};

/// No scene lasts longer than this, in seconds: about eleven days.
const LONGEST: f64 = 1e6;

macro_rules! built_in {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../scenes/", $name, ".toml")))),*] };
}
const BUILT_IN: [(&str, &str); 6] =
    built_in!("g1-wall", "g1-ceiling", "g1-behind", "talos-wall", "talos-ceiling", "talos-behind");

/// The names of the built-in scenes.
pub fn built_in_names() -> [&'static str; 6] {
    BUILT_IN.map(|(name, _)| name)
}

/// A checked scene, with its robot.
#[derive(Clone, Debug)]
pub struct Scene {
    /// The name to show.
    pub name: String,
    /// As it was read, but with the robot's path absolute.
    pub file: SceneFile,
    /// The robot.
    pub robot: Robot,
    /// The file's world and settings, as the library takes them.
    pub setup: Setup,
    /// The scripted operator.
    pub operator: Operator,
    /// What is suspect, but is used as given.
    pub warnings: Vec<String>,
}

impl Scene {
    /// Opens a built-in scene, or else the file at this path.
    pub fn open(name_or_path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = name_or_path.as_ref();
        let mut file: SceneFile = match BUILT_IN.iter().find(|(name, _)| path.as_os_str() == *name) {
            Some((_, text)) => files::parse(text)?,
            None if path.extension().is_none() && !path.exists() => {
                return Err(Error::unknown("built-in scene", &path.to_string_lossy(), built_in_names()));
            }
            None => files::read(path)?,
        };
        let (name, folder) = (path.file_stem().unwrap_or_default().to_string_lossy(), files::folder_of(path));
        let robot = Robot::open_beside(&file.robot, folder).map_err(|error| error.under("robot").in_file(path))?;
        file.robot = robot_source(&file.robot, folder);
        Self::new(&name, file, robot).map_err(|error| error.in_file(path))
    }

    /// A scene for a robot that is already open. The file's `robot` key is not looked at.
    pub fn new(name: &str, file: SceneFile, robot: Robot) -> Result<Self, Error> {
        check::version(file.version, file::VERSION)?;
        check::within("friction", file.friction, 0.0, 100.0)?;
        check::within("duration", file.duration.unwrap_or(0.0), 0.0, LONGEST)?;
        if let Some(object) = &file.object {
            let sound = check::finite("position", &object.position).and(check::within("mass", object.mass, 0.0, 1e3));
            sound.and(check::direction("approach", object.approach)).map_err(|error| error.under("object"))?;
        }
        let mut setup = Setup::default();
        (setup.settings, setup.friction) = (file.settings, file.friction);
        setup.footholds = [file.footholds.left, file.footholds.right];
        for (index, panel) in file.surfaces.iter().enumerate() {
            let surface =
                Surface::rectangle(panel.center, panel.normal, panel.size, panel.friction.unwrap_or(file.friction));
            setup.surfaces.push(surface.map_err(|error| error.under(format_args!("surfaces[{index}]")))?);
        }
        let mut warnings = robot.warnings().to_vec();
        if let Some(start) = &file.start {
            let configuration = setup.start.insert(robot.standing());
            configuration.base = start.base.unwrap_or(configuration.base);
            for (name, &position) in &start.joints {
                let joint = robot.joint(name).map_err(|error| error.under("start.joints"))?;
                configuration.joints[joint] = position;
                warnings.extend(robot.joints()[joint].complaint(position));
            }
        }
        let teleop = Teleop::new(&robot, &setup)?;
        for (index, panel) in file.surfaces.iter().enumerate() {
            if (0..3).map(|axis| panel.normal[axis] * (teleop.rest_com()[axis] - panel.center[axis])).sum::<f64>() < 0.0
            {
                warnings.push(format!(
                    "surfaces[{index}].normal points away from the robot, which can brace only on a surface's front"
                ));
            }
        }
        let operator = Operator::new(&file, &teleop)?;
        Ok(Self { name: name.to_owned(), file, robot, setup, operator, warnings })
    }

    /// The same scene with other settings.
    pub fn with_settings(mut self, change: impl FnOnce(&mut handhold::Settings)) -> Self {
        change(&mut self.file.settings);
        self.setup.settings = self.file.settings;
        self
    }

    /// How many ticks a run of it takes.
    pub fn ticks(&self) -> u64 {
        let last = self.file.operator.iter().map(|keyframe| keyframe.time).fold(0.0, f64::max);
        (self.file.duration.unwrap_or(last + 0.5) / self.setup.settings.period).round() as u64
    }
}

/// A robot's built-in name, or its profile's absolute path.
fn robot_source(given: &Path, folder: &Path) -> PathBuf {
    let path = files::beside(folder, given);
    if path.is_file() { std::path::absolute(&path).unwrap_or(path) } else { given.to_owned() }
}
