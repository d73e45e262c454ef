//! The camera's end of a recording. Pictures have a short queue of their own, so they never crowd out what a replay needs.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

/// While this many pictures wait for the disk, further ones are left out.
const PICTURES: usize = 16;

/// The tick at which a picture came, and its JPEG.
pub(crate) type Picture = (u64, Vec<u8>);

/// Adds pictures to a recording, from any thread.
#[derive(Clone, Debug)]
pub struct Camera {
    queue: SyncSender<Picture>,
    tick: Arc<AtomicU64>,
}

impl Camera {
    pub(crate) fn new() -> (Self, Receiver<Picture>) {
        let (queue, pictures) = sync_channel(PICTURES);
        (Self { queue, tick: Arc::default() }, pictures)
    }

    pub(crate) fn set_tick(&self, tick: u64) {
        self.tick.store(tick, Ordering::Relaxed);
    }

    /// Records a JPEG at the run's present time. It never waits, and does nothing once the recording has ended.
    pub fn record(&self, jpeg: &[u8]) {
        let _ = self.queue.try_send((self.tick.load(Ordering::Relaxed), jpeg.to_vec()));
    }
}
