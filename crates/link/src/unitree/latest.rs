//! The newest of a stream of values, passed from one thread to one other. Neither ever waits or allocates.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

/// The reader holds one slot at a time, so the writer finds another free. It goes round again if the reader was quick.
const SLOTS: usize = 2;
const ROUNDS: usize = 4;

#[derive(Debug)]
pub struct Latest<T> {
    slots: [Mutex<Option<(u64, T)>>; SLOTS],
    written: AtomicU64,
}

impl<T> Default for Latest<T> {
    fn default() -> Self {
        Self { slots: [const { Mutex::new(None) }; SLOTS], written: AtomicU64::new(0) }
    }
}

impl<T: Copy> Latest<T> {
    pub fn put(&self, value: &T) {
        let number = self.written.fetch_add(1, Ordering::Relaxed) + 1;
        if let Some(mut slot) = self.slots.iter().cycle().take(SLOTS * ROUNDS).find_map(|slot| slot.try_lock().ok()) {
            *slot = Some((number, *value));
        }
    }

    /// The newest value, if it is newer than the one of number `taken`, which then becomes its number.
    pub fn take(&self, taken: &mut u64) -> Option<T> {
        let mut newest = None;
        for slot in self.slots.iter().filter_map(|slot| slot.try_lock().ok()) {
            if let Some((number, value)) = slot.as_ref().filter(|(number, _)| number > taken) {
                (*taken, newest) = (*number, Some(*value));
            }
        }
        newest
    }
}
