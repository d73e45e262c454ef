//! Plays a scene or a recording to its end, and gives the summary, the trajectory, the recording and the report.

use crate::commands::options::word;
use crate::output::{self, Failure};
use crate::progress::Progress;
use crate::report::{self, Trace};
use crate::trajectory::Trajectory;
use handhold::{Assist, Error, Reason, Retarget, Status};
use handhold_record::{Recorded, Recorder, Replay};
use handhold_runtime::{Ideal, LinkStatus, Operator, Runner, Scripted, Session, Sink, Summary, Tally, Unpaced};
use serde_json::{Map, Value, json};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Outputs {
    /// Write trajectory.csv, report.html and recording.mcap into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace a recording that is already in that folder. Otherwise the new one gets a number
    #[arg(long, requires = "out")]
    force: bool,
    /// Give the stance at this time in the JSON. Repeatable
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    snapshot: Vec<f64>,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

/// An operator whose run has an end.
pub trait Script: Operator {
    /// At the end: what it adds to the JSON, and to the summary in words.
    fn remarks(&self, _session: &Session) -> (Map<String, Value>, Option<String>) {
        Default::default()
    }
}

impl Script for Scripted {}

/// How a command plays.
#[derive(Clone, Copy, Default)]
pub struct Manner {
    pub recording: handhold_record::Options,
    /// Whether the robot is on standard output, so that the summary goes to standard error.
    pub output_is_taken: bool,
}

/// Starts a run.
type Start<'a, S> = &'a dyn Fn() -> Result<(S, Runner), Error>;

/// `baseline` starts the same run without retargeting. It is played only where the gain is shown.
pub fn play<S: Script>(
    (mut script, mut runner): (S, Runner),
    baseline: Option<Start<S>>,
    outputs: &Outputs,
    manner: Manner,
) -> Result<(), Failure> {
    let tally = Tally::new(&runner, script.ticks(), &outputs.snapshot)?;
    let mut files = None;
    if let Some(folder) = &outputs.out {
        if folder.is_file() {
            return Err(Error::new("is a file, but --out takes a folder").in_file(folder).into());
        }
        let path = recording_path(folder, outputs.force)?;
        let recorder =
            Recorder::create(&path, &runner, manner.recording).map_err(|error| Failure::Other(error.to_string()))?;
        files = Some((Some(recorder), Trajectory::create(&folder.join("trajectory.csv"), &runner)?, path));
    }
    let (summary, trace) = match &mut files {
        None if runner.session.link.is_some() => {
            (in_real_time(&mut script, &mut runner, tally, None)?, Trace::new(&runner))
        }
        None => to_the_end(&mut script, &mut runner, tally, false, |_, _| {})?,
        Some((recorder, trajectory, path)) if runner.session.link.is_some() => {
            let summary = in_real_time(&mut script, &mut runner, tally, recorder.take())?;
            // What is slow is done from the recording, once the robot no longer depends on it.
            let mut replay = Replay::open(path)?;
            let mut again = Runner::new(&replay.scene, Box::new(Recorded::open(path, runner.cycle.period())?) as _)?;
            let tally = Tally::new(&again, None, &[])?;
            (summary, into_files(&mut replay, &mut again, tally, None, trajectory)?.1)
        }
        Some((recorder, trajectory, _)) => into_files(&mut script, &mut runner, tally, recorder.as_mut(), trajectory)?,
    };
    let (facts, remark) = script.remarks(&runner);

    let compares =
        summary.retarget != Retarget::None && (files.is_some() || !outputs.json && summary.mean_margin.is_some());
    let without = baseline.filter(|_| compares).map(|baseline| {
        let (mut script, mut runner) = baseline()?;
        let tally = Tally::new(&runner, None, &[])?;
        to_the_end(&mut script, &mut runner, tally, files.is_some(), |_, _| {})
    });
    let without = without.transpose()?;
    let mut lines = describe(&summary, without.as_ref().map(|(summary, _)| summary));
    lines.extend(remark);
    if let Some(((recorder, trajectory, recording), folder)) = files.zip(outputs.out.as_ref()) {
        trajectory.finish()?;
        finish(recorder)?;
        let path = folder.join("report.html");
        output::write(&path, report::html(&runner, &(summary.clone(), trace), without.as_ref()))?;
        lines.push(format!(
            "Wrote    {}, trajectory.csv and {}",
            path.display(),
            recording.file_name().unwrap_or_default().display()
        ));
    } else {
        lines.push("Add --out DIR for the report, the trajectory and a recording.".into());
    }
    lines.extend((!outputs.snapshot.is_empty()).then(|| "Add --json for the snapshots.".into()));
    let mut document = json!(summary);
    document["warnings"] = json!(runner.scene.warnings);
    facts.into_iter().for_each(|(key, fact)| document[key] = fact);
    match (manner.output_is_taken, outputs.json) {
        (false, false) => output::print(lines.join("\n"))?,
        (false, true) => output::print_json(&document)?,
        (true, false) => output::tell(lines.join("\n")),
        (true, true) => output::tell(document),
    }
    match runner.cycle.status() {
        Status::Damping(reason) if summary.link.is_some() && !matches!(reason, Reason::Stopped | Reason::Stopping) => {
            Err(Failure::Other(format!("the robot was damped, because {reason}")))
        }
        _ => Ok(()),
    }
}

fn finish(recorder: Option<Recorder>) -> Result<(), Failure> {
    recorder.map_or(Ok(()), Recorder::finish).map_err(|error| Failure::Other(error.to_string()))
}

/// Plays against a real robot, with only those sinks that never wait. The link is closed before anything else is done.
fn in_real_time(
    script: &mut impl Operator,
    runner: &mut Runner,
    mut tally: Tally,
    mut recorder: Option<Recorder>,
) -> Result<Summary, Failure> {
    let mut record = |session: &Session| recorder.iter_mut().for_each(|recorder| recorder.record(session));
    let ran = runner.run(script, &mut Unpaced, &mut [&mut tally, &mut record]);
    runner.link = Box::new(Ideal);
    ran?;
    finish(recorder).map(|()| tally.finish(runner))
}

fn into_files(
    script: &mut impl Operator,
    runner: &mut Runner,
    tally: Tally,
    mut recorder: Option<&mut Recorder>,
    trajectory: &mut Trajectory,
) -> Result<(Summary, Trace), Failure> {
    let mut written = Ok(());
    let ran = to_the_end(script, runner, tally, true, |session, margin| {
        recorder.iter_mut().for_each(|recorder| recorder.record(session));
        if written.is_ok() {
            written = trajectory.add(session, margin);
        }
    })?;
    written.map(|()| ran)
}

fn to_the_end(
    script: &mut impl Operator,
    runner: &mut Runner,
    mut tally: Tally,
    traced: bool,
    mut watch: impl FnMut(&Session, Option<f64>),
) -> Result<(Summary, Trace), Error> {
    let label =
        if runner.teleop().settings().retarget == Retarget::None { "running without retargeting" } else { "running" };
    let (progress, mut trace) = (Progress::new(label, script.ticks()), Trace::new(runner));
    let mut views = |session: &Session| {
        tally.record(session);
        watch(session, tally.margin);
        if traced {
            trace.add(session, tally.margin);
        }
        progress.add(1);
    };
    runner.run(script, &mut Unpaced, &mut [&mut views])?;
    Ok((tally.finish(runner), trace))
}

fn recording_path(folder: &Path, replace: bool) -> Result<PathBuf, Failure> {
    let first = folder.join("recording.mcap");
    if replace && first.exists() {
        std::fs::remove_file(&first).map_err(|error| Failure::writing(&first, error))?;
    }
    Ok(handhold_record::unused_path(&first))
}

fn describe(summary: &Summary, baseline: Option<&Summary>) -> Vec<String> {
    let Summary { scene, duration, braced_time, tick_us, .. } = summary;
    let (retarget, law) = (word(summary.retarget), word(summary.law));
    let assist =
        if summary.assist == Assist::None { String::new() } else { format!(", assist {}", word(summary.assist)) };
    let mut lines = vec![format!("{scene}: {duration:.1} s, retargeting {retarget}, law {law}{assist}")];
    let is_lost = summary.unbalanced_time > 0.0;
    if is_lost {
        lines.push(format!(
            "Balance  LOST for {:.2} s: the contacts and motors could not hold the CoM",
            summary.unbalanced_time
        ));
    }
    lines.push(match summary.mean_margin.zip(summary.min_margin) {
        Some((mean, least)) => {
            format!(
                "Margin   {:.1} cm on average and {:.1} cm at least, over {braced_time:.1} s braced",
                mean * 100.0,
                least * 100.0
            )
        }
        None => "Margin   no hand was loaded".into(),
    });
    if let Some((with, without)) =
        summary.mean_margin.zip(baseline.and_then(|baseline| baseline.mean_margin)).filter(|_| !is_lost)
    {
        let gain = (with / without - 1.0) * 100.0;
        lines.push(format!("Gain     {gain:+.0}% on the {:.1} cm without retargeting", without * 100.0));
    }
    lines.extend(summary.grasp.map(|grasp| {
        let outcome = match (grasp.success, is_lost) {
            (false, _) => "missed",
            (true, true) => "on target",
            (true, false) => "succeeded",
        };
        format!("Grasp    {outcome}, {:.1} mm and {:.1}° off", grasp.position_error * 1e3, grasp.angle_error_deg)
    }));
    if !summary.steps.is_empty() {
        let landed = summary.steps.iter().filter(|step| step.landed);
        let (count, furthest) = (landed.clone().count(), landed.map(|step| step.position_error).fold(0.0, f64::max));
        lines.push(format!("Steps    {count} of {} landed, {:.1} mm off at most", summary.steps.len(), furthest * 1e3));
    }
    lines.extend(summary.fell.zip(summary.slip).map(|(fell, slip)| {
        format!(
            "Physics  the robot {}; a loaded hand slipped {:.1} mm",
            match (summary.diverged, fell) {
                (Some(true), _) => "could not be simulated: MuJoCo diverged",
                (_, true) => "fell",
                _ => "stayed up",
            },
            slip * 1e3
        )
    }));
    lines.push(format!("Tick     {:.0} µs median, {:.0} µs at the 99th percentile", tick_us.median, tick_us.p99));
    lines.extend(
        summary
            .cycle_us
            .map(|cycle| format!("Cycle    {:.0} µs median, {:.0} µs at the 99th percentile", cycle.median, cycle.p99)),
    );
    lines.extend(summary.link.iter().flat_map(describe_link));
    // Limits and clearances are met in the normal course of things, so they are left to the JSON and the report.
    let unusual = summary.statuses.iter().filter(|status| !matches!(status.code, "at_joint_limit" | "avoiding"));
    lines.extend(unusual.map(|status| format!("{:>6.2} s {}", status.first_time, status.message)));
    lines
}

fn describe_link(link: &LinkStatus) -> Vec<String> {
    let LinkStatus { states, bad_states, longest_gap_ms, period_us, latency_us, .. } = link;
    let heard = format!("States   {states} taken and {bad_states} dropped, at most {longest_gap_ms:.1} ms apart");
    let sent = (period_us.max > 0.0).then(|| {
        let (period, latency) = (period_us.p99, latency_us.p99);
        format!("Commands {period:.0} µs apart and {latency:.0} µs after their state, at the 99th percentile")
    });
    [heard].into_iter().chain(sent).collect()
}
