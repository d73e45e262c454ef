//! What watches a run.

use crate::session::Session;

/// A recorder, a report or a view. It cannot stop the robot: one that fails keeps its error until the run has ended.
pub trait Sink {
    /// Sees each tick, once it has run.
    fn record(&mut self, session: &Session);
}

impl<F: FnMut(&Session)> Sink for F {
    fn record(&mut self, session: &Session) {
        self(session);
    }
}
