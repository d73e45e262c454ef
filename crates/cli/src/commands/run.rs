//! `handhold run`.

use super::options::SceneOptions;
use crate::output::Failure;
use crate::play::{self, Manner, Outputs};
use handhold::{Error, Retarget};
use handhold_runtime::Scripted;
use handhold_scene::Scene;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    scene: SceneOptions,
    #[command(flatten)]
    outputs: Outputs,
}

pub fn run(Args { scene: options, outputs }: Args) -> Result<(), Failure> {
    let scene = options.open()?;
    let start = |scene: &Scene| -> Result<_, Error> {
        Ok((Scripted::new(scene, options.perceive)?, options.physics().open(scene)?))
    };
    let baseline = || start(&scene.clone().with_settings(|settings| settings.retarget = Retarget::None));
    play::play(start(&scene)?, Some(&baseline), &outputs, Manner::default())
}
