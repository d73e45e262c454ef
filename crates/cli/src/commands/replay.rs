//! `handhold replay`.

use super::options::Variant;
use crate::output::{self, Failure};
use crate::play::{self, Manner, Outputs, Script};
use handhold::{Error, Retarget};
use handhold_link::Choice;
use handhold_record::{Recorded, Replay};
use handhold_runtime::{Runner, Session};
use serde_json::{Map, Value};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// An MCAP file from `run --out`, `drive --out`, `teleop --record` or `ros2 --record`
    recording: PathBuf,
    #[command(flatten)]
    variant: Variant,
    #[command(flatten)]
    outputs: Outputs,
}

impl Script for Replay {
    fn remarks(&self, session: &Session) -> (Map<String, Value>, Option<String>) {
        let time = session.teleop().state().time;
        if let Some(cause) = &self.cut_off {
            output::warn(&[format!("the recording is cut off or damaged, and was played up to {time:.3} s: {cause}")]);
        }
        let facts = [("identical", self.is_identical(session.ticks)), ("cut_off", self.cut_off.is_some())];
        let seconds = |tick: u64| tick as f64 * session.teleop().settings().period;
        let remark = match (self.first_difference, self.compared) {
            (Some(tick), _) => format!("differs from the recording by {:.2} s", seconds(tick)),
            _ if self.is_identical(session.ticks) => "identical to the recording, bit for bit".into(),
            (_, Some(tick)) => format!("not compared after {:.2} s: the recording holds no later state", seconds(tick)),
            _ => "not compared: the recording holds no states".into(),
        };
        (facts.into_iter().map(|(key, fact)| (key.into(), fact.into())).collect(), Some(format!("Replay   {remark}")))
    }
}

pub fn run(Args { recording, variant, outputs }: Args) -> Result<(), Failure> {
    let start = |retarget: Option<Retarget>| -> Result<_, Error> {
        let mut replay = Replay::open(&recording)?;
        (replay.retarget, replay.law) = (retarget, variant.law);
        // Recorded observations answer the recorded commands alone, so other settings need the simulator.
        let changed = retarget.is_some() || variant.law.is_some();
        let simulated = variant.physics || replay.physics && (changed || !replay.observed);
        let runner = match replay.period.filter(|_| replay.observed && !simulated && !changed) {
            Some(period) => Runner::new(&replay.scene, Box::new(Recorded::open(&recording, period)?) as _)?,
            None => Choice { period: replay.period, ..Choice::physics(simulated) }.open(&replay.scene)?,
        };
        Ok((replay, runner))
    };
    let (first, baseline) = (start(variant.retarget)?, || start(Some(Retarget::None)));
    let is_recorded_robot = first.1.has_robot() && first.1.truth.is_none();
    play::play(first, (!is_recorded_robot).then_some(&baseline), &outputs, Manner::default())
}
