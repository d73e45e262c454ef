//! `handhold drive`.

use super::options::{LinkOptions, SceneOptions};
use crate::output::Failure;
use crate::play::{self, Manner, Outputs};
use handhold_link::Kind;
use handhold_runtime::Scripted;

#[derive(clap::Args)]
#[command(mut_arg("link", |link| link.required(true)))]
pub struct Args {
    #[command(flatten)]
    scene: SceneOptions,
    #[command(flatten)]
    link: LinkOptions,
    #[command(flatten)]
    outputs: Outputs,
}

pub fn run(Args { scene: options, link, outputs }: Args) -> Result<(), Failure> {
    let scene = options.open()?;
    let choice = link.choice(&options, &scene)?;
    let recording = handhold_record::Options { live: choice.kind == Some(Kind::Unitree), observations: true };
    let manner = Manner { recording, output_is_taken: choice.kind == Some(Kind::Stdio) };
    play::play((Scripted::new(&scene, options.perceive)?, choice.open(&scene)?), None, &outputs, manner)
}
