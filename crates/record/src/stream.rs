//! The messages of a recording, one after another.

use crate::failure::{Failure, root_cause};
use crate::messages::{self, SetupMessage};
use crate::zstd::Zstd;
use handhold::{Error, Robot};
use handhold_robot::check;
use handhold_scene::Scene;
use mcap::records::{Record, op};
use mcap::sans_io::linear_reader::{LinearReadEvent, LinearReader, LinearReaderOptions};
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

const LONGEST_RECORD: usize = 32 << 20;

/// The messages of a file, in its order.
pub(crate) struct Messages {
    file: BufReader<File>,
    reader: LinearReader,
    topics: BTreeMap<u16, String>,
    /// That of the last message, in seconds.
    pub time: f64,
}

impl Messages {
    pub fn open(path: &Path) -> Result<Self, Error> {
        if path.is_dir() {
            return Err(Error::new("is a folder; name the recording in it, such as recording.mcap"));
        }
        let file = File::open(path).map_err(|error| Error::new(format_args!("cannot be read: {error}")))?;
        let options = LinearReaderOptions::default().with_record_length_limit(LONGEST_RECORD);
        // A chunk is checked before any of it is played.
        let mut reader = LinearReader::new_with_options(options.with_prevalidate_chunk_crcs(true));
        reader.add_decompressor(Zstd::new(LONGEST_RECORD)).map_err(Error::new)?;
        Ok(Self { file: BufReader::new(file), reader, topics: BTreeMap::new(), time: 0.0 })
    }

    /// Reads the first message, and opens the scene in it.
    pub fn setup(&mut self) -> Result<(SetupMessage, Scene), Error> {
        let first = self.next().map_err(|error| root_cause(&*error));
        let first = first.map_err(|cause| Error::new(format_args!("is not a sound MCAP file: {cause}")))?;
        let Some((_, data)) = first.filter(|(topic, _)| topic == messages::SETUP) else {
            return Err(Error::new(format_args!(
                "is not a Handhold recording: it does not start with {}",
                messages::SETUP
            )));
        };
        let version = parse::<Value>(messages::SETUP, &data)?["version"].as_u64().unwrap_or(0);
        check::version(version.try_into().unwrap_or(u32::MAX), messages::VERSION)?;
        let setup: SetupMessage = parse(messages::SETUP, &data)?;
        if setup.robot.urdf.is_some() {
            return Err(Error::at("robot.urdf", "a recording holds its robot's links, and names no other file"));
        }
        let robot = Robot::from_profile(setup.robot.clone(), Path::new("")).map_err(|error| error.under("robot"))?;
        let scene = Scene::new(&setup.name, setup.scene.clone(), robot).map_err(|error| error.under("scene"))?;
        Ok((setup, scene))
    }

    pub fn next(&mut self) -> Result<Option<(String, Vec<u8>)>, Failure> {
        while let Some(event) = self.reader.next_event() {
            match event? {
                LinearReadEvent::ReadRequest(bytes) => {
                    let read = self.file.read(self.reader.insert(bytes.min(1 << 20)))?;
                    self.reader.notify_read(read);
                }
                LinearReadEvent::Record { opcode: opcode @ (op::CHANNEL | op::MESSAGE), data } => {
                    match mcap::parse_record(opcode, data)? {
                        Record::Channel(channel) if channel.topic.len() < 100 => {
                            drop(self.topics.insert(channel.id, channel.topic))
                        }
                        Record::Message { header, data } => {
                            if let Some(topic) = self.topics.get(&header.channel_id) {
                                self.time = header.log_time as f64 / 1e9;
                                return Ok(Some((topic.clone(), data.into_owned())));
                            }
                        }
                        _ => {}
                    }
                }
                LinearReadEvent::Record { .. } => {}
            }
        }
        Ok(None)
    }
}

pub(crate) fn parse<T: DeserializeOwned>(topic: &str, data: &[u8]) -> Result<T, Error> {
    serde_json::from_slice(data).map_err(|error| Error::at(topic, error))
}

/// The same of a message whose numbers came from outside, and may not have been finite.
pub(crate) fn parse_raw<T: DeserializeOwned>(topic: &str, data: &[u8]) -> Result<T, Error> {
    let mut message = parse(topic, data)?;
    restore_invalid_numbers(&mut message);
    serde_json::from_value(message).map_err(|error| Error::at(topic, error))
}

/// JSON has null for a number that is not finite. The loop rejects a huge one in just the same way.
fn restore_invalid_numbers(value: &mut Value) {
    match value {
        Value::Null => *value = f64::MAX.into(),
        Value::Array(items) => items.iter_mut().for_each(restore_invalid_numbers),
        Value::Object(fields) => {
            fields
                .iter_mut()
                .filter(|(key, _)| *key != "request")
                .for_each(|(_, field)| restore_invalid_numbers(field));
        }
        _ => {}
    }
}
