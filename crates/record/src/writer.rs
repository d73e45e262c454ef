//! The disk's end of a recording.

use crate::camera::Picture;
use crate::failure::{Failure, root_cause};
use crate::foxglove;
use crate::frame::{Exchange, Frame};
use crate::messages::{self, Digest, InputMessage, SetupMessage, SurfacesMessage};
use handhold::{Configuration, Status, Surface};
use handhold_scene::Scene;
use handhold_scene::file::Polygon;
use mcap::records::MessageHeader;
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::BufWriter;
use std::sync::mpsc::{Receiver, SyncSender};

/// Each chunk is handed to the operating system whole, after this much of the run, in nanoseconds.
const CHUNK_TIME: u64 = 400_000_000;

#[derive(Debug)]
#[allow(clippy::large_enum_variant, reason = "a boxed input would allocate in every tick")]
pub(crate) enum Entry {
    Input(InputMessage),
    Surfaces(u64, Vec<Surface>),
    State(Box<Frame>),
    Exchange(Box<Exchange>),
    /// The last tick, where it has no state.
    End(u64, Digest),
}

pub(crate) struct Writer {
    file: mcap::Writer<BufWriter<File>>,
    /// By topic: its channel, and how many messages it has had.
    channels: BTreeMap<&'static str, (u16, u32)>,
    scene: Scene,
    surfaces: Vec<Surface>,
    flushed: u64,
    /// Of the last message.
    tick: u64,
}

impl Writer {
    /// Writes entries until the queue closes.
    pub fn run(
        file: File,
        setup: &SetupMessage,
        scene: Scene,
        (entries, pictures): (Receiver<Entry>, Receiver<Picture>),
        returns: (SyncSender<Box<Frame>>, SyncSender<Box<Exchange>>),
    ) -> Result<(), String> {
        let write_all = || -> Result<(), Failure> {
            // Without seeking, a chunk is written once and whole, so a file that is cut off is sound up to the cut.
            let options = mcap::WriteOptions::new().compression(Some(mcap::Compression::Lz4)).disable_seeking(true);
            let file = options.library(concat!("handhold ", env!("CARGO_PKG_VERSION"))).create(BufWriter::new(file))?;
            let mut writer = Self {
                file,
                channels: BTreeMap::new(),
                surfaces: scene.setup.surfaces.clone(),
                scene,
                flushed: 0,
                tick: 0,
            };
            writer.write(messages::SETUP, "handhold.Setup", 0, setup)?;
            writer.file.flush()?;
            let mut waiting = None;
            for entry in entries {
                // A picture waits until the file has come to its tick, so that the file's times never run backward.
                waiting = waiting.or_else(|| pictures.try_recv().ok());
                if let Some((tick, jpeg)) = waiting.take_if(|(tick, _)| *tick <= writer.tick) {
                    let image = foxglove::image(&jpeg, writer.nanoseconds(tick));
                    writer.write(messages::CAMERA, "foxglove.CompressedImage", writer.tick, &image)?;
                }
                match entry {
                    Entry::Input(message) => writer.write(messages::INPUT, "handhold.Input", message.tick, &message)?,
                    Entry::Surfaces(tick, surfaces) => {
                        let message = SurfacesMessage { tick, surfaces: surfaces.iter().map(Polygon::from).collect() };
                        writer.write(messages::SURFACES, "handhold.Surfaces", tick, &message)?;
                        writer.surfaces = surfaces;
                    }
                    Entry::State(frame) => {
                        writer.write_state(&frame)?;
                        let _ = returns.0.send(frame);
                    }
                    Entry::Exchange(exchange) => {
                        writer.write_exchange(&exchange)?;
                        let _ = returns.1.send(exchange);
                    }
                    Entry::End(tick, digest) => {
                        writer.write(
                            messages::END,
                            "handhold.End",
                            tick,
                            &json!({ "tick": tick, "digest": digest.text() }),
                        )?;
                    }
                }
            }
            writer.file.finish()?;
            Ok(writer.file.into_inner().into_inner()?.sync_all()?)
        };
        write_all().map_err(|error| root_cause(&*error))
    }

    fn nanoseconds(&self, tick: u64) -> u64 {
        (tick as f64 * self.scene.setup.settings.period * 1e9).round() as u64
    }

    fn write(
        &mut self,
        topic: &'static str,
        name: &str,
        tick: u64,
        message: &impl serde::Serialize,
    ) -> Result<(), Failure> {
        let (channel_id, sequence) = match self.channels.get(topic) {
            Some(&(id, count)) => (id, count.wrapping_add(1)),
            None => {
                let schema = foxglove::schema_of(&serde_json::to_value(message)?).to_string();
                let schema = self.file.add_schema(name, "jsonschema", schema.as_bytes())?;
                (self.file.add_channel(schema, topic, "json", &BTreeMap::new())?, 1)
            }
        };
        self.channels.insert(topic, (channel_id, sequence));
        self.tick = tick;
        let time = self.nanoseconds(tick);
        let header = MessageHeader { channel_id, sequence, log_time: time, publish_time: time };
        Ok(self.file.write_to_known_channel(&header, &serde_json::to_vec(message)?)?)
    }

    fn write_exchange(&mut self, Exchange { ticks, observation, order, command }: &Exchange) -> Result<(), Failure> {
        let mut seen = json!({ "tick": ticks[0], "observation": observation });
        order.iter().for_each(|order| seen["order"] = json!(order));
        self.write(messages::OBSERVATION, "handhold.Observation", ticks[0], &seen)?;
        self.write(messages::COMMAND, "handhold.Command", ticks[1], &json!({ "tick": ticks[1], "command": command }))
    }

    fn write_state(&mut self, frame: &Frame) -> Result<(), Failure> {
        let (robot, time) = (&self.scene.robot, self.nanoseconds(frame.tick));
        let named = |configuration: &Configuration| {
            let joints = robot.joints().iter().zip(&configuration.joints);
            let joints: Map<String, Value> =
                joints.map(|(joint, &position)| (joint.name.clone(), position.into())).collect();
            json!({ "base": configuration.base, "joints": joints })
        };
        let doing = (frame.status != Status::Following).then(|| frame.status.to_string());
        let status: Vec<String> =
            doing.into_iter().chain(frame.notices.iter().map(|notice| notice.describe(robot))).collect();
        let mut state = json!({
            "tick": frame.tick,
            "digest": frame.digest.text(),
            "sensitivity": frame.sensitivity,
            "mode": frame.mode,
            "status": status.join(" "),
            "com": frame.com,
            "hands": { "left": frame.hands[0], "right": frame.hands[1] },
            "feet": { "left": { "load": frame.feet[0] }, "right": { "load": frame.feet[1] } },
            "region": frame.region.iter().map(|[x, y]| json!({ "x": x, "y": y })).collect::<Vec<_>>(),
            "desired": named(&frame.desired),
        });
        frame.margin.into_iter().for_each(|margin| state["margin"] = margin.into());
        frame.measured_margin.into_iter().for_each(|margin| state["measured_margin"] = margin.into());
        frame.link.into_iter().for_each(|link| state["link"] = json!(link));
        if frame.actual != frame.desired {
            state["simulated"] = named(&frame.actual);
        }
        let (picture, transform) =
            (foxglove::scene(robot, &self.surfaces, frame, time), foxglove::transform(frame, time));
        self.write(messages::STATE, "handhold.State", frame.tick, &state)?;
        self.write("/scene", "foxglove.SceneUpdate", frame.tick, &picture)?;
        self.write("/tf", "foxglove.FrameTransform", frame.tick, &transform)?;
        if time >= self.flushed + CHUNK_TIME {
            self.flushed = time;
            self.file.flush()?;
        }
        Ok(())
    }
}
