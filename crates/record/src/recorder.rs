//! The loop's end of a recording: it copies what happened into a queue, and another thread writes that out.

use crate::camera::Camera;
use crate::frame::{Exchange, Frame};
use crate::messages::{Digest, InputMessage, STATE_PERIOD, SetupMessage, VERSION};
use crate::writer::{Entry, Writer};
use handhold::Error;
use handhold_runtime::{Session, Sink};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::JoinHandle;

/// A live recording survives a disk that stalls for half this many ticks.
const QUEUE: usize = 20_000;
/// One that holds the robot's observations survives a stall of this many cycles.
const EXCHANGES: usize = 5_000;
/// While this many states wait for the disk, a live recording leaves further ones out.
const FRAMES: usize = 128;

/// This path or, if something is there, the first free one of `NAME-2.mcap`, `NAME-3.mcap` and so on.
pub fn unused_path(path: &Path) -> PathBuf {
    let numbered = |number: u32| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{number}"));
        path.extension().into_iter().for_each(|extension| name.extend([".".as_ref(), extension]));
        path.with_file_name(name)
    };
    let mut paths = [path.to_owned()].into_iter().chain((2..u32::MAX).map(numbered));
    paths.find(|path| path.symlink_metadata().is_err()).unwrap_or_else(|| path.to_owned())
}

/// Is set once a recording has stopped early.
#[derive(Clone, Debug, Default)]
pub struct FailureFlag(Arc<AtomicBool>);

impl FailureFlag {
    /// Whether it has.
    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// How to record.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Never wait for the disk. If it stalls for ten seconds, the recording ends there.
    pub live: bool,
    /// Keep the simulated robot's observations and commands too. Those of any other robot are always kept.
    pub observations: bool,
}

/// Records one session from its start.
#[derive(Debug)]
pub struct Recorder {
    path: PathBuf,
    live: bool,
    queue: Option<SyncSender<Entry>>,
    spare: Receiver<Box<Frame>>,
    spare_exchanges: Option<Receiver<Box<Exchange>>>,
    thread: Option<JoinHandle<Result<(), String>>>,
    last_input: Option<InputMessage>,
    digest: Digest,
    /// The ticks recorded, and the last one whose state was.
    ticks: (u64, u64),
    overran: FailureFlag,
    camera: Camera,
}

impl Recorder {
    /// Starts a recording. It never replaces a file.
    pub fn create(path: &Path, session: &Session, options: Options) -> Result<Self, Error> {
        let robot = session.scene.robot.to_profile()?;
        let (name, scene) = (session.scene.name.clone(), session.scene.file.clone());
        let (physics, period) = (session.truth.is_some(), session.has_robot().then(|| session.cycle.period()));
        let observed = period.is_some() && (options.observations || !physics);
        let setup = SetupMessage { version: VERSION, name, physics, period, observed, scene, robot };
        let file = path.parent().map_or(Ok(()), std::fs::create_dir_all).and_then(|()| File::create_new(path));
        let file = file.map_err(|error| match error.kind() {
            std::io::ErrorKind::AlreadyExists if path.exists() => {
                Error::new("exists already, and a recording is never replaced unasked")
            }
            _ => Error::new(format_args!("cannot be written: {error}")),
        });
        let (file, scene) = (file.map_err(|error| error.in_file(path))?, session.scene.clone());
        let ((queue, entries), (returns, spare)) = (sync_channel(QUEUE), sync_channel(FRAMES));
        (0..FRAMES).for_each(|_| drop(returns.send(Box::new(Frame::new(session)))));
        let (exchanges, spare_exchanges) = sync_channel(EXCHANGES);
        (0..EXCHANGES * usize::from(observed)).for_each(|_| drop(exchanges.send(Box::new(Exchange::new(session)))));
        let (camera, pictures) = Camera::new();
        let write = move || Writer::run(file, &setup, scene, (entries, pictures), (returns, exchanges));
        let thread = Some(std::thread::spawn(write));
        let (path, queue) = (path.to_owned(), Some(queue));
        Ok(Self {
            path,
            live: options.live,
            queue,
            spare,
            spare_exchanges: observed.then_some(spare_exchanges),
            thread,
            last_input: None,
            digest: Digest::default(),
            ticks: (0, 0),
            overran: FailureFlag::default(),
            camera,
        })
    }

    fn send(&mut self, entry: Entry) {
        let Some(queue) = &self.queue else { return };
        if if self.live { queue.try_send(entry).is_err() } else { queue.send(entry).is_err() } {
            self.give_up();
        }
    }

    fn give_up(&mut self) {
        self.queue = None;
        self.overran.0.store(true, Ordering::Relaxed);
    }

    /// What tells others that it has stopped early. [`Self::finish`] then says why.
    pub fn failure_flag(&self) -> FailureFlag {
        self.overran.clone()
    }

    /// What adds a camera's pictures to it.
    pub fn camera(&self) -> Camera {
        self.camera.clone()
    }

    /// Writes what is left and the file's index. Dropping the recorder does the same, and ignores errors.
    pub fn finish(mut self) -> Result<(), Error> {
        self.close()
    }

    fn close(&mut self) -> Result<(), Error> {
        if self.ticks.0 > self.ticks.1 {
            self.live = false;
            self.send(Entry::End(self.ticks.0, self.digest));
        }
        self.queue = None;
        let cause = match self.thread.take().map(JoinHandle::join) {
            Some(Ok(Err(cause))) => cause,
            Some(Err(_)) => "its writer failed".into(),
            _ if self.overran.is_set() => "the disk fell too far behind".into(),
            _ => return Ok(()),
        };
        Err(Error::new(format_args!("the recording ends early, and opens up to there: {cause}")).in_file(&self.path))
    }
}

impl Sink for Recorder {
    /// It allocates only to copy new surfaces.
    fn record(&mut self, session: &Session) {
        let (tick, settings) = (session.ticks, session.teleop().settings());
        self.digest.add(session);
        self.ticks.0 = tick;
        self.camera.set_tick(tick);
        if session.surfaces_changed {
            self.send(Entry::Surfaces(tick, session.surfaces.clone()));
        }
        let message = InputMessage { tick, intent: session.intent, retarget: settings.retarget, law: settings.law };
        if self.last_input.replace(message).is_none_or(|last| InputMessage { tick, ..last } != message) {
            self.send(Entry::Input(message));
        }
        if let Some(spare) = self.spare_exchanges.as_ref().filter(|_| session.starts_cycle() && self.queue.is_some()) {
            match if self.live { spare.try_recv().ok() } else { spare.recv().ok() } {
                Some(mut exchange) => {
                    exchange.fill(session);
                    self.send(Entry::Exchange(exchange));
                }
                None => self.give_up(),
            }
        }
        if tick.is_multiple_of((STATE_PERIOD / settings.period).round() as u64)
            && let Some(mut frame) = if self.live { self.spare.try_recv().ok() } else { self.spare.recv().ok() }
        {
            frame.fill(session, self.digest);
            self.ticks.1 = tick;
            self.send(Entry::State(frame));
        }
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        let _ = self.close();
    }
}
