//! Sums up a run, tick by tick, in constant memory.

use crate::object::Grasp;
use crate::session::Session;
use crate::sink::Sink;
use crate::timing::{Quantiles, Timings};
use handhold::{Analyzer, Error, Law, Notice, Phase, Retarget, Status};
use handhold_scene::stance_file::StanceFile;
use serde::Serialize;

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
    /// The grasp.
    pub grasp: Option<Grasp>,
    /// With physics: whether the robot fell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fell: Option<bool>,
    /// With physics: the furthest that a loaded hand slipped, in metres.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slip: Option<f64>,
    /// With physics: whether the simulation broke down, which also counts as a fall.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diverged: Option<bool>,
    /// What the robot was doing at the end: `following`, `holding` or `damping`.
    pub status: &'static str,
    /// With a robot: the estimator, the ticks and the controller of one cycle together.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cycle_us: Option<Quantiles>,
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
    /// The ticks that still need a snapshot, the next one last.
    wanted: Vec<u64>,
    snapshots: Vec<Snapshot>,
    statuses: Vec<Remark>,
    timings: Timings,
    cycle_timings: Timings,
    braced_ticks: u64,
    margin_sum: f64,
    min_margin: Option<f64>,
    overall_min_margin: Option<f64>,
}

impl Tally {
    /// A tally that takes snapshots at these times, which must lie within the run's `ticks` if they are known.
    pub fn new(session: &Session, ticks: Option<u64>, snapshots: &[f64]) -> Result<Self, Error> {
        let period = session.teleop().settings().period;
        let (wanted, statuses, timings, cycle_timings) = Default::default();
        let (margin, braced_ticks, margin_sum, min_margin, overall_min_margin) = Default::default();
        let mut tally = Self {
            margin,
            analyzer: Analyzer::new(&session.scene.robot),
            wanted,
            snapshots: Vec::new(),
            statuses,
            timings,
            cycle_timings,
            braced_ticks,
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
            tally.wanted.push((time / period).round() as u64);
        }
        tally.wanted.sort_by(|a, b| b.cmp(a));
        tally.measure(session);
        Ok(tally)
    }

    /// Finds the margin, and takes the snapshots that are due.
    fn measure(&mut self, session: &Session) {
        let state = session.teleop().state();
        let mut solve = || self.analyzer.solve(session.stance()).ok()?.margin();
        self.margin = if session.has_robot() { solve() } else { state.margin };
        while self.wanted.pop_if(|tick| *tick <= session.ticks).is_some() {
            let stance = StanceFile::new(&session.scene.file.robot, &session.scene.robot, session.stance());
            self.snapshots.push(Snapshot { time: state.time, margin: self.margin, stance });
        }
    }

    fn count(&mut self, session: &Session, topic: Topic) {
        let (first_time, duration) = (session.teleop().state().time, session.teleop().settings().period);
        if let Some(known) = self.statuses.iter_mut().find(|remark| remark.topic == topic) {
            return known.duration += duration;
        }
        let (code, message) = match topic {
            Topic::Notice(notice) => (notice.code(), notice.describe(&session.scene.robot)),
            Topic::Status(status) => {
                (status.reason().map_or(status.code(), |reason| reason.code()), status.to_string())
            }
        };
        self.statuses.push(Remark { code, message, first_time, duration, topic });
    }

    /// The summary.
    pub fn finish(self, session: &Session) -> Summary {
        let settings = session.teleop().settings();
        Summary {
            scene: session.scene.name.clone(),
            retarget: settings.retarget,
            law: settings.law,
            duration: session.teleop().state().time,
            braced_time: self.braced_ticks as f64 * settings.period,
            mean_margin: (self.braced_ticks > 0).then(|| self.margin_sum / self.braced_ticks as f64),
            min_margin: self.min_margin,
            overall_min_margin: self.overall_min_margin,
            grasp: session.grasp,
            fell: session.truth.as_ref().map(|truth| truth.fell),
            slip: session.truth.as_ref().map(|truth| truth.slip),
            diverged: session.truth.as_ref().map(|truth| truth.diverged),
            status: session.cycle.status().code(),
            cycle_us: session.has_robot().then(|| self.cycle_timings.quantiles()),
            tick_us: self.timings.quantiles(),
            statuses: self.statuses,
            snapshots: self.snapshots,
        }
    }
}

impl Sink for Tally {
    fn record(&mut self, session: &Session) {
        self.measure(session);
        let (margin, state, status) = (self.margin.unwrap_or(0.0), session.teleop().state(), session.cycle.status());
        let lower = |least: Option<f64>| Some(least.unwrap_or(f64::INFINITY).min(margin));
        self.timings.add(session.tick_time);
        if session.starts_cycle() {
            self.cycle_timings.add(session.cycle_time);
        }
        self.overall_min_margin = lower(self.overall_min_margin);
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
