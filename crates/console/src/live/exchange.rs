//! What the live loop shares with the other threads.

use super::snapshot::Snapshot;
use crate::protocol::{Client, Command};
use handhold::{Stance, Surface};
use handhold_scene::Scene;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A value, and whether its reader has yet to take it.
#[derive(Debug, Default)]
pub struct Slot<T> {
    pub value: T,
    pub fresh: bool,
}

/// The live loop only tries these locks, and comes back in its next tick for one that is taken.
#[derive(Debug)]
pub struct Exchange {
    pub inbox: Mutex<Vec<(Client, Command)>>,
    pub snapshot: Mutex<Slot<Snapshot>>,
    /// For the camera: the run's number, and where the robot is.
    pub stance: Mutex<Option<(u32, Stance)>>,
    /// From the camera: the run's number, and what it has found.
    pub surfaces: Mutex<Slot<(u32, Vec<Surface>)>>,
    /// For the video: where this run's pictures are recorded.
    pub recorded_camera: Mutex<Option<handhold_record::Camera>>,
    ended: AtomicBool,
}

/// Waits for a lock. A thread that panics ends the console, so there is no need to pass its poison on.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Exchange {
    pub fn new(scene: &Scene) -> Self {
        let (inbox, stance, surfaces, recorded_camera, ended) = Default::default();
        let snapshot = Mutex::new(Slot { value: Snapshot::new(&scene.robot), fresh: false });
        Self { inbox, snapshot, stance, surfaces, recorded_camera, ended }
    }

    pub fn is_running(&self) -> bool {
        !self.ended.load(Ordering::Relaxed)
    }

    /// Does one thread's work. However that ends, the other threads then end too.
    pub fn while_running<T>(&self, work: impl FnOnce() -> T) -> T {
        struct End<'a>(&'a AtomicBool);
        impl Drop for End<'_> {
            fn drop(&mut self) {
                self.0.store(true, Ordering::Relaxed);
            }
        }
        let _end = End(&self.ended);
        work()
    }
}
