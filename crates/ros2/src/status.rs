//! Why the robot holds, and what else the operator should know.

use handhold::Reason;
use std::time::{Duration, Instant};

/// A remark stays in the status for this long, so that one from a single tick is seen.
const LINGER: Duration = Duration::from_secs(1);
const MOST_REMARKS: usize = 64;

/// The levels of `DiagnosticStatus`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Ok = 0,
    Warn = 1,
    Error = 2,
}

/// Why the node asks the supervisor to hold, with the details in words.
#[derive(Clone, Debug, PartialEq)]
pub struct Hold {
    pub reason: Reason,
    pub text: String,
}

impl Hold {
    pub fn new(reason: Reason, text: impl Into<String>) -> Self {
        Self { reason, text: text.into() }
    }
}

pub struct Remark {
    pub code: &'static str,
    pub level: Level,
    pub text: String,
    /// What it is about. A later remark with the same code and subject replaces it.
    subject: String,
    made: Instant,
    told: bool,
}

/// The recent notices and bad messages.
#[derive(Default)]
pub struct Remarks(Vec<Remark>);

impl Remarks {
    pub fn add(&mut self, code: &'static str, level: Level, subject: &str, text: String, made: Instant) {
        if let Some(remark) = self.0.iter_mut().find(|remark| remark.code == code && remark.subject == subject) {
            (remark.text, remark.made) = (text, made);
        } else if self.0.len() < MOST_REMARKS {
            self.0.push(Remark { code, level, text, subject: subject.into(), made, told: false });
        }
    }

    /// Notes a message that was not used.
    pub fn ignored(&mut self, topic: &str, cause: impl std::fmt::Display, now: Instant) {
        let cause: String = cause.to_string().chars().take(300).collect();
        self.add("bad_message", Level::Warn, topic, format!("Ignoring {topic}: {cause}."), now);
    }

    /// Drops the old ones, and tells each new one that is more than routine.
    pub fn refresh(&mut self, now: Instant, tell: &mut dyn FnMut(&str)) {
        self.0.retain(|remark| now.saturating_duration_since(remark.made) < LINGER);
        for remark in self.0.iter_mut().filter(|remark| remark.level > Level::Ok && !remark.told) {
            remark.told = true;
            tell(&remark.text);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Remark> {
        self.0.iter()
    }
}
