//! A simulated run that can be wound back.

use handhold::Error;
use handhold_link::Sim;
use handhold_link::sim::Saved;
use handhold_robot::spatial::Vec3;
use handhold_runtime::{Runner, Session};
use handhold_scene::Scene;

/// The scene's robot in MuJoCo, with a cycle of one tick.
pub fn simulate(scene: &Scene) -> Result<Runner<Sim>, Error> {
    Runner::new(scene, Sim::new(scene, scene.setup.settings.period)?)
}

/// A moment of such a run.
pub(super) struct Moment(Session, Saved);

impl Moment {
    pub fn of(run: &Runner<Sim>) -> Result<Self, Error> {
        let mut session = Session::new(&run.scene, Some(run.cycle.period()), run.truth.as_ref())?;
        session.copy_from(run);
        Ok(Self(session, run.link.save()))
    }

    pub fn restore(&self, run: &mut Runner<Sim>) -> Result<(), Error> {
        run.session.copy_from(&self.0);
        run.link.restore(&self.1)
    }
}

/// How far the true CoM is from the desired one.
pub(super) fn com_error(run: &Runner<Sim>) -> f64 {
    (run.link.com() - Vec3::from(run.teleop().state().com)).norm()
}

/// How many ticks of a scene last this long.
pub(super) fn ticks_in(scene: &Scene, seconds: f64) -> usize {
    (seconds / scene.setup.settings.period).round().max(1.0) as usize
}
