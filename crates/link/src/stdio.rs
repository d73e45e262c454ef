//! Any simulator or driver, in lock step: one JSON object a line. `docs/your-driver.md` has the keys.

use handhold::{Cycle, Error, JointCommand, Observation};
use handhold_runtime::{Reading, RobotLink, Session};
use handhold_scene::Scene;
use serde::de::{DeserializeSeed, Deserializer, Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::fmt;
use std::io::{BufRead, ErrorKind, Read, Write};

/// The longest line that is read, in bytes.
const LONGEST_LINE: usize = 1 << 20;
const REQUIRED: [&str; 6] = ["positions", "rates", "torques", "gyroscope", "accelerometer", "quaternion_xyzw"];

#[derive(Serialize)]
struct Answer<'a> {
    #[serde(flatten)]
    command: &'a JointCommand,
    /// Whether the left and right hand are closed.
    closed: [bool; 2],
    status: &'static str,
    done: bool,
}

/// A robot on the other end of two pipes.
#[derive(Debug)]
pub struct Stdio<R, W> {
    input: R,
    output: W,
    period: f64,
    joints: usize,
    line: Vec<u8>,
    lines: u64,
    /// The first line, until it has been said.
    greeting: Option<serde_json::Value>,
    closed: bool,
}

impl<R: BufRead, W: Write> Stdio<R, W> {
    /// Nothing is written until the first read.
    pub fn new(scene: &Scene, period: f64, input: R, output: W) -> Result<Self, Error> {
        let (robot, cycle) = (&scene.robot, Cycle::new(&scene.robot, &scene.setup, period)?);
        let (start, names) =
            (&cycle.teleop().state().stance.configuration, robot.joints().iter().map(|joint| &joint.name));
        let greeting = Some(json!({
            "joints": names.collect::<Vec<_>>(),
            "period": period,
            "start": { "base": start.base, "positions": start.joints },
            "imu": robot.link_name(robot.humanoid()?.imu),
        }));
        let (joints, line) = (start.joints.len(), Vec::with_capacity(LONGEST_LINE + 1));
        Ok(Self { input, output, period, joints, line, lines: 0, greeting, closed: false })
    }

    fn say(&mut self, message: &impl Serialize) -> Result<(), Error> {
        self.line.clear();
        serde_json::to_writer(&mut self.line, message).map_err(Error::new)?;
        self.line.push(b'\n');
        match self.output.write_all(&self.line).and_then(|()| self.output.flush()) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.closed = true,
            Err(error) => return Err(Error::at("standard output", error)),
            Ok(()) => {}
        }
        Ok(())
    }

    fn parse(&self, observation: &mut Observation) -> Result<(), Error> {
        if self.line.len() > LONGEST_LINE {
            return Err(Error::new(format_args!("is longer than the limit of {LONGEST_LINE} bytes")));
        }
        let text = self.line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.line);
        let (mut reader, mut key) = (serde_json::Deserializer::from_slice(text), "");
        reader.deserialize_map(Line { observation, key: &mut key }).and_then(|()| reader.end()).map_err(|error| {
            let (rest, message) = (&text[error.column().saturating_sub(2).min(text.len())..], error.to_string());
            let near = String::from_utf8_lossy(&rest[..rest.len().min(12)]).to_lowercase();
            let cause = message.split(" at line ").next().unwrap_or_default().replace("f64", "a finite number");
            let infinite = ["nan", "inf"].iter().any(|word| near.contains(word)) || cause.contains("out of range");
            let cause = if infinite { "holds a number that is not finite".into() } else { cause };
            Error::at(key, format_args!("{cause}, at column {}", error.column()))
        })?;
        let Some(key) = observation.malformed(self.joints) else { return Ok(()) };
        let Observation { positions, rates, torques, temperatures, .. } = observation;
        let lists = [("positions", positions), ("rates", rates), ("torques", torques), ("temperatures", temperatures)];
        Err(match lists.into_iter().find(|(name, list)| *name == key && list.len() != self.joints) {
            Some((_, list)) => {
                Error::at(key, format_args!("has length {}, but the robot has {} joints", list.len(), self.joints))
            }
            None if matches!(key, "switches" | "forces") => {
                Error::at(key, "needs a length of 2 or 4, and finite numbers")
            }
            None if key == "quaternion_xyzw" => Error::at(key, "is zero, or huge"),
            None => Error::at(key, "holds a number that is not finite, or is out of all range"),
        })
    }
}

impl<R: BufRead, W: Write> RobotLink for Stdio<R, W> {
    fn period(&self) -> Option<f64> {
        Some(self.period)
    }

    fn read(&mut self, observation: &mut Observation) -> Result<Reading, Error> {
        if let Some(greeting) = self.greeting.take() {
            self.say(&greeting)?;
        }
        self.line.clear();
        let mut bounded = (&mut self.input).take(if self.closed { 0 } else { LONGEST_LINE as u64 + 1 });
        if bounded.read_until(b'\n', &mut self.line).map_err(|error| Error::at("standard input", error))? == 0 {
            return Ok(Reading::Ended);
        }
        self.lines += 1;
        let parsed =
            self.parse(observation).map_err(|error| error.under(format_args!("line {} of standard input", self.lines)));
        parsed.map(|()| Reading::Observed(None))
    }

    fn write(&mut self, session: &Session) -> Result<(), Error> {
        let (command, closed) = (session.cycle.command(), session.teleop().state().hands.map(|hand| hand.closed));
        self.say(&Answer { command, closed, status: session.cycle.status().code(), done: session.done })
    }
}

/// Reads a line into an observation, with no allocation. `key` is left at the one that was being read.
struct Line<'a> {
    observation: &'a mut Observation,
    key: &'a mut &'static str,
}

impl<'de> Visitor<'de> for Line<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a JSON object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let (seen, mut found) = (self.observation, [false; REQUIRED.len()]);
        seen.switches.clear();
        seen.forces.clear();
        seen.temperatures.clear();
        seen.age = 0.0;
        while let Some(name) = map.next_key::<&str>()? {
            let known = REQUIRED.into_iter().chain(["switches", "forces", "temperatures", "age"]);
            *self.key = known.into_iter().find(|known| *known == name).unwrap_or_default();
            found.iter_mut().zip(REQUIRED).for_each(|(found, required)| *found |= required == name);
            match name {
                "positions" => map.next_value_seed(List(&mut seen.positions))?,
                "rates" => map.next_value_seed(List(&mut seen.rates))?,
                "torques" => map.next_value_seed(List(&mut seen.torques))?,
                "switches" => map.next_value_seed(List(&mut seen.switches))?,
                "forces" => map.next_value_seed(List(&mut seen.forces))?,
                "temperatures" => map.next_value_seed(List(&mut seen.temperatures))?,
                "gyroscope" => seen.gyroscope = map.next_value()?,
                "accelerometer" => seen.accelerometer = map.next_value()?,
                "quaternion_xyzw" => seen.quaternion_xyzw = map.next_value()?,
                "age" => seen.age = map.next_value()?,
                _ => map.next_value::<IgnoredAny>().map(drop)?,
            }
            *self.key = "";
        }
        let missing = REQUIRED.into_iter().zip(found).find(|(_, found)| !found);
        missing.map_or(Ok(()), |(name, _)| Err(A::Error::custom(format_args!("the key `{name}` is missing"))))
    }
}

/// Reads a list into the room that it already has.
struct List<'a, T>(&'a mut Vec<T>);

impl<'de, T: Deserialize<'de>> DeserializeSeed<'de> for List<'_, T> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, reader: D) -> Result<(), D::Error> {
        reader.deserialize_seq(self)
    }
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for List<'_, T> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        self.0.clear();
        while let Some(item) = items.next_element()? {
            self.0.push(item);
        }
        Ok(())
    }
}
