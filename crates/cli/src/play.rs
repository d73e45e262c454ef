//! Plays a scene or a recording to its end, and gives the summary, the trajectory, the recording and the report.

use crate::commands::options::word;
use crate::output::{self, Failure};
use crate::progress::Progress;
use crate::report::{self, Trace};
use crate::trajectory::Trajectory;
use handhold::{Error, Retarget};
use handhold_runtime::record::Recorder;
use handhold_runtime::run::{Summary, Tally};
use handhold_runtime::session::Session;
use serde_json::{Map, Value, json};
use std::path::PathBuf;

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

/// Where the operator's input comes from.
pub trait Script {
    /// How long it is, if that is known.
    fn ticks(&self) -> Option<u64> {
        None
    }

    /// Steps the session by one tick. False at the end.
    fn step(&mut self, session: &mut Session) -> Result<bool, Error>;

    /// At the end: what it adds to the JSON, and to the summary in words.
    fn remarks(&self, _session: &Session) -> (Map<String, Value>, Option<String>) {
        Default::default()
    }
}

/// `baseline` starts the same run without retargeting. It is played only where the gain is shown.
pub fn play<S: Script>(
    (mut script, mut session): (S, Session),
    baseline: impl FnOnce() -> Result<(S, Session), Error>,
    outputs: &Outputs,
) -> Result<(), Failure> {
    let tally = Tally::new(&mut session, script.ticks(), &outputs.snapshot)?;
    let mut files = None;
    if let Some(folder) = &outputs.out {
        if folder.is_file() {
            return Err(Error::new("is a file, but --out takes a folder").in_file(folder).into());
        }
        let path = recording_path(folder, outputs.force)?;
        let recorder = Recorder::create(&path, &session).map_err(|error| Failure::Other(error.to_string()))?;
        files = Some((recorder, Trajectory::create(&folder.join("trajectory.csv"), &session)?, path));
    }
    let (summary, trace) = to_the_end(&mut script, &mut session, tally, files.is_some(), |session, margin| {
        let Some((recorder, trajectory, _)) = &mut files else { return Ok(()) };
        recorder.record(session);
        trajectory.add(session, margin)
    })?;
    let (facts, remark) = script.remarks(&session);

    let compares =
        summary.retarget != Retarget::None && (files.is_some() || !outputs.json && summary.mean_margin.is_some());
    let without = compares.then(|| {
        let (mut script, mut session) = baseline()?;
        to_the_end(&mut script, &mut session, Tally::default(), files.is_some(), |_, _| Ok(()))
    });
    let without = without.transpose()?;
    let mut lines = describe(&summary, without.as_ref().map(|(summary, _)| summary));
    lines.extend(remark);
    if let Some(((recorder, trajectory, recording), folder)) = files.zip(outputs.out.as_ref()) {
        trajectory.finish()?;
        recorder.finish().map_err(|error| Failure::Other(error.to_string()))?;
        let path = folder.join("report.html");
        output::write(&path, report::html(&session, &(summary.clone(), trace), without.as_ref()))?;
        lines.push(format!(
            "Wrote    {}, trajectory.csv and {}",
            path.display(),
            recording.file_name().unwrap_or_default().display()
        ));
    } else {
        lines.push("Add --out DIR for the report, the trajectory and a recording.".into());
    }
    if !outputs.json {
        lines.extend((!outputs.snapshot.is_empty()).then(|| "Add --json for the snapshots.".into()));
        return output::print(lines.join("\n"));
    }
    let mut document = json!(summary);
    document["warnings"] = json!(session.scene.warnings);
    facts.into_iter().for_each(|(key, fact)| document[key] = fact);
    output::print_json(&document)
}

fn to_the_end(
    script: &mut impl Script,
    session: &mut Session,
    mut tally: Tally,
    traced: bool,
    mut watch: impl FnMut(&Session, Option<f64>) -> Result<(), Failure>,
) -> Result<(Summary, Trace), Failure> {
    let label =
        if session.teleop.settings().retarget == Retarget::None { "running without retargeting" } else { "running" };
    let (progress, mut trace) = (Progress::new(label, script.ticks()), Trace::new(session));
    while script.step(session)? {
        let margin = tally.add(session);
        watch(session, margin)?;
        if traced {
            trace.add(session, margin);
        }
        progress.add(1);
    }
    Ok((tally.finish(session), trace))
}

fn recording_path(folder: &std::path::Path, replace: bool) -> Result<PathBuf, Failure> {
    let first = folder.join("recording.mcap");
    if replace && first.exists() {
        std::fs::remove_file(&first).map_err(|error| Failure::writing(&first, error))?;
    }
    Ok(handhold_runtime::record::unused_path(&first))
}

fn describe(summary: &Summary, baseline: Option<&Summary>) -> Vec<String> {
    let Summary { scene, duration, braced_time, tick_us, .. } = summary;
    let (retarget, law) = (word(summary.retarget), word(summary.law));
    let mut lines = vec![format!("{scene}: {duration:.1} s, retargeting {retarget}, law {law}")];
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
    if let Some((with, without)) = summary.mean_margin.zip(baseline.and_then(|baseline| baseline.mean_margin)) {
        let gain = (with / without - 1.0) * 100.0;
        lines.push(format!("Gain     {gain:+.0}% on the {:.1} cm without retargeting", without * 100.0));
    }
    lines.extend(summary.grasp.map(|grasp| {
        let outcome = if grasp.success { "succeeded" } else { "missed" };
        format!("Grasp    {outcome}, {:.1} mm and {:.1}° off", grasp.position_error * 1e3, grasp.angle_error_deg)
    }));
    lines.extend(summary.fell.zip(summary.slip).map(|(fell, slip)| {
        format!(
            "Physics  the robot {}; a loaded hand slipped {:.1} mm",
            if fell { "fell" } else { "stayed up" },
            slip * 1e3
        )
    }));
    lines.push(format!("Tick     {:.0} µs median, {:.0} µs at the 99th percentile", tick_us.median, tick_us.p99));
    // Limits and clearances are met in the normal course of things, so they are left to the JSON and the report.
    let unusual = summary.statuses.iter().filter(|status| !matches!(status.code, "at_joint_limit" | "avoiding"));
    lines.extend(unusual.map(|status| format!("{:>6.2} s {}", status.first_time, status.message)));
    lines
}
