//! The recorded operator, who reads as the replay goes.

use crate::failure::root_cause;
use crate::messages::{self, Checkpoint, Digest, InputMessage, SurfacesMessage};
use crate::stream::{Messages, parse, parse_raw};
use handhold::{Error, Law, Retarget};
use handhold_runtime::{Intent, Operator, Session};
use handhold_scene::Scene;
use std::path::{Path, PathBuf};

/// A recording has a message in every fiftieth of a second, so one with none for this many ticks is damaged.
const LONGEST_SILENCE: u64 = 200_000;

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
    /// The link's cycle, if there was a robot.
    pub period: Option<f64>,
    /// Whether it holds that robot's observations, for [`Recorded`](crate::Recorded).
    pub observed: bool,
    /// Replaces what was recorded.
    pub retarget: Option<Retarget>,
    /// Replaces what was recorded.
    pub law: Option<Law>,
    /// The first tick at which the replay was found to differ from the recording.
    pub first_difference: Option<u64>,
    /// The last tick whose recorded state the replay was held against.
    pub compared: Option<u64>,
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
        let open = || -> Result<Self, Error> {
            let mut messages = Messages::open(path)?;
            let (setup, scene) = messages.setup()?;
            let settings = scene.setup.settings;
            let input =
                InputMessage { tick: 0, intent: Intent::default(), retarget: settings.retarget, law: settings.law };
            let (retarget, law, first_difference, compared, cut_off, next, digest) = Default::default();
            let (physics, path) = (setup.physics, path.to_owned());
            let (period, observed) = (setup.period.or(physics.then_some(settings.period)), setup.observed);
            Ok(Self {
                scene,
                physics,
                period,
                observed,
                retarget,
                law,
                first_difference,
                compared,
                cut_off,
                path,
                messages,
                next,
                input,
                digest,
            })
        };
        open().map_err(|error| error.in_file(path))
    }

    /// Whether every bit was found to be as recorded, over this many ticks. What follows the last state of a file that
    /// is cut off does not count.
    pub fn is_identical(&self, ticks: u64) -> bool {
        self.first_difference.is_none() && self.compared.is_some_and(|tick| tick >= ticks || self.cut_off.is_some())
    }

    /// Takes in what was recorded up to the next tick. False at the end.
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
                Some(Event::Checkpoint(checkpoint)) => self.compared = Some(checkpoint.tick),
                None => break,
            }
        }
        Ok(recorded)
    }

    fn peek(&mut self) -> Result<Option<&Event>, Error> {
        while self.next.is_none() && self.cut_off.is_none() {
            let message = self.messages.next().map_err(|error| self.cut_off = Some(root_cause(&*error)));
            let Ok(Some((topic, data))) = message else { break };
            self.next = match topic.as_str() {
                messages::INPUT => Some(Event::Input(parse_raw(&topic, &data)?)),
                messages::SURFACES => Some(Event::Surfaces(parse(&topic, &data)?)),
                messages::STATE | messages::END => Some(Event::Checkpoint(parse(&topic, &data)?)),
                _ => None,
            };
        }
        Ok(self.next.as_ref())
    }
}

impl Operator for Replay {
    fn goes_on(&mut self, session: &mut Session) -> Result<bool, Error> {
        self.play(session).map_err(|error| error.in_file(&self.path))
    }

    fn intent(&mut self, session: &mut Session) -> Intent {
        let (retarget, law) = (self.retarget.unwrap_or(self.input.retarget), self.law.unwrap_or(self.input.law));
        session.cycle.teleop_mut().set_retargeting(retarget, law);
        self.input.intent
    }

    fn show(&mut self, session: &Session) {
        self.digest.add(session);
    }
}
