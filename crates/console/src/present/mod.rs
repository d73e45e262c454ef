//! Turns the live loop's snapshots into what the pages are sent. `web/src/protocol.ts` gives the messages' types.

mod feet;
mod frame;
mod model;
mod words;

pub use model::Model;

use crate::live::{Exchange, Recording, Snapshot, lock};
use crate::{Event, Tell};
use axum::body::Bytes;
use axum::extract::ws::Message;
use handhold::Analyzer;
use handhold_scene::Scene;
use handhold_scene::perceive::View;
use serde::Serialize;
use serde_json::json;
use std::sync::Mutex;
use std::time::Duration;
use tokio::sync::watch;

/// The newest of each message. A page that falls behind skips to these.
#[derive(Debug, Default)]
pub struct Feeds {
    pub frame: watch::Sender<Option<Message>>,
    pub cloud: watch::Sender<Option<Message>>,
    /// A JPEG from the robot's camera.
    pub picture: watch::Sender<Bytes>,
    pub video: Mutex<VideoHealth>,
}

/// How the video is doing.
#[derive(Debug, Default, Serialize)]
pub struct VideoHealth {
    /// The messages that were no usable picture.
    pub skipped: u64,
    /// What has gone wrong since the last picture.
    pub trouble: Option<String>,
}

impl Feeds {
    /// Ten bytes a point: x, y and z as little-endian `i16` millimetres, red, green, blue, and its region or 255.
    pub fn show_cloud(&self, view: &View) {
        let mut bytes = Vec::with_capacity(10 * view.points.len());
        for ((point, color), &label) in view.points.iter().zip(&view.colors).zip(&view.labels) {
            bytes.extend(point.iter().flat_map(|metres| ((metres * 1e3).round() as i16).to_le_bytes()));
            bytes.extend(color.iter().chain(&[label.min(255) as u8]));
        }
        self.cloud.send_replace(Some(Message::binary(bytes)));
    }
}

/// Makes a frame of each snapshot, until the console ends. The live loop unparks this thread when it has one.
pub fn run(scene: &Scene, exchange: &Exchange, feeds: &Feeds, tell: Tell) {
    let (mut snapshot, mut analyzer) = (Snapshot::new(&scene.robot), Analyzer::new(&scene.robot));
    while exchange.is_running() {
        std::thread::park_timeout(Duration::from_millis(100));
        let was_failed = snapshot.progress.recording == Some(Recording::Failed);
        {
            let mut slot = lock(&exchange.snapshot);
            if !std::mem::take(&mut slot.fresh) {
                continue;
            }
            std::mem::swap(&mut slot.value, &mut snapshot);
        }
        if snapshot.progress.recording == Some(Recording::Failed) && !was_failed {
            tell(Event::Warning("the recording cannot be written and has stopped; the robot goes on".into()));
        }
        *lock(&exchange.stance) = Some((snapshot.progress.run, snapshot.actual.clone()));
        let watched = feeds.frame.receiver_count() > 0;
        feeds.frame.send_replace(watched.then(|| {
            let mut frame = frame::describe(&scene.robot, &snapshot, &mut analyzer);
            frame["video"] = json!(*lock(&feeds.video));
            Message::text(frame.to_string())
        }));
    }
}
