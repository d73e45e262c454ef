//! The pages as the runner's operator: their commands come in, and snapshots go out.

use super::exchange::Exchange;
use super::pilot::Pilot;
use super::snapshot::{Progress, Recording, is_refusal};
use handhold::Error;
use handhold_record::FailureFlag;
use handhold_runtime::{Intent, Operator, Session};
use std::thread::Thread;
use std::time::{Duration, Instant};

/// The time between frames while the input stays the same.
const FRAME_GAP: Duration = Duration::from_millis(10);
/// After a frame that answers an input: the least time to the next that does, and to one that does not. So input at
/// 60 Hz or more sets the pace, and no routine frame gets in an answer's way.
const ANSWER_GAP: Duration = Duration::from_millis(3);
const ROUTINE_AFTER_ANSWER: Duration = Duration::from_millis(18);

pub struct Seat<'a> {
    exchange: &'a Exchange,
    presenter: &'a Thread,
    started: Instant,
    pilot: Pilot,
    progress: Progress,
    recording_failed: Option<FailureFlag>,
    reset: bool,
    /// When the last frame was made, and the last that answered an input; and that input's number.
    shown: Duration,
    answered: Duration,
    sequence: u32,
}

impl<'a> Seat<'a> {
    pub fn new(exchange: &'a Exchange, presenter: &'a Thread) -> Self {
        let (pilot, progress, recording_failed, reset, shown, answered, sequence) = Default::default();
        let started = Instant::now();
        Self { exchange, presenter, started, pilot, progress, recording_failed, reset, shown, answered, sequence }
    }

    /// Starts on a new run.
    pub fn start(&mut self, session: &Session, progress: Progress, recording_failed: Option<FailureFlag>) {
        (self.progress, self.recording_failed, self.reset) = (progress, recording_failed, false);
        self.pilot.start(session);
    }

    /// Whether the driver has asked for another run.
    pub fn is_reset(&self) -> bool {
        self.reset
    }
}

impl Operator for Seat<'_> {
    /// Takes in what the pages and the camera have sent.
    fn goes_on(&mut self, session: &mut Session) -> Result<bool, Error> {
        if let Ok(mut slot) = self.exchange.surfaces.try_lock()
            && std::mem::take(&mut slot.fresh)
            && slot.value.0 == self.progress.run
        {
            // More surfaces than the loop takes leave it with those that it has.
            let _ = session.see(&slot.value.1);
        }
        if let Ok(mut inbox) = self.exchange.inbox.try_lock() {
            let now = self.started.elapsed();
            inbox.drain(..).for_each(|(client, command)| self.reset |= self.pilot.obey(client, command, now, session));
        }
        Ok(!self.reset && self.exchange.is_running())
    }

    fn intent(&mut self, session: &mut Session) -> Intent {
        self.pilot.intent(self.started.elapsed(), session)
    }

    fn show(&mut self, session: &Session) {
        self.pilot.show(session);
        let (now, status, progress) = (self.started.elapsed(), self.pilot.status(), &mut self.progress);
        let notices = &session.teleop().state().notices;
        if let Some(&refusal) = notices.iter().find(|notice| is_refusal(notice)) {
            progress.refusal = Some((progress.refusal.map_or(0, |(count, _)| count.wrapping_add(1)), refusal));
        }
        if self.recording_failed.as_ref().is_some_and(FailureFlag::is_set) {
            progress.recording = Some(Recording::Failed);
        }
        progress.late_ticks = session.late_cycles;
        let answers = status.sequence != self.sequence;
        let routine = (self.shown + FRAME_GAP).max(self.answered + ROUTINE_AFTER_ANSWER);
        if now >= if answers { self.answered + ANSWER_GAP } else { routine }
            && let Ok(mut slot) = self.exchange.snapshot.try_lock()
        {
            slot.value.fill(session, status, *progress);
            (slot.fresh, self.shown, self.sequence) = (true, now, status.sequence);
            self.answered = if answers { now } else { self.answered };
            drop(slot);
            self.presenter.unpark();
        }
    }
}
