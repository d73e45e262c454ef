//! Sums up a run, tick by tick, in constant memory. Beside a real robot it solves nothing, and allocates nothing.

use crate::health::LinkStatus;
use crate::object::Grasp;
use crate::session::Session;
use crate::sink::Sink;
use crate::steps::{StepSummary, Steps};
use crate::timing::{Quantiles, Timings};
use handhold::{Analyzer, Assist, Error, Law, Notice, Phase, Retarget, Stance, Status};
use handhold_scene::stance_file::StanceFile;
use serde::Serialize;

/// The kinds of remark that are kept, and the contacts and loads that a snapshot has room for from the start.
const MOST_REMARKS: usize = 1024;
const SNAPSHOT_ROOM: usize = 64;

/// The robot at one time.
#[derive(Clone, Debug, Serialize)]
pub struct Snapshot {
    /// In seconds.
    pub time: f64,
    /// The stance's margin.
    pub margin: Option<f64>,
    /// Ready for `handhold region`.
    pub stance: StanceFile,
}

/// One kind of notice, hold or stop that the run gave.
#[derive(Clone, Debug, Serialize)]
pub struct Remark {
    /// Its name for programs.
    pub code: &'static str,
    /// Its sentence for people.
    pub message: String,
    /// When it first came, in seconds.
    pub first_time: f64,
    /// How long it held in all, in seconds.
    pub duration: f64,
    #[serde(skip)]
    topic: Topic,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Topic {
    Notice(Notice),
    Status(Status),
}

/// What `handhold run --json` prints.
#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    /// The scene's name.
    pub scene: String,
    /// What was retargeted, at the end.
    pub retarget: Retarget,
    /// By which law.
    pub law: Law,
    /// What the robot did by itself, at the end.
    pub assist: Assist,
    /// In seconds.
    pub duration: f64,
    /// The time for which a hand was fully loaded, in seconds.
    pub braced_time: f64,
    /// Over that time. An empty region counts as 0.
    pub mean_margin: Option<f64>,
    /// Over that time.
    pub min_margin: Option<f64>,
    /// Over the whole run.
    pub overall_min_margin: Option<f64>,
    /// The time for which the CoM was outside the region or there was none, in seconds.
    pub unbalanced_time: f64,
    /// The grasp.
    pub grasp: Option<Grasp>,
    /// In order of time.
    pub steps: Vec<StepSummary>,
    /// With physics and handles: the largest force on a grip, in newtons.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grip_force: Option<f64>,
    /// With physics: whether the robot fell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fell: Option<bool>,
    /// With physics: the furthest that a loaded hand slipped, in metres.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slip: Option<f64>,
    /// With physics: whether the simulation broke down, which also counts as a fall.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diverged: Option<bool>,
    /// What the robot was doing at the end, such as `following`, `holding` or `damping`.
    pub status: &'static str,
    /// With a robot: the estimator, the ticks and the controller of one cycle together.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cycle_us: Option<Quantiles>,
    /// With a robot: what one cycle spent on trying braces and steps, after it had sent its command.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ahead_us: Option<Quantiles>,
    /// With a real robot: how its link was doing at the end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub link: Option<LinkStatus>,
    /// One teleoperation tick.
    pub tick_us: Quantiles,
    /// What limited the robot, and what was refused.
    pub statuses: Vec<Remark>,
    /// In order of time.
    pub snapshots: Vec<Snapshot>,
}

/// Watches a session, and makes its summary.
#[derive(Debug)]
pub struct Tally {
    /// The last tick's margin, at the robot's actual stance.
    pub margin: Option<f64>,
    analyzer: Analyzer,
    /// The script's ticks that still need a snapshot, each with room for it, the next one last.
    wanted: Vec<(u64, Stance)>,
    /// Each one's time, margin and stance.
    snapshots: Vec<(f64, Option<f64>, Stance)>,
    statuses: Vec<Remark>,
    steps: Steps,
    timings: Timings,
    cycle_timings: Timings,
    ahead_timings: Timings,
    braced_ticks: u64,
    unbalanced_ticks: u64,
    margin_sum: f64,
    min_margin: Option<f64>,
    overall_min_margin: Option<f64>,
}

impl Tally {
    /// A tally that takes snapshots at these times, which must lie within the run's `ticks` if they are known.
    pub fn new(session: &Session, ticks: Option<u64>, snapshots: &[f64]) -> Result<Self, Error> {
        let period = session.teleop().settings().period;
        let (wanted, timings, cycle_timings, ahead_timings) = Default::default();
        let (margin, braced_ticks, margin_sum, min_margin, overall_min_margin) = Default::default();
        let mut tally = Self {
            margin,
            analyzer: Analyzer::new(&session.scene.robot),
            wanted,
            snapshots: Vec::with_capacity(snapshots.len()),
            statuses: Vec::with_capacity(MOST_REMARKS),
            steps: Steps::new(session),
            timings,
            cycle_timings,
            ahead_timings,
            braced_ticks,
            unbalanced_ticks: 0,
            margin_sum,
            min_margin,
            overall_min_margin,
        };
        for &time in snapshots {
            handhold_robot::check::within(
                "--snapshot",
                time,
                0.0,
                ticks.map_or(1e9, |ticks| (ticks as f64 * period * 1e9).round() / 1e9),
            )?;
            let mut room = session.stance().clone();
            room.contacts.reserve(SNAPSHOT_ROOM);
            room.loads.reserve(SNAPSHOT_ROOM);
            tally.wanted.push(((time / period).round() as u64, room));
        }
        tally.wanted.sort_by_key(|(tick, _)| std::cmp::Reverse(*tick));
        tally.measure(session);
        Ok(tally)
    }

    /// Finds the margin, and takes the snapshots that are due.
    fn measure(&mut self, session: &Session) {
        let state = session.teleop().state();
        let mut solve = || self.analyzer.solve(session.stance()).ok()?.margin();
        self.margin = match session.link {
            Some(_) => session.measured_margin,
            None if session.has_robot() => solve(),
            None => state.margin,
        };
        while let Some((_, mut stance)) = self.wanted.pop_if(|(tick, _)| *tick <= session.script_ticks) {
            stance.copy_from(session.stance());
            self.snapshots.push((state.time, self.margin, stance));
        }
    }

    fn count(&mut self, session: &Session, topic: Topic) {
        let (first_time, duration) = (session.teleop().state().time, session.teleop().settings().period);
        if let Some(known) = self.statuses.iter_mut().find(|remark| remark.topic == topic) {
            return known.duration += duration;
        }
        let code = match topic {
            Topic::Notice(notice) => notice.code(),
            Topic::Status(status @ Status::Ramping) => status.code(),
            Topic::Status(status) => status.reason().map_or(status.code(), |reason| reason.code()),
        };
        if self.statuses.len() < MOST_REMARKS {
            self.statuses.push(Remark { code, message: String::new(), first_time, duration, topic });
        }
    }

    /// The summary.
    pub fn finish(mut self, session: &Session) -> Summary {
        let (settings, scene) = (session.teleop().settings(), &session.scene);
        for remark in &mut self.statuses {
            remark.message = match remark.topic {
                Topic::Notice(notice) => notice.describe(&scene.robot),
                Topic::Status(status) => status.to_string(),
            };
        }
        let snapshots = self.snapshots.iter().map(|&(time, margin, ref stance)| Snapshot {
            time,
            margin,
            stance: StanceFile::new(&scene.file.robot, &scene.robot, stance),
        });
        Summary {
            scene: session.scene.name.clone(),
            retarget: settings.retarget,
            law: settings.law,
            assist: settings.assist,
            duration: session.teleop().state().time,
            braced_time: self.braced_ticks as f64 * settings.period,
            mean_margin: (self.braced_ticks > 0).then(|| self.margin_sum / self.braced_ticks as f64),
            min_margin: self.min_margin,
            overall_min_margin: self.overall_min_margin,
            unbalanced_time: self.unbalanced_ticks as f64 * settings.period,
            grasp: session.grasp,
            steps: self.steps.list,
            grip_force: session
                .truth
                .as_ref()
                .map(|truth| truth.grip_force)
                .filter(|_| !session.scene.setup.handles.is_empty()),
            fell: session.truth.as_ref().map(|truth| truth.fell),
            slip: session.truth.as_ref().map(|truth| truth.slip),
            diverged: session.truth.as_ref().map(|truth| truth.diverged),
            status: session.cycle.status().code(),
            cycle_us: session.has_robot().then(|| self.cycle_timings.quantiles()),
            ahead_us: session.has_robot().then(|| self.ahead_timings.quantiles()),
            link: session.link,
            tick_us: self.timings.quantiles(),
            statuses: self.statuses,
            snapshots: snapshots.collect(),
        }
    }
}

impl Sink for Tally {
    fn record(&mut self, session: &Session) {
        self.measure(session);
        let (margin, state, status) = (self.margin.unwrap_or(0.0), session.teleop().state(), session.cycle.status());
        let lower = |least: Option<f64>| Some(least.unwrap_or(f64::INFINITY).min(margin));
        self.steps.follow(session);
        self.timings.add(session.tick_time);
        if session.starts_cycle() {
            self.cycle_timings.add(session.cycle_time);
            self.ahead_timings.add(session.ahead_time);
        }
        // A real robot hangs from a rope before it balances, and after.
        if session.link.is_none() || status.balances() {
            self.overall_min_margin = lower(self.overall_min_margin);
            self.unbalanced_ticks += u64::from(margin <= 0.0);
        }
        if state.hands.iter().any(|hand| hand.phase == Phase::Loaded) {
            self.braced_ticks += 1;
            self.margin_sum += margin;
            self.min_margin = lower(self.min_margin);
        }
        state.notices.iter().for_each(|&notice| self.count(session, Topic::Notice(notice)));
        if status != Status::Following {
            self.count(session, Topic::Status(status));
        }
    }
}
