//! `handhold soak`.

use super::options::{LinkOptions, SceneOptions};
use crate::output::{self, Failure};
use crate::progress::Progress;
use handhold::Error;
use handhold_lab::soak::{self, Soak};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    scene: SceneOptions,
    #[command(flatten)]
    link: LinkOptions,
    /// How much scene time to run
    #[arg(long, default_value_t = 3600.0)]
    seconds: f64,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

pub fn run(Args { scene: options, link, seconds, json }: Args) -> Result<(), Failure> {
    handhold_robot::check::within("--seconds", seconds, 0.0, 1e7)?;
    if options.perceive {
        return Err(Error::new("--perceive does not apply to a soak").into());
    }
    if link.link.is_some_and(|kind| kind != handhold_link::Kind::Sim) {
        return Err(Error::new("a soak means harm, so it drives only the built-in robot: --link sim").into());
    }
    let scene = options.open()?;
    let ticks = (seconds / scene.setup.settings.period).round() as u64;
    let progress = Progress::new("soaking", Some(ticks));
    let soak =
        soak::run(&scene, &link.choice(&options, &scene)?, ticks, options.seed.unwrap_or(1), || progress.add(1))?;
    drop(progress);
    if json { output::print_json(&soak) } else { output::print(describe(&soak)) }?;
    let broken = soak.broken_promises(&scene.setup.settings);
    if broken.is_empty() { Ok(()) } else { Err(Failure::Other(broken.join("; "))) }
}

fn describe(soak: &Soak) -> String {
    let Soak { duration, findings, braced_time, braking_ticks, .. } = soak;
    let mut text = format!(
        "{duration:.0} s with a hostile operator, {braced_time:.0} s of them braced\n\
         Least margin    {:.2} cm\nContact drift   {:.2} mm\nPenetration     {:.2} mm\nHard braking    {braking_ticks} ticks",
        findings.least_margin * 100.0,
        findings.drift * 1e3,
        findings.penetration * 1e3
    );
    if let (Some(fell), Some(com_error), Some(slip)) = (soak.fell, soak.com_error, soak.slip) {
        text += &format!(
            "\nIn physics      the robot {}\nCoM error       {:.1} cm\nHand slip       {:.1} cm",
            if fell { "fell" } else { "stayed up" },
            com_error * 100.0,
            slip * 100.0
        );
    }
    text
}
