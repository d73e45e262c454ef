//! A recording's states as columns of numbers, read without playing it again.

use crate::failure::root_cause;
use crate::messages;
use crate::stream::{Messages, parse};
use handhold::{Error, HandState, Pose, Robot};
use serde::Deserialize;
use std::collections::HashMap;
use std::path::Path;

/// A recording has a state in every fiftieth of a second, so one with none for this many seconds is damaged.
const LONGEST_SILENCE: f64 = 200.0;

#[derive(Deserialize)]
struct Posture {
    base: Pose,
    joints: HashMap<String, f64>,
}

#[derive(Deserialize)]
struct Sides<T> {
    left: T,
    right: T,
}

#[derive(Deserialize)]
struct Foot {
    load: f64,
}

#[derive(Deserialize)]
struct StateMessage {
    tick: u64,
    margin: Option<f64>,
    com: [f64; 3],
    hands: Sides<HandState>,
    /// Without it, both feet bear load.
    feet: Option<Sides<Foot>>,
    desired: Posture,
    simulated: Option<Posture>,
}

/// One state. Arrays of two are left, then right.
#[derive(Clone, Debug)]
pub struct Sample {
    /// In seconds from the start of the run.
    pub time: f64,
    /// The robot's own joint positions. Without a robot, the desired ones.
    pub joints: Vec<f64>,
    /// The pose of its root link.
    pub base: Pose,
    /// The joint positions that the loop asked for.
    pub desired_joints: Vec<f64>,
    /// The pose that it asked for.
    pub desired_base: Pose,
    /// The desired CoM.
    pub com: [f64; 3],
    /// The stability margin, unless there was no region.
    pub margin: Option<f64>,
    /// How far each foot's load has ramped, from 0 to 1, and then each hand's.
    pub contacts: [f64; 4],
    /// The hands.
    pub hands: [HandState; 2],
}

/// All the states of a recording.
pub struct Track {
    /// The scene's name.
    pub name: String,
    /// The recorded robot.
    pub robot: Robot,
    /// In the order of time. There is at least one.
    pub samples: Vec<Sample>,
    /// Whether the recording holds a camera's frames.
    pub has_video: bool,
    /// Why the file ended before its index, if it did.
    pub cut_off: Option<String>,
}

impl Track {
    /// Reads a recording. One that is cut off is read up to the cut.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let read = || {
            let mut messages = Messages::open(path)?;
            let (_, scene) = messages.setup()?;
            let period = scene.setup.settings.period;
            let (name, robot) = (scene.name, scene.robot);
            let mut track = Self { name, robot, samples: Vec::new(), has_video: false, cut_off: None };
            while let Ok(Some((topic, data))) =
                messages.next().map_err(|error| track.cut_off = Some(root_cause(&*error)))
            {
                track.has_video |= topic == messages::CAMERA;
                if topic == messages::STATE {
                    track.add(parse(&topic, &data)?, period).map_err(|error| error.under(&topic))?;
                }
            }
            if track.samples.is_empty() {
                Err(Error::new(format_args!("holds no {}", messages::STATE)))
            } else {
                Ok(track)
            }
        };
        read().map_err(|error| error.in_file(path))
    }

    fn add(&mut self, state: StateMessage, period: f64) -> Result<(), Error> {
        let (time, last) = (state.tick as f64 * period, self.samples.last().map_or(0.0, |sample| sample.time));
        if time <= last || time > last + LONGEST_SILENCE {
            return Err(Error::new(format_args!("is damaged: it goes from {last:.3} s to {time:.3} s")));
        }
        let joints = |posture: &Posture| -> Result<Vec<f64>, Error> {
            let missing = |name: &str| Error::new(format_args!("lacks the joint `{name}` at {time:.3} s"));
            let names = self.robot.joints().iter().map(|joint| &joint.name);
            names.map(|name| posture.joints.get(name).copied().ok_or_else(|| missing(name))).collect()
        };
        let (actual, hands) =
            (state.simulated.as_ref().unwrap_or(&state.desired), [state.hands.left, state.hands.right]);
        let [left, right] = state.feet.map_or([1.0; 2], |feet| [feet.left.load, feet.right.load]);
        self.samples.push(Sample {
            time,
            joints: joints(actual)?,
            base: actual.base,
            desired_joints: joints(&state.desired)?,
            desired_base: state.desired.base,
            com: state.com,
            margin: state.margin,
            contacts: [left, right, hands[0].load, hands[1].load],
            hands,
        });
        Ok(())
    }
}
