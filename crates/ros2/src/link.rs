//! The loop: take what has arrived, tick, and publish.

use crate::cloud::Sight;
use crate::dds::{Node, Qos, Reader, Sender};
use crate::frames::Frames;
use crate::measured::Measured;
use crate::messages::{Header, JointState, Joy, Message, PointCloud2, PoseStamped, TFMessage, pose};
use crate::names::topic;
use crate::operator::{Arrival, Operator};
use crate::outputs::{Outputs, facts};
use crate::status::{Hold, Level, Remarks};
use crate::{Environment, Names};
use handhold::{Analyzer, Error, Notice, Side, Stance};
use handhold_robot::check;
use handhold_runtime::perceive::Perceiver;
use handhold_runtime::record::Recorder;
use handhold_runtime::scene::{Scene, file::Start};
use handhold_runtime::session::Session;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The time between the messages that are only looked at, in seconds.
const VIEW_PERIOD: f64 = 0.04;
/// A loop that falls further behind than this gives the time up, so that the robot never hurries.
const MOST_BEHIND: Duration = Duration::from_millis(20);
/// Before the node ends, it holds for this long, in seconds, so that its last message is at rest.
const STOPPING_TIME: f64 = 0.5;
/// ROS 2's profile for sensor data.
const SENSOR: Qos = Qos::Sensor(5);

/// How the node behaves.
#[derive(Clone, Debug)]
pub struct Options {
    /// The frame that is fixed in the world, with z up.
    pub frame: String,
    /// What the names of the desired robot's frames start with.
    pub frame_prefix: String,
    /// Of the desired state, in hertz.
    pub rate: f64,
    /// Input older than this is stale, in seconds.
    pub timeout: f64,
    /// The robot holds if it is further than this from the desired state, in radians. With `None`, nothing is measured.
    pub max_error: Option<f64>,
    /// Where to write a recording.
    pub record: Option<PathBuf>,
}

impl Options {
    /// Checks each value.
    pub fn validate(&self) -> Result<(), Error> {
        check::within("--rate", self.rate, 25.0, 1000.0)?;
        check::within("--timeout", self.timeout, 0.01, 10.0)?;
        check::within("--max-error", self.max_error.unwrap_or(1.0), 0.01, 10.0)?;
        for (option, name) in [("--frame", &self.frame), ("--frame-prefix", &self.frame_prefix)] {
            if name.is_empty() || name.starts_with('/') {
                return Err(Error::at(option, "must not be empty, or start with `/`"));
            }
        }
        if self.frame.starts_with(&self.frame_prefix) {
            return Err(Error::at("--frame", "must not start with the frame prefix"));
        }
        match &self.record {
            Some(path) if path.exists() => Err(Error::new("exists already, and is never replaced").in_file(path)),
            _ => Ok(()),
        }
    }
}

/// The node.
pub struct Link {
    options: Options,
    scene: Scene,
    joy: Reader<Joy>,
    targets: [Reader<PoseStamped>; 2],
    joints: Reader<JointState>,
    base: Reader<PoseStamped>,
    /// The moving transforms, and the fixed ones.
    tf: [Reader<TFMessage>; 2],
    points: Option<Reader<PointCloud2>>,
    frames: Arc<Mutex<Frames>>,
    measured: Measured,
    remarks: Remarks,
    /// The hold that was last told, once one has been.
    told: Option<Option<&'static str>>,
    outputs: Outputs,
    node: Node,
}

/// Hands each new message to `take`, and notes those that are refused.
fn each<M: Message>(reader: &Reader<M>, remarks: &mut Remarks, mut take: impl FnMut(M, Sender) -> Result<(), Error>) {
    for message in reader.take() {
        if let Err(cause) = message.and_then(|(message, sender)| take(message, sender)) {
            remarks.ignored(&reader.name, cause, Instant::now());
        }
    }
}

impl Link {
    /// Joins the network. The options must be valid.
    pub fn join(scene: Scene, names: Names, environment: &Environment, options: Options) -> Result<Self, Error> {
        let mut node = Node::join(names, environment)?;
        let mut link = Self {
            joy: node.subscribe(topic::JOY, SENSOR)?,
            targets: [node.subscribe(topic::TARGETS[0], SENSOR)?, node.subscribe(topic::TARGETS[1], SENSOR)?],
            joints: node.subscribe(topic::MEASURED_JOINTS, SENSOR)?,
            base: node.subscribe(topic::MEASURED_BASE, SENSOR)?,
            tf: [node.subscribe(topic::TF, Qos::Sensor(100))?, node.subscribe(topic::TF_STATIC, Qos::Latched(100))?],
            points: Some(node.subscribe(topic::POINTS, Qos::Bulky)?),
            frames: Arc::new(Mutex::new(Frames::new(&scene.robot, &options.frame, &options.frame_prefix))),
            measured: Measured::new(&scene.robot),
            remarks: Remarks::default(),
            told: None,
            outputs: Outputs::new(&mut node, &scene.robot, &options.frame_prefix)?,
            options,
            scene,
            node,
        };
        link.node.announce(environment)?;
        Ok(link)
    }

    /// Runs until `stop` is set, and then brings the robot to rest. What the operator should know goes to `tell`.
    pub fn run(mut self, stop: &AtomicBool, tell: &mut dyn FnMut(&str)) -> Result<(), Error> {
        let Some(scene) = self.wait_for_robot(stop, tell)? else { return Ok(()) };
        let mut session = Session::new(&scene, false)?;
        let mut recorder =
            self.options.record.as_ref().map(|path| Recorder::create_live(path, &session)).transpose()?;
        let roles = [scene.file.roles.left, scene.file.roles.right];
        let mut operator = Operator::new(&session.teleop, roles, self.timeout());
        let (perceiver, mut analyzer) = (Perceiver::new(&scene)?, Analyzer::new(&scene.robot));
        let sight = self.points.take().map(|reader| Sight::start(reader, perceiver, self.frames.clone()));

        let period = scene.setup.settings.period;
        let ticks = (1.0 / (self.options.rate * period)).round().max(1.0);
        let (cycle_time, mut due) = (ticks * period, Instant::now());
        let (view_cycles, mut end) = ((VIEW_PERIOD / cycle_time).round().max(1.0) as u64, None);
        let mut notices = Vec::new();
        for cycle in 0u64.. {
            let now = Instant::now();
            self.receive(Some(&mut operator), now);
            operator.stop_if_stale(now);
            self.fault(&session, now).into_iter().for_each(|hold| operator.stop(hold));
            if stop.load(Ordering::Relaxed) {
                operator.stop(Hold::new("stopping", "Stopping."));
                if *end.get_or_insert(cycle + (STOPPING_TIME / cycle_time) as u64) == cycle {
                    break;
                }
            }
            for _ in 0..ticks as u32 {
                session.step(&operator.input(&session.teleop));
                recorder.iter_mut().for_each(|recorder| recorder.record(&session));
                for notice in &session.teleop.state().notices {
                    if !notices.contains(notice) {
                        notices.push(*notice);
                    }
                }
            }
            let header = Header::now(&self.options.frame);
            if !self.outputs.send_desired(&header, &session.teleop) {
                operator
                    .stop(Hold::new("blocked", "Holding: a reliable subscriber takes no more of the desired state."));
            }
            if cycle.is_multiple_of(view_cycles) {
                let stance = self.actual(&session);
                let margin =
                    self.options.max_error.map(|_| analyzer.solve(&stance).ok().and_then(|region| region.margin()));
                match sight.as_ref().and_then(|sight| sight.exchange(stance)) {
                    Some(Ok(seen)) => self.see(&mut session, &seen, now),
                    Some(Err(cause)) => self.remarks.ignored(&self.node.names.resolve(topic::POINTS), cause, now),
                    None => {}
                }
                notices.drain(..).for_each(|notice| self.remark(notice, now));
                if recorder.as_ref().is_some_and(Recorder::has_failed) {
                    self.remarks.add("not_recording", Level::Warn, "", "The recording has ended early.".into(), now);
                }
                self.outputs.send_view(&header, &session.teleop);
                self.report(&header, operator.hold(), facts(&session.teleop, margin), tell);
            }
            due += Duration::from_secs_f64(cycle_time);
            if due.elapsed() > MOST_BEHIND {
                due = Instant::now();
            }
            std::thread::sleep(due.saturating_duration_since(Instant::now()));
        }
        recorder.map_or(Ok(()), Recorder::finish)
    }

    fn timeout(&self) -> Duration {
        Duration::from_secs_f64(self.options.timeout)
    }

    /// The scene, starting where the robot is measured to be. Until then, no desired state is published.
    fn wait_for_robot(&mut self, stop: &AtomicBool, tell: &mut dyn FnMut(&str)) -> Result<Option<Scene>, Error> {
        if self.options.max_error.is_none() {
            return Ok(Some(self.scene.clone()));
        }
        while !stop.load(Ordering::Relaxed) {
            let now = Instant::now();
            self.receive(None, now);
            let Some(missing) = self.measured.missing(now, self.timeout()) else {
                let (Scene { name, mut file, robot, .. }, start) = (self.scene.clone(), &self.measured.configuration);
                let joints = robot.joints().iter().map(|joint| joint.name.clone()).zip(start.joints.clone()).collect();
                file.start = Some(Start { base: Some(start.base), joints });
                return Scene::new(&name, file, robot).map(Some);
            };
            let (joints, base) = (&self.joints.name, &self.base.name);
            let text = format!("Waiting for the robot on {joints} and {base}: {missing} is missing.");
            self.report(&Header::now(&self.options.frame), Some(&Hold::new("no_robot", text)), Vec::new(), tell);
            std::thread::sleep(Duration::from_secs_f64(VIEW_PERIOD));
        }
        Ok(None)
    }

    /// Takes what has arrived. With no operator yet, their messages are dropped.
    fn receive(&mut self, operator: Option<&mut Operator>, now: Instant) {
        let Self { remarks, measured, .. } = self;
        let mut frames = self.frames.lock().unwrap_or_else(PoisonError::into_inner);
        for (reader, fixed) in self.tf.iter().zip([false, true]) {
            each(reader, remarks, |message, _| frames.add(message, fixed));
        }
        let in_world =
            |message: &PoseStamped| Ok(pose(&(frames.off_robot(&message.header)? * message.pose.isometry()?)));
        each(&self.joints, remarks, |message, _| measured.take_joints(&message, now));
        each(&self.base, remarks, |message, _| in_world(&message).map(|pose| measured.take_base(pose, now)));
        let Some(operator) = operator else {
            self.targets.iter().flat_map(Reader::take).for_each(drop);
            return self.joy.take().for_each(drop);
        };
        // Staleness is judged first as well, or the message that ends a silence would hide it.
        operator.stop_if_stale(now);
        for (side, reader) in Side::BOTH.into_iter().zip(&self.targets) {
            each(reader, remarks, |message, sender| {
                operator.take_target(side, in_world(&message)?, Arrival { sender, stamp: message.header.time(), now })
            });
        }
        each(&self.joy, remarks, |joy, sender| {
            let stamp = joy.header.time();
            operator.take_joy(joy, Arrival { sender, stamp, now })
        });
    }

    /// Why the measurements forbid moving.
    fn fault(&self, session: &Session, now: Instant) -> Option<Hold> {
        let most = self.options.max_error?;
        match self.measured.missing(now, self.timeout()) {
            Some(part) => Some(Hold::new("stale_robot", format!("Holding: the measurement of {part} went stale."))),
            None => self.measured.astray(&session.teleop.state().stance.configuration, most),
        }
    }

    /// The desired contacts, at the measured configuration if there is one.
    fn actual(&self, session: &Session) -> Stance {
        let mut stance = session.teleop.state().stance.clone();
        if self.options.max_error.is_some() {
            stance.configuration.copy_from(&self.measured.configuration);
        }
        stance
    }

    fn see(&mut self, session: &mut Session, seen: &[handhold::Surface], now: Instant) {
        let surfaces = [&self.scene.setup.surfaces, seen].concat();
        if surfaces != session.teleop.surfaces()
            && let Err(cause) = session.see(&surfaces)
        {
            self.remarks.ignored(&self.node.names.resolve(topic::POINTS), cause, now);
        }
    }

    fn remark(&mut self, notice: Notice, now: Instant) {
        let level = match notice {
            Notice::Held => return,
            Notice::AtJointLimit(_) | Notice::Avoiding(..) | Notice::AtMargin | Notice::Reanchored(_) => Level::Ok,
            Notice::OutOfReach(_) | Notice::ComOutOfReach => Level::Ok,
            Notice::NoRegion | Notice::Recovering => Level::Error,
            _ => Level::Warn,
        };
        let text = notice.describe(&self.scene.robot);
        self.remarks.add(notice.code(), level, &text, text.clone(), now);
    }

    fn report(
        &mut self,
        header: &Header,
        hold: Option<&Hold>,
        facts: Vec<(String, String)>,
        tell: &mut dyn FnMut(&str),
    ) {
        let code = hold.map(|hold| hold.code);
        if self.told.replace(code) != Some(code) {
            tell(hold.map_or("Following the operator.", |hold| &hold.text));
        }
        self.remarks.refresh(Instant::now(), tell);
        self.outputs.send_status(header, hold, &self.remarks, facts);
    }
}
