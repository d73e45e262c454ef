//! `handhold run`.

use super::options::SceneOptions;
use crate::output::Failure;
use crate::play::{self, Outputs, Script};
use handhold::{Error, Retarget};
use handhold_runtime::perceive::{FRAME_PERIOD, Perceiver};
use handhold_runtime::scene::Scene;
use handhold_runtime::session::Session;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    scene: SceneOptions,
    #[command(flatten)]
    outputs: Outputs,
}

/// A scene's own operator, and its camera if that is on.
struct Operated {
    ticks: u64,
    perceiver: Option<Perceiver>,
}

impl Script for Operated {
    fn ticks(&self) -> Option<u64> {
        Some(self.ticks)
    }

    fn step(&mut self, session: &mut Session) -> Result<bool, Error> {
        if session.ticks >= self.ticks {
            return Ok(false);
        }
        let frame_ticks = (FRAME_PERIOD / session.teleop.settings().period).round() as u64;
        if let Some(perceiver) = self.perceiver.as_mut().filter(|_| session.ticks.is_multiple_of(frame_ticks)) {
            session.see(&perceiver.look(session.stance()).surfaces)?;
        }
        session.step(&session.scene.operator.input(session.ticks));
        Ok(true)
    }
}

pub fn run(Args { scene: options, outputs }: Args) -> Result<(), Failure> {
    let scene = options.open()?;
    let start = |scene: &Scene| -> Result<_, Error> {
        let perceiver = options.perceive.then(|| Perceiver::new(scene)).transpose()?;
        Ok((Operated { ticks: scene.ticks(), perceiver }, Session::new(scene, options.variant.physics)?))
    };
    let baseline = || start(&scene.clone().with_settings(|settings| settings.retarget = Retarget::None));
    play::play(start(&scene)?, baseline, &outputs)
}
