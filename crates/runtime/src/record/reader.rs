//! Plays a recording back into a session, reading as it goes.

use super::Failure;
use super::messages::{self, Checkpoint, Digest, InputMessage, SetupMessage, SurfacesMessage};
use crate::scene::Scene;
use crate::session::Session;
use handhold::{Error, Law, Retarget, Robot};
use handhold_robot::check;
use mcap::records::{Record, op};
use mcap::sans_io::linear_reader::{LinearReadEvent, LinearReader, LinearReaderOptions};
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

const LONGEST_RECORD: usize = 32 << 20;
/// A recording has a message in every fiftieth of a second, so one with none for this many ticks is damaged.
const LONGEST_SILENCE: u64 = 200_000;

/// The messages of a file, in its order.
struct Messages {
    file: BufReader<File>,
    reader: LinearReader,
    topics: BTreeMap<u16, String>,
}

impl Messages {
    fn next(&mut self) -> Result<Option<(String, Vec<u8>)>, Failure> {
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

enum Event {
    Input(Box<InputMessage>),
    Surfaces(SurfacesMessage),
    Checkpoint(Checkpoint),
}

impl Event {
    fn tick(&self) -> u64 {
        match self {
            Self::Input(message) => message.tick,
            Self::Surfaces(message) => message.tick,
            Self::Checkpoint(message) => message.tick,
        }
    }
}

/// A recording that is being played.
pub struct Replay {
    /// The recorded scene and robot.
    pub scene: Scene,
    /// Whether it was made with physics.
    pub physics: bool,
    /// Replaces what was recorded.
    pub retarget: Option<Retarget>,
    /// Replaces what was recorded.
    pub law: Option<Law>,
    /// The first tick at which the replay was found to differ from the recording.
    pub first_difference: Option<u64>,
    /// Why the file ended before its index, if it did.
    pub cut_off: Option<String>,
    path: PathBuf,
    messages: Messages,
    next: Option<Event>,
    input: InputMessage,
    digest: Digest,
}

impl Replay {
    /// Reads a recording's setup.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let open = || {
            if path.is_dir() {
                return Err(Error::new("is a folder; name the recording in it, such as recording.mcap"));
            }
            let file = File::open(path).map_err(|error| Error::new(format_args!("cannot be read: {error}")))?;
            let options = LinearReaderOptions::default().with_record_length_limit(LONGEST_RECORD);
            // A chunk is checked before any of it is played.
            let reader = LinearReader::new_with_options(options.with_prevalidate_chunk_crcs(true));
            let mut messages = Messages { file: BufReader::new(file), reader, topics: BTreeMap::new() };
            let first = messages.next().map_err(|error| super::root_cause(&*error));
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
            let robot = Robot::from_profile(setup.robot, Path::new("")).map_err(|error| error.under("robot"))?;
            let scene = Scene::new(&setup.name, setup.scene, robot).map_err(|error| error.under("scene"))?;
            let settings = scene.setup.settings;
            let input =
                InputMessage { tick: 0, input: Default::default(), retarget: settings.retarget, law: settings.law };
            let (retarget, law, first_difference, cut_off, next, digest) = Default::default();
            let (physics, path) = (setup.physics, path.to_owned());
            Ok(Self { scene, physics, retarget, law, first_difference, cut_off, path, messages, next, input, digest })
        };
        open().map_err(|error| error.in_file(path))
    }

    /// Steps a session of [`Self::scene`] by one recorded tick. False at the end.
    pub fn step(&mut self, session: &mut Session) -> Result<bool, Error> {
        self.play(session).map_err(|error| error.in_file(&self.path))
    }

    fn play(&mut self, session: &mut Session) -> Result<bool, Error> {
        let (tick, mut recorded) = (session.ticks + 1, false);
        while let Some(event) = self.peek()? {
            if event.tick() > tick + LONGEST_SILENCE {
                return Err(Error::new(format_args!("is damaged: it leaps from tick {tick} to {}", event.tick())));
            }
            // A checkpoint describes the end of its tick, and the others its start.
            let due = event.tick() < tick + u64::from(!matches!(event, Event::Checkpoint(_)));
            recorded |= event.tick() >= tick;
            match self.next.take_if(|_| due) {
                Some(Event::Input(message)) => self.input = *message,
                Some(Event::Surfaces(message)) => {
                    let surfaces: Result<Vec<_>, _> =
                        message.surfaces.iter().map(|polygon| polygon.surface(0.0)).collect();
                    session.see(&surfaces?)?;
                }
                Some(Event::Checkpoint(checkpoint)) if checkpoint.digest != self.digest.text() => {
                    self.first_difference.get_or_insert(checkpoint.tick);
                }
                Some(Event::Checkpoint(_)) => {}
                None => break,
            }
        }
        if recorded {
            let (retarget, law) = (self.retarget.unwrap_or(self.input.retarget), self.law.unwrap_or(self.input.law));
            session.teleop.set_retargeting(retarget, law);
            session.step(&self.input.input);
            self.digest.add(session.teleop.state());
        }
        Ok(recorded)
    }

    fn peek(&mut self) -> Result<Option<&Event>, Error> {
        while self.next.is_none() && self.cut_off.is_none() {
            let message = self.messages.next().map_err(|error| self.cut_off = Some(super::root_cause(&*error)));
            let Ok(Some((topic, data))) = message else { break };
            self.next = match topic.as_str() {
                messages::INPUT => {
                    let mut message = parse(&topic, &data)?;
                    restore_invalid_numbers(&mut message);
                    Some(Event::Input(serde_json::from_value(message).map_err(|error| Error::at(&topic, error))?))
                }
                messages::SURFACES => Some(Event::Surfaces(parse(&topic, &data)?)),
                messages::STATE | messages::END => Some(Event::Checkpoint(parse(&topic, &data)?)),
                _ => None,
            };
        }
        Ok(self.next.as_ref())
    }
}

fn parse<T: DeserializeOwned>(topic: &str, data: &[u8]) -> Result<T, Error> {
    serde_json::from_slice(data).map_err(|error| Error::at(topic, error))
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
