//! The live loop. Within a run it allocates only to record new surfaces, and waits for nothing but its next tick.

pub mod camera;
mod exchange;
mod pilot;
mod snapshot;
#[cfg(test)]
mod tests;

pub use exchange::{Client, Exchange, lock};
pub use snapshot::{Recording, Snapshot};

use crate::{Event, Failure, Options, Tell};
use handhold::Notice;
use handhold_runtime::record::{self, Recorder};
use handhold_runtime::scene::Scene;
use handhold_runtime::session::Session;
use pilot::Pilot;
use snapshot::Progress;
use std::thread::Thread;
use std::time::{Duration, Instant};

/// The time between frames while the input stays the same.
const FRAME_GAP: Duration = Duration::from_millis(10);
/// After a frame that answers an input: the least time to the next that does, and to one that does not. So input at
/// 60 Hz or more sets the pace, and no routine frame gets in an answer's way.
const AFTER_ANSWER: (Duration, Duration) = (Duration::from_millis(3), Duration::from_millis(18));
/// A loop that is further behind than this gives that time up, where it would otherwise hurry the robot.
const CATCH_UP: Duration = Duration::from_millis(50);

struct Live<'a> {
    exchange: &'a Exchange,
    presenter: &'a Thread,
    started: Instant,
    pilot: Pilot,
}

/// Runs the scene from each reset to the next, until the console ends. `ready` is told once the first run can start.
pub fn run(
    scene: &Scene,
    options: &Options,
    exchange: &Exchange,
    presenter: &Thread,
    ready: Event,
    tell: Tell,
) -> Result<(), Failure> {
    let mut live = Live { exchange, presenter, started: Instant::now(), pilot: Pilot::default() };
    let (mut scene, mut ready, mut failures) = (scene.clone(), Some(ready), Vec::new());
    for run in (0..u32::MAX).take_while(|_| exchange.is_running()) {
        let mut session = Session::new(&scene, options.physics)?;
        if options.perceive {
            session.see(&[])?;
        }
        let path = options.record.as_ref().map(|path| if run == 0 { path.clone() } else { record::unused_path(path) });
        let mut progress = Progress { run, recording: path.as_ref().map(|_| Recording::On), ..Progress::default() };
        let mut recorder = match path.as_ref().map(|path| Recorder::create_live(path, &session)).transpose() {
            Ok(recorder) => recorder,
            Err(error) if run == 0 => return Err(error.into()),
            Err(error) => {
                failures.push(error.to_string());
                progress.recording = Some(Recording::Failed);
                None
            }
        };
        ready.take().into_iter().for_each(tell);
        live.until_reset(&mut session, recorder.as_mut(), progress);
        match recorder.map(Recorder::finish).zip(path) {
            Some((Ok(()), path)) => tell(Event::Recorded(path)),
            Some((Err(error), _)) => failures.push(error.to_string()),
            None => {}
        }
        scene = scene.with_settings(|settings| *settings = *session.teleop.settings());
    }
    if failures.is_empty() { Ok(()) } else { Err(Failure::Other(failures.join("\n"))) }
}

impl Live<'_> {
    fn until_reset(&mut self, session: &mut Session, mut recorder: Option<&mut Recorder>, mut progress: Progress) {
        let period = Duration::from_secs_f64(session.teleop.settings().period);
        let mut due = self.started.elapsed();
        // When the last frame was made, and the last that answered an input; and that input's number.
        let (mut shown, mut answered, mut sequence) = (Duration::ZERO, Duration::ZERO, self.pilot.status().sequence);
        self.pilot.start(session);
        while self.exchange.is_running() {
            let now = self.started.elapsed();
            progress.late_ticks += u64::from(now > due + period);
            if self.listen(now, session, progress.run) {
                return;
            }
            session.step(&self.pilot.input(now, session));
            let notices = &session.teleop.state().notices;
            if let Some(&refusal) = notices.iter().find(|notice| matches!(notice, Notice::Refused(..))) {
                progress.refusal = Some((progress.refusal.map_or(0, |(count, _)| count.wrapping_add(1)), refusal));
            }
            if let Some(recorder) = &mut recorder {
                recorder.record(session);
                progress.recording = Some(if recorder.has_failed() { Recording::Failed } else { Recording::On });
            }
            let status = self.pilot.status();
            let answers = status.sequence != sequence;
            let routine = (shown + FRAME_GAP).max(answered + AFTER_ANSWER.1);
            if now >= if answers { answered + AFTER_ANSWER.0 } else { routine }
                && let Ok(mut slot) = self.exchange.snapshot.try_lock()
            {
                slot.value.fill(session, status, progress);
                (slot.fresh, shown, sequence) = (true, now, status.sequence);
                answered = if answers { now } else { answered };
                drop(slot);
                self.presenter.unpark();
            }
            due = (due + period).max(now.saturating_sub(CATCH_UP));
            std::thread::sleep(due.saturating_sub(self.started.elapsed()));
        }
    }

    /// Takes in what the pages and the camera have sent. True if the run is to be reset.
    fn listen(&mut self, now: Duration, session: &mut Session, run: u32) -> bool {
        if let Ok(mut slot) = self.exchange.surfaces.try_lock()
            && std::mem::take(&mut slot.fresh)
            && slot.value.0 == run
        {
            // More surfaces than the loop takes leave it with those that it has.
            let _ = session.see(&slot.value.1);
        }
        let Ok(mut inbox) = self.exchange.inbox.try_lock() else { return false };
        inbox.drain(..).fold(false, |reset, (client, command)| reset | self.pilot.obey(client, command, now, session))
    }
}
