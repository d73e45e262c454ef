//! Recordings as a LeRobot data set. `docs/learning.md` describes it.

mod dataset;
mod episode;
mod mp4;
mod staging;
mod statistics;
mod table;
mod video;

use crate::failure::{ExportError, root_cause};
use crate::track::Track;
use dataset::{Dataset, Episode};
use handhold::Error;
use std::path::{Path, PathBuf};

/// A data set's numbers are held in memory until it is written.
const MOST_FRAMES: usize = 2_000_000;
/// Past this many seconds, a timestamp in single precision can be off by more than LeRobot allows.
const LONGEST_EXACT: f64 = 2048.0;

/// How recordings are exported.
#[derive(Clone, Debug)]
pub struct Export {
    /// The frames in a second.
    pub fps: u32,
    /// What the robot does. By default, each recording's scene's name.
    pub task: Option<String>,
    /// Whether to take the camera's frames, where there are any.
    pub video: bool,
}

/// What an export holds.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Exported {
    /// One for each recording.
    pub episodes: usize,
    /// In all.
    pub frames: usize,
    /// Whether the episodes have video.
    pub video: bool,
    /// What was suspect in the recordings.
    pub warnings: Vec<String>,
}

impl Export {
    /// Writes a whole data set into a new or empty folder, or else nothing. It ends early once `stop` says so.
    pub fn write(&self, recordings: &[PathBuf], out: &Path, stop: &dyn Fn() -> bool) -> Result<Exported, ExportError> {
        handhold_robot::check::within("fps", self.fps.into(), 1.0, 1000.0)?;
        let first = recordings.first().ok_or_else(|| Error::new("there is no recording to export"))?.display();
        let (folder, mut warnings) = (staging::Staging::new(out)?, Vec::new());
        let mut set = Dataset { robot: String::new(), fps: self.fps, episodes: Vec::new(), videos: Default::default() };
        for (index, path) in recordings.iter().enumerate() {
            let track = Track::read(path)?;
            let refuse = |cause: String| Err(Error::new(cause).in_file(path).into());
            let (times, has_video) = (episode::times(&track, self.fps), self.video && track.has_video);
            if times.len() == 0 {
                return refuse(format!("is shorter than one frame at {} frames a second", self.fps));
            } else if set.frames() + times.len() > MOST_FRAMES {
                return refuse(format!("takes the data set over the limit of {MOST_FRAMES} frames"));
            }
            let features = episode::features(&track, self.fps).map_err(|error| error.in_file(path))?;
            if index > 0 && features[0].names != set.episodes[0].features[0].names {
                return refuse(format!("is of a robot with other joints than that of {first}; export them apart"));
            } else if index > 0 && has_video != set.videos.size.is_some() {
                return refuse(format!("only one of it and {first} has video; export them apart, or pass --no-video"));
            }
            let times: Vec<f64> = times.collect();
            if has_video {
                let mut movie = mp4::Movie::new(folder.create(&dataset::video_path(index))?)?;
                set.videos.add(path, &times, &mut movie, stop)?;
                movie.finish(set.videos.size.unwrap_or_default(), self.fps)?;
            }
            let (name, duration) = (path.display(), times.len() as f64 / f64::from(self.fps));
            warnings.extend(track.cut_off.map(|cause| {
                format!("{name} is cut off or damaged, and its episode ends after {duration:.2} s: {cause}")
            }));
            warnings.extend((duration > LONGEST_EXACT).then(|| {
                format!("{name} lasts over {LONGEST_EXACT} s, so LeRobot needs a `tolerance_s` above its default")
            }));
            set.robot = track.robot.name().to_owned();
            set.episodes.push(Episode { task: self.task.clone().unwrap_or(track.name), length: times.len(), features });
            if stop() {
                return Err(ExportError::Stopped);
            }
        }
        set.write(&folder).map_err(|error| ExportError::Writing(root_cause(&*error)))?;
        folder.publish()?;
        Ok(Exported { episodes: set.episodes.len(), frames: set.frames(), video: set.videos.size.is_some(), warnings })
    }
}
