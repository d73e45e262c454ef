//! Sums up a run, tick by tick, in constant memory.

use crate::scene::Scene;
use crate::session::{Grasp, Session};
use crate::stance_file::StanceFile;
use crate::timing::{Quantiles, Timings};
use handhold::{Error, Law, Notice, Phase, Retarget};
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

/// One kind of notice that the run gave.
#[derive(Clone, Debug, Serialize)]
pub struct Status {
    /// Its name for programs.
    pub code: &'static str,
    /// Its sentence for people.
    pub message: String,
    /// When it first came, in seconds.
    pub first_time: f64,
    /// How long it held in all, in seconds.
    pub duration: f64,
    #[serde(skip)]
    notice: Notice,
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
    /// One teleoperation tick.
    pub tick_us: Quantiles,
    /// What limited the robot, and what was refused.
    pub statuses: Vec<Status>,
    /// In order of time.
    pub snapshots: Vec<Snapshot>,
}

/// Watches a session, and makes its summary.
#[derive(Debug, Default)]
pub struct Tally {
    /// The ticks that still need a snapshot, the next one last.
    wanted: Vec<u64>,
    snapshots: Vec<Snapshot>,
    statuses: Vec<Status>,
    timings: Timings,
    braced_ticks: u64,
    margin_sum: f64,
    min_margin: Option<f64>,
    overall_min_margin: Option<f64>,
}

impl Tally {
    /// A tally that takes snapshots at these times, which must lie within the run's `ticks` if they are known.
    pub fn new(session: &mut Session, ticks: Option<u64>, snapshots: &[f64]) -> Result<Self, Error> {
        let period = session.teleop.settings().period;
        let mut tally = Self::default();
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
        tally.take_snapshots(session);
        Ok(tally)
    }

    /// Counts the tick that has just run. Returns its margin.
    pub fn add(&mut self, session: &mut Session) -> Option<f64> {
        let (margin, period, state) = (session.margin(), session.teleop.settings().period, session.teleop.state());
        let lower = |least: Option<f64>| Some(least.unwrap_or(f64::INFINITY).min(margin.unwrap_or(0.0)));
        self.timings.add(session.tick_time);
        self.overall_min_margin = lower(self.overall_min_margin);
        if state.hands.iter().any(|hand| hand.phase == Phase::Loaded) {
            self.braced_ticks += 1;
            self.margin_sum += margin.unwrap_or(0.0);
            self.min_margin = lower(self.min_margin);
        }
        for &notice in &state.notices {
            match self.statuses.iter_mut().find(|status| status.notice == notice) {
                Some(status) => status.duration += period,
                None => self.statuses.push(Status {
                    code: notice.code(),
                    message: notice.describe(&session.scene.robot),
                    first_time: state.time,
                    duration: period,
                    notice,
                }),
            }
        }
        self.take_snapshots(session);
        margin
    }

    fn take_snapshots(&mut self, session: &mut Session) {
        while self.wanted.pop_if(|tick| *tick <= session.ticks).is_some() {
            let stance = StanceFile::new(&session.scene.file.robot, &session.scene.robot, session.stance());
            self.snapshots.push(Snapshot { time: session.teleop.state().time, margin: session.margin(), stance });
        }
    }

    /// The summary.
    pub fn finish(self, session: &Session) -> Summary {
        let settings = session.teleop.settings();
        Summary {
            scene: session.scene.name.clone(),
            retarget: settings.retarget,
            law: settings.law,
            duration: session.teleop.state().time,
            braced_time: self.braced_ticks as f64 * settings.period,
            mean_margin: (self.braced_ticks > 0).then(|| self.margin_sum / self.braced_ticks as f64),
            min_margin: self.min_margin,
            overall_min_margin: self.overall_min_margin,
            grasp: session.grasp,
            fell: session.physics.as_ref().map(|physics| physics.fell()),
            slip: session.physics.as_ref().map(|physics| physics.slip()),
            tick_us: self.timings.quantiles(),
            statuses: self.statuses,
            snapshots: self.snapshots,
        }
    }
}

/// Runs a scene with its own operator, and calls `watch` after each tick.
pub fn run(scene: &Scene, physics: bool, mut watch: impl FnMut(&Session)) -> Result<Summary, Error> {
    let (mut session, mut tally) = (Session::new(scene, physics)?, Tally::default());
    for tick in 0..scene.ticks() {
        session.step(&scene.operator.input(tick));
        tally.add(&mut session);
        watch(&session);
    }
    Ok(tally.finish(&session))
}
