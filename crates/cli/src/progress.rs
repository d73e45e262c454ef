//! Progress of long work, on standard error.

use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// Rewrites one line on a terminal, and elsewhere prints a line now and then. Threads may share it.
pub struct Progress {
    label: String,
    total: Option<u64>,
    terminal: bool,
    /// The work done, when to show it next, and whether it has been shown.
    state: Mutex<(u64, Instant, bool)>,
}

impl Progress {
    /// For work of `total` steps, if that is known.
    pub fn new(label: &str, total: Option<u64>) -> Self {
        let terminal = std::io::stderr().is_terminal();
        Self { label: label.to_owned(), total, terminal, state: Mutex::new((0, next_showing(terminal), false)) }
    }

    /// Counts steps that are done.
    pub fn add(&self, steps: u64) {
        let Ok(mut state) = self.state.lock() else { return };
        state.0 += steps;
        if Instant::now() >= state.1 {
            (state.1, state.2) = (next_showing(self.terminal), true);
            let done = match self.total {
                Some(total) if state.0 <= total => format!("{}%", 100 * state.0 / total.max(1)),
                _ => state.0.to_string(),
            };
            let _ = write!(std::io::stderr(), "{}: {done}{}", self.label, if self.terminal { '\r' } else { '\n' });
        }
    }
}

fn next_showing(terminal: bool) -> Instant {
    Instant::now() + Duration::from_millis(if terminal { 200 } else { 5000 })
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.terminal && self.state.lock().is_ok_and(|state| state.2) {
            let _ = write!(std::io::stderr(), "\x1b[K");
        }
    }
}
