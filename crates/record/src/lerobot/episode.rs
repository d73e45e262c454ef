//! A recording's states at a data set's even rate, as its features.

use crate::track::{Sample, Track};
use handhold::{Error, Pose};

const POSE: [&str; 7] = ["x", "y", "z", "qx", "qy", "qz", "qw"];

/// One column of a data set, with a row for each frame.
#[derive(Clone)]
pub(super) struct Feature {
    pub key: &'static str,
    /// One for each number in a row.
    pub names: Vec<String>,
    pub values: Vec<f32>,
}

/// A moment between two states.
struct Moment<'a> {
    before: &'a Sample,
    after: &'a Sample,
    share: f64,
}

impl<'a> Moment<'a> {
    fn at(samples: &'a [Sample], time: f64) -> Self {
        let next = samples.partition_point(|sample| sample.time <= time + 1e-9);
        let (before, after) = (&samples[next.saturating_sub(1)], &samples[next.min(samples.len() - 1)]);
        let share = if after.time > before.time { (time - before.time) / (after.time - before.time) } else { 0.0 };
        Self { before, after, share: share.max(0.0) }
    }

    fn between(&self, of: impl Fn(&Sample) -> &[f64]) -> Vec<f64> {
        of(self.before).iter().zip(of(self.after)).map(|(from, to)| from + self.share * (to - from)).collect()
    }

    fn pose(&self, of: impl Fn(&Sample) -> &Pose) -> Vec<f64> {
        let (from, to) = (of(self.before).rotation(), of(self.after).rotation());
        let turn = from.try_slerp(&to, self.share, 1e-9).unwrap_or(from);
        [&self.between(|sample| &of(sample).position), turn.coords.as_slice()].concat()
    }

    /// Joint positions, and then whether each hand is closed.
    fn posture(&self, of: impl Fn(&Sample) -> &[f64]) -> Vec<f64> {
        [self.between(of), self.before.hands.map(|hand| f64::from(hand.closed)).to_vec()].concat()
    }

    fn margin(&self) -> Option<f64> {
        self.before.margin.map(|from| from + self.share * (self.after.margin.unwrap_or(from) - from))
    }
}

/// The times of the frames, in the run. The last leaves room for its action.
pub(super) fn times(track: &Track, fps: u32) -> impl ExactSizeIterator<Item = f64> + use<> {
    let (first, last) = (track.samples[0].time, track.samples[track.samples.len() - 1].time);
    let frames = ((last - first) * f64::from(fps) + 1e-6) as usize;
    (0..frames).map(move |frame| first + frame as f64 / f64::from(fps))
}

/// LeRobot takes every key that starts with `observation` or `action` for a policy's input or output.
pub(super) fn features(track: &Track, fps: u32) -> Result<Vec<Feature>, Error> {
    let words = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect::<Vec<_>>();
    let joints = track.robot.joints().iter().map(|joint| joint.name.clone());
    let posture: Vec<String> = joints.chain(words(&["left_hand_closed", "right_hand_closed"])).collect();
    let poses = ["left", "right"].map(|side| POSE.map(|part| format!("{side}_{part}"))).concat();
    let feature = |key, names: Vec<String>, frames_ahead: f64, row: &dyn Fn(Moment) -> Vec<f64>| {
        let moments = times(track, fps).map(|time| Moment::at(&track.samples, time + frames_ahead / f64::from(fps)));
        let values: Vec<f32> = moments.flat_map(row).map(|value| value as f32).collect();
        match values.iter().all(|value| value.is_finite()) {
            true => Ok(Feature { key, names, values }),
            false => Err(Error::new(format_args!("is damaged: its `{key}` would hold a number that is not finite"))),
        }
    };
    let hands = |at: Moment| [0, 1].map(|side| at.pose(|sample| &sample.hands[side].pose)).concat();
    let targets = |at: Moment| [0, 1].map(|side| at.pose(|sample| &sample.hands[side].nominal)).concat();
    let limbs = words(&["left_foot", "right_foot", "left_hand", "right_hand"]);
    [
        feature("observation.state", posture.clone(), 0.0, &|at| at.posture(|sample| &sample.joints)),
        feature("action", posture, 1.0, &|at| at.posture(|sample| &sample.desired_joints)),
        feature("margin", words(&["margin"]), 0.0, &|at| vec![at.margin().unwrap_or_default()]),
        feature("has_region", words(&["has_region"]), 0.0, &|at| vec![f64::from(at.margin().is_some())]),
        feature("contacts", limbs, 0.0, &|at| at.between(|sample| &sample.contacts)),
        feature("base_pose", words(&POSE), 0.0, &|at| at.pose(|sample| &sample.base)),
        feature("com", words(&POSE[..3]), 0.0, &|at| at.between(|sample| &sample.com)),
        feature("hand_poses", poses.clone(), 0.0, &hands),
        feature("hand_targets", poses, 0.0, &targets),
    ]
    .into_iter()
    .collect()
}
