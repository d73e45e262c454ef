//! Scenes: a robot, its surroundings and a scripted operator.

use crate::file::{self, Keyframe, LONGEST, SceneFile};
use crate::scale;
use crate::script::Script;
use handhold::{Error, Handle, Robot, Settings, Setup, Surface, Teleop};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Kinematics, check, files};
use std::path::{Path, PathBuf};

/// A scene that ends on a step lasts this much longer, in seconds.
const STEP_TIME: f64 = 8.0;
/// What lies further than this from the robot, in metres, was likely given in other units.
const FURTHEST: f64 = 30.0;

macro_rules! built_in {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../scenes/", $name, ".toml")))),*] };
}
const BUILT_IN: [(&str, &str); 6] =
    built_in!("g1-wall", "g1-ceiling", "g1-behind", "talos-wall", "talos-ceiling", "talos-behind");
/// In these the object cannot be fetched without a brace, a step or a grip.
const FAR: [(&str, &str); 6] = built_in!("g1-far", "g1-table", "g1-step", "g1-rail", "talos-far", "talos-table");

/// The names of the built-in scenes that the studies and the benchmark run.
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
    pub script: Script,
    /// What is suspect, but is used as given.
    pub warnings: Vec<String>,
    /// Those about its cloud, which is read only once.
    pub cloud_warnings: Vec<String>,
}

impl Scene {
    /// Opens a built-in scene, or else the file at this path. A name with no robot in it is the first robot's.
    pub fn open(name_or_path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = name_or_path.as_ref();
        let is_named =
            |name: &str| path.as_os_str() == name || name.split('-').skip(1).any(|kind| path.as_os_str() == kind);
        let mut file: SceneFile = match BUILT_IN.iter().chain(&FAR).find(|(name, _)| is_named(name)) {
            Some((_, text)) => files::parse(text)?,
            None if path.extension().is_none() && !path.exists() => {
                let names = BUILT_IN.iter().chain(&FAR).map(|(name, _)| *name);
                return Err(Error::unknown("built-in scene", &path.to_string_lossy(), names));
            }
            None => files::read(path).map_err(|error| {
                crate::mistaken::mistaken(path, "contacts", "a stance; give it to `handhold region`", error)
            })?,
        };
        let (name, folder) = (path.file_stem().unwrap_or_default().to_string_lossy(), files::folder_of(path));
        let robot = Robot::open_beside(&file.robot, folder).map_err(|error| error.under("robot").in_file(path))?;
        file.robot = robot_source(&file.robot, folder);
        let mut cloud_warnings = Vec::new();
        if let Some(cloud) = file.cloud.take() {
            let polygons = crate::cloud::polygons(&cloud, folder, &file, &robot, &mut cloud_warnings);
            file.polygons.extend(polygons.map_err(|error| error.under("cloud").in_file(path))?);
        }
        Ok(Self::new(&name, file, robot).map_err(|error| error.in_file(path))?.warned(cloud_warnings))
    }

    fn warned(mut self, cloud_warnings: Vec<String>) -> Self {
        self.warnings.extend(cloud_warnings.iter().cloned());
        Self { cloud_warnings, ..self }
    }

    /// The same scene with another robot, built in or from a profile, and scaled to it.
    pub fn for_robot(mut self, name_or_path: &Path) -> Result<Self, Error> {
        let robot = Robot::open(name_or_path)?;
        scale::fit(&mut self.file, &self.robot, &robot)?;
        self.file.robot = robot_source(name_or_path, Path::new(""));
        Ok(Self::new(&self.name, self.file, robot)?.warned(self.cloud_warnings))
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
        (setup.settings, setup.friction) = (Settings::layered(&robot, &file.settings)?, file.friction);
        file.flaws.validate().map_err(|error| error.under("flaws"))?;
        setup.footholds = [file.footholds.left, file.footholds.right];
        setup.handles = file.handles.iter().map(|rail| Handle::new(rail.position, rail.strength)).collect();
        for (index, panel) in file.surfaces.iter().enumerate() {
            let surface =
                Surface::rectangle(panel.center, panel.normal, panel.size, panel.friction.unwrap_or(file.friction));
            setup.surfaces.push(surface.map_err(|error| error.under(format_args!("surfaces[{index}]")))?);
        }
        for (index, polygon) in file.polygons.iter().enumerate() {
            setup
                .surfaces
                .push(polygon.surface(file.friction).map_err(|error| error.under(format_args!("polygons[{index}]")))?);
        }
        check::finite("camera.offset", &file.camera.offset)
            .and(check::finite("camera.rpy_deg", &file.camera.rpy_deg))?;
        let mut warnings = handhold_import::review(&robot);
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
        for index in facing_away(&teleop)? {
            let key = index
                .checked_sub(file.surfaces.len())
                .map_or(format!("surfaces[{index}]"), |index| format!("polygons[{index}]"));
            warnings
                .push(format!("{key}.normal points away from the robot, which can brace only on a surface's front"));
        }
        warnings.extend(far_away(&file, teleop.state().stance.configuration.base.position.into()));
        let (asked, fitting) = (100.0 * setup.settings.min_margin, 100.0 * teleop.state().min_margin);
        if fitting < asked - 0.05 {
            warnings.push(format!(
                "the soles are too small for a margin of {asked:.1} cm, so the CoM is held to {fitting:.1} cm"
            ));
        }
        let script = Script::new(&file, &teleop)?;
        Ok(Self { name: name.to_owned(), file, robot, setup, script, warnings, cloud_warnings: Vec::new() })
    }

    /// The same scene with other settings.
    pub fn with_settings(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(&mut self.setup.settings);
        if let Ok(serde_json::Value::Object(every)) = serde_json::to_value(self.setup.settings) {
            self.file.settings = every;
        }
        self
    }

    /// How many ticks a run of it takes, unless it [waits for a walk](Self::waits_for_walk).
    pub fn ticks(&self) -> u64 {
        let end = |keyframe: &Keyframe| keyframe.time + if keyframe.step.is_some() { STEP_TIME } else { 0.0 };
        let last = self.file.operator.iter().map(end).fold(0.0, f64::max);
        (self.file.duration.unwrap_or(last + 0.5) / self.setup.settings.period).round() as u64
    }

    /// Whether a run goes on until the robot has ended its walk, which takes a time that the file cannot tell.
    pub fn waits_for_walk(&self) -> bool {
        self.file.duration.is_none() && self.file.operator.iter().any(|keyframe| keyframe.walk.is_some())
    }
}

/// A warning that names what lies far from the robot's base.
fn far_away(file: &SceneFile, base: Vec3) -> Option<String> {
    let is_far = |point: &[f64; 3]| (Vec3::from(*point) - base).norm() > FURTHEST;
    let mut keys = Vec::new();
    let mut name = |key: &str, far: &mut dyn Iterator<Item = bool>| {
        keys.extend(far.enumerate().filter(|(_, is_far)| *is_far).map(|(index, _)| format!("{key}[{index}]")));
    };
    name("surfaces", &mut file.surfaces.iter().map(|panel| is_far(&panel.center)));
    name("polygons", &mut file.polygons.iter().map(|polygon| polygon.corners.iter().all(is_far)));
    name("handles", &mut file.handles.iter().map(|rail| is_far(&rail.position)));
    keys.extend(file.object.iter().filter(|object| is_far(&object.position)).map(|_| "object".to_owned()));
    let finding = format!("over {FURTHEST} m from the robot; check that the scene and any cloud are in metres");
    handhold_robot::listed(&finding, &keys)
}

/// The surfaces that have both shoulders and the CoM behind them.
fn facing_away(teleop: &Teleop) -> Result<Vec<usize>, Error> {
    let (model, humanoid) = (teleop.robot().model(), teleop.robot().humanoid()?);
    let kinematics = Kinematics::new(model, &teleop.state().stance.configuration);
    let [left, right] = [0, 1].map(|side| humanoid.shoulder_and_reach(model, &kinematics, side).0);
    let faces_away = |surface: &Surface| {
        let (normal, corner) = (Vec3::from(surface.normal()), Vec3::from(surface.corners().next().unwrap_or_default()));
        [left, right, kinematics.com].iter().all(|point| normal.dot(&(point - corner)) < 0.0)
    };
    Ok(teleop
        .surfaces()
        .iter()
        .enumerate()
        .filter(|(_, surface)| faces_away(surface))
        .map(|(index, _)| index)
        .collect())
}

/// A robot's built-in name, or its profile's absolute path.
fn robot_source(given: &Path, folder: &Path) -> PathBuf {
    let path = files::beside(folder, given);
    if path.is_file() { std::path::absolute(&path).unwrap_or(path) } else { given.to_owned() }
}
