//! `handhold soak`.

use super::options::SceneOptions;
use crate::output::{self, Failure};
use crate::progress::Progress;
use handhold::{Error, Notice, Phase};
use handhold_runtime::audit::Audit;
use handhold_runtime::session::Session;
use handhold_runtime::soak::Hostile;
use serde_json::json;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    scene: SceneOptions,
    /// How much scene time to run
    #[arg(long, default_value_t = 3600.0)]
    seconds: f64,
    /// The operator's seed
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

pub fn run(Args { scene: options, seconds, seed, json }: Args) -> Result<(), Failure> {
    handhold_robot::check::within("--seconds", seconds, 0.0, 1e7)?;
    if options.perceive {
        return Err(Error::new("--perceive does not apply to a soak").into());
    }
    let mut session = Session::new(&options.open()?, options.variant.physics)?;
    let (mut operator, mut audit) = (Hostile::new(&session.teleop, seed), Audit::new(&session.teleop));
    let settings = *session.teleop.settings();
    let (ticks, mut braced, mut braking) = ((seconds / settings.period).round() as u64, 0.0, 0);
    let progress = Progress::new("soaking", Some(ticks));
    for _ in 0..ticks {
        session.step(&operator.input(&session.teleop));
        audit.add(&session.teleop);
        let state = session.teleop.state();
        braced += settings.period * f64::from(state.hands.iter().any(|hand| hand.phase == Phase::Loaded));
        braking += u64::from(state.notices.contains(&Notice::Braking));
        progress.add(1);
    }
    drop(progress);
    let (found, fell) = (audit.findings, session.physics.as_ref().map(|physics| physics.fell()));
    let mut broken = found.broken_promises(&settings);
    broken.extend((fell == Some(true)).then_some("the robot fell"));
    if json {
        output::print_json(
            &json!({ "findings": found, "braced_time": braced, "braking_ticks": braking, "fell": fell }),
        )?;
    } else {
        output::print(format_args!(
            "{seconds} s with a hostile operator, {braced:.0} s of them braced\n\
             Least margin    {:.2} cm\nContact drift   {:.2} mm\nPenetration     {:.2} mm\nHard braking    {braking} ticks",
            found.least_margin * 100.0,
            found.drift * 1e3,
            found.penetration * 1e3
        ))?;
    }
    if broken.is_empty() { Ok(()) } else { Err(Failure::Other(broken.join("; "))) }
}
