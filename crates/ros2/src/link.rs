//! The loop: take what has arrived, tick, and publish.

use crate::cloud::Sight;
use crate::dds::{Node, Qos, Reader};
use crate::feet::Feet;
use crate::frames::Frames;
use crate::intake::each;
use crate::measured::Measured;
use crate::messages::{Header, JointState, Joy, PointCloud2, PoseStamped, TFMessage, pose};
use crate::names::topic;
use crate::operator::{Arrival, Operator};
use crate::outputs::{Outputs, facts};
use crate::status::{Hold, Level, Remarks};
use crate::{Environment, Names};
use handhold::{Analyzer, Error, Notice, Reason, Side, Stance};
use handhold_record::{FailureFlag, Recorder};
use handhold_robot::check;
use handhold_runtime::{Intent, RealTime, Runner, Session, Sink};
use handhold_scene::perceive::Perceiver;
use handhold_scene::{Scene, file::Start};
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
    /// Replaces that for the gamepad's buttons.
    pub joy_timeout: Option<f64>,
    /// The robot holds if it is further than this from the desired state, in radians. With `None`, nothing is measured.
    pub max_error: Option<f64>,
    /// Whether suggestions are worked out.
    pub suggest: bool,
    /// Where to write a recording.
    pub record: Option<PathBuf>,
}

impl Options {
    /// Checks each value.
    pub fn validate(&self) -> Result<(), Error> {
        check::within("--rate", self.rate, 25.0, 1000.0)?;
        check::within("--timeout", self.timeout, 0.01, 10.0)?;
        check::within("--joy-timeout", self.joy_timeout.unwrap_or(self.timeout), self.timeout, 10.0)?;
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
    feet: Feet,
    joints: Reader<JointState>,
    base: Reader<PoseStamped>,
    /// The moving transforms, and the fixed ones.
    tf: [Reader<TFMessage>; 2],
    points: Option<Reader<PointCloud2>>,
    frames: Arc<Mutex<Frames>>,
    measured: Measured,
    remarks: Remarks,
    /// The hold that was last told, once one has been.
    told: Option<Option<Reason>>,
    outputs: Outputs,
    node: Node,
}

impl Link {
    /// Joins the network. The options must be valid.
    pub fn join(scene: Scene, names: Names, environment: &Environment, options: Options) -> Result<Self, Error> {
        let mut node = Node::join(names, environment)?;
        let mut link = Self {
            joy: node.subscribe(topic::JOY, SENSOR)?,
            targets: [node.subscribe(topic::TARGETS[0], SENSOR)?, node.subscribe(topic::TARGETS[1], SENSOR)?],
            feet: Feet::new(&mut node)?,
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
        let (mut runner, live) = (Runner::ideal(&scene)?, handhold_record::Options { live: true, observations: false });
        let mut recorder =
            self.options.record.as_ref().map(|path| Recorder::create(path, &runner, live)).transpose()?;
        let (perceiver, period) = (Perceiver::new(&scene)?, scene.setup.settings.period);
        let ticks = (1.0 / (self.options.rate * period)).round().max(1.0);
        let mut operator =
            Operator::new(runner.teleop(), [scene.file.roles.left, scene.file.roles.right], self.timeout());
        operator.joy_timeout = self.options.joy_timeout.map_or(self.timeout(), Duration::from_secs_f64);
        let mut running = Running {
            operator,
            sight: self.points.take().map(|reader| Sight::start(reader, perceiver, self.frames.clone())),
            analyzer: Analyzer::new(&scene.robot),
            recording_failed: recorder.as_ref().map(Recorder::failure_flag),
            notices: Vec::new(),
            seen: None,
            publish_ticks: ticks as u64,
            view_ticks: (ticks * (VIEW_PERIOD / (ticks * period)).round().max(1.0)) as u64,
            end: None,
            link: self,
            stop,
            tell,
        };
        let mut sinks: Vec<&mut dyn Sink> = recorder.iter_mut().map(|recorder| recorder as _).collect();
        runner.run(&mut running, &mut RealTime::new(MOST_BEHIND), &mut sinks)?;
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
            self.report(&Header::now(&self.options.frame), Some(&Hold::new(Reason::NoRobot, text)), Vec::new(), tell);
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
            self.feet.discard();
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
        self.feet.receive(operator, remarks, in_world);
    }

    /// Why the measurements forbid moving.
    fn fault(&self, session: &Session, now: Instant) -> Option<Hold> {
        let most = self.options.max_error?;
        match self.measured.missing(now, self.timeout()) {
            Some(part) => {
                Some(Hold::new(Reason::StaleRobot, format!("Holding: the measurement of {part} went stale.")))
            }
            None => self.measured.astray(&session.teleop().state().stance.configuration, most),
        }
    }

    /// The desired contacts, at the measured configuration if there is one.
    fn actual(&self, session: &Session) -> Stance {
        let mut stance = session.teleop().state().stance.clone();
        if self.options.max_error.is_some() {
            stance.configuration.copy_from(&self.measured.configuration);
        }
        stance
    }

    fn see(&mut self, session: &mut Session, seen: &[handhold::Surface], now: Instant) {
        let surfaces = [&self.scene.setup.surfaces, seen].concat();
        if surfaces != session.teleop().surfaces()
            && let Err(cause) = session.see(&surfaces)
        {
            self.remarks.ignored(&self.node.names.resolve(topic::POINTS), cause, now);
        }
    }

    fn remark(&mut self, notice: Notice, now: Instant) {
        let level = match notice {
            Notice::Held => return,
            Notice::AtJointLimit(_) | Notice::Avoiding(..) | Notice::AtMargin | Notice::Reanchored(_) => Level::Ok,
            Notice::OutOfReach(_) | Notice::ComOutOfReach | Notice::Bracing(_) | Notice::Stepping(_) => Level::Ok,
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
        let code = hold.map(|hold| hold.reason);
        if self.told.replace(code) != Some(code) {
            tell(hold.map_or("Following the operator.", |hold| &hold.text));
        }
        self.remarks.refresh(Instant::now(), tell);
        self.outputs.send_status(header, hold, &self.remarks, facts);
    }
}

/// The node as the runner's operator.
struct Running<'a> {
    link: Link,
    operator: Operator,
    sight: Option<Sight>,
    analyzer: Analyzer,
    recording_failed: Option<FailureFlag>,
    /// Those since the last view.
    notices: Vec<Notice>,
    /// Surfaces that the loop has yet to be given.
    seen: Option<Vec<handhold::Surface>>,
    /// The ticks between desired states, and between views.
    publish_ticks: u64,
    view_ticks: u64,
    stop: &'a AtomicBool,
    /// The tick at which it ends, once it is stopping.
    end: Option<u64>,
    tell: &'a mut dyn FnMut(&str),
}

impl handhold_runtime::Operator for Running<'_> {
    fn goes_on(&mut self, session: &mut Session) -> Result<bool, Error> {
        let (link, operator, now) = (&mut self.link, &mut self.operator, Instant::now());
        if !session.ticks.is_multiple_of(self.publish_ticks) {
            return Ok(true);
        }
        link.receive(Some(operator), now);
        operator.stop_if_stale(now);
        link.fault(session, now).into_iter().for_each(|hold| operator.stop(hold));
        self.seen.take().into_iter().for_each(|seen| link.see(session, &seen, now));
        if self.stop.load(Ordering::Relaxed) {
            operator.stop(Hold::new(Reason::Stopping, "Stopping."));
            self.end.get_or_insert(session.ticks + (STOPPING_TIME / session.teleop().settings().period) as u64);
        }
        Ok(self.end.is_none_or(|end| session.ticks < end))
    }

    fn intent(&mut self, session: &mut Session) -> Intent {
        let mut intent = self.operator.intent(session.teleop());
        intent.input.suggest = self.link.options.suggest;
        intent
    }

    fn show(&mut self, session: &Session) {
        for notice in &session.teleop().state().notices {
            if !self.notices.contains(notice) {
                self.notices.push(*notice);
            }
        }
        if !session.ticks.is_multiple_of(self.publish_ticks) {
            return;
        }
        let header = Header::now(&self.link.options.frame);
        if !self.link.outputs.send_desired(&header, session.teleop()) {
            let text = "Holding: a reliable subscriber takes no more of the desired state.";
            self.operator.stop(Hold::new(Reason::Blocked, text));
        }
        if (session.ticks - self.publish_ticks).is_multiple_of(self.view_ticks) {
            self.view(session, &header);
        }
    }
}

impl Running<'_> {
    /// Publishes what is only looked at.
    fn view(&mut self, session: &Session, header: &Header) {
        let (link, now) = (&mut self.link, Instant::now());
        let stance = link.actual(session);
        let margin =
            link.options.max_error.map(|_| self.analyzer.solve(&stance).ok().and_then(|region| region.margin()));
        match self.sight.as_ref().and_then(|sight| sight.exchange(stance)) {
            Some(Ok(seen)) => self.seen = Some(seen),
            Some(Err(cause)) => link.remarks.ignored(&link.node.names.resolve(topic::POINTS), cause, now),
            None => {}
        }
        self.notices.drain(..).for_each(|notice| link.remark(notice, now));
        if self.recording_failed.as_ref().is_some_and(FailureFlag::is_set) {
            link.remarks.add("not_recording", Level::Warn, "", "The recording has ended early.".into(), now);
        }
        link.outputs.send_view(header, session.teleop());
        // The node knows the details of a hold that it asked for.
        let status = session.cycle.status();
        let own = self.operator.hold().filter(|hold| Some(hold.reason) == status.reason()).cloned();
        let hold = own.or(status.reason().map(|reason| Hold::new(reason, status.to_string())));
        link.report(header, hold.as_ref(), facts(session.teleop(), margin), self.tell);
    }
}
