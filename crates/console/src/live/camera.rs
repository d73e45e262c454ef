//! The simulated depth camera, on a thread of its own.

use super::{Exchange, lock};
use crate::present::Feeds;
use handhold_scene::Scene;
use handhold_scene::perceive::{FRAME_PERIOD, Perceiver};
use std::time::{Duration, Instant};

/// Looks from wherever the robot is, and tells the live loop and the pages, until the console ends.
pub fn run(scene: &Scene, mut perceiver: Perceiver, exchange: &Exchange, feeds: &Feeds) {
    let mut last_run = 0;
    while exchange.is_running() {
        let next = Instant::now() + Duration::from_secs_f64(FRAME_PERIOD);
        let latest = lock(&exchange.stance).take();
        if let Some((run, stance)) = latest {
            if std::mem::replace(&mut last_run, run) != run {
                perceiver = Perceiver::new(scene).unwrap_or(perceiver);
            }
            let view = perceiver.look(&stance);
            feeds.show_cloud(view);
            let found = (run, view.surfaces.clone());
            let mut slot = lock(&exchange.surfaces);
            (slot.value, slot.fresh) = (found, true);
        }
        std::thread::sleep(next.saturating_duration_since(Instant::now()));
    }
}
