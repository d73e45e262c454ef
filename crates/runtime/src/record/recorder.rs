//! The loop's end of a recording: it copies what happened into a queue, and another thread writes that out.

use super::messages::{Digest, InputMessage, STATE_PERIOD, SetupMessage, VERSION};
use super::writer::{Entry, Frame, Writer};
use crate::session::Session;
use handhold::Error;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::JoinHandle;

/// A live recording survives a disk that stalls for this many ticks.
const QUEUE: usize = 10_000;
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

/// Records one session from its start.
#[derive(Debug)]
pub struct Recorder {
    path: PathBuf,
    live: bool,
    queue: Option<SyncSender<Entry>>,
    spare: Receiver<Box<Frame>>,
    thread: Option<JoinHandle<Result<(), String>>>,
    last_input: Option<InputMessage>,
    digest: Digest,
    /// The ticks recorded, and the last one whose state was.
    ticks: (u64, u64),
    overran: bool,
}

impl Recorder {
    /// Starts a recording that waits for the disk when it must. It never replaces a file.
    pub fn create(path: &Path, session: &Session) -> Result<Self, Error> {
        let robot = session.scene.robot.to_profile()?;
        let (name, scene) = (session.scene.name.clone(), session.scene.file.clone());
        let setup = SetupMessage { version: VERSION, name, physics: session.physics.is_some(), scene, robot };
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
        let thread = Some(std::thread::spawn(move || Writer::run(file, &setup, scene, entries, returns)));
        let (path, queue) = (path.to_owned(), Some(queue));
        Ok(Self {
            path,
            live: false,
            queue,
            spare,
            thread,
            last_input: None,
            digest: Digest::default(),
            ticks: (0, 0),
            overran: false,
        })
    }

    /// Starts a recording that never waits. If the disk stalls for ten seconds, it ends there.
    pub fn create_live(path: &Path, session: &Session) -> Result<Self, Error> {
        let mut recorder = Self::create(path, session)?;
        recorder.live = true;
        Ok(recorder)
    }

    /// Call it after every step. It allocates only to copy new surfaces.
    pub fn record(&mut self, session: &Session) {
        let (tick, settings) = (session.ticks, session.teleop.settings());
        self.digest.add(session.teleop.state());
        self.ticks.0 = tick;
        if session.surfaces_changed {
            self.send(Entry::Surfaces(tick, session.teleop.surfaces().to_vec()));
        }
        let message = InputMessage { tick, input: session.input, retarget: settings.retarget, law: settings.law };
        if self.last_input.replace(message).is_none_or(|last| InputMessage { tick, ..last } != message) {
            self.send(Entry::Input(message));
        }
        if tick.is_multiple_of((STATE_PERIOD / settings.period).round() as u64)
            && let Some(mut frame) = if self.live { self.spare.try_recv().ok() } else { self.spare.recv().ok() }
        {
            frame.fill(session, self.digest);
            self.ticks.1 = tick;
            self.send(Entry::State(frame));
        }
    }

    fn send(&mut self, entry: Entry) {
        let Some(queue) = &self.queue else { return };
        if if self.live { queue.try_send(entry).is_err() } else { queue.send(entry).is_err() } {
            (self.queue, self.overran) = (None, true);
        }
    }

    /// Whether it has stopped early. [`Self::finish`] then says why.
    pub fn has_failed(&self) -> bool {
        self.overran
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
            _ if self.overran => "the disk fell too far behind".into(),
            _ => return Ok(()),
        };
        Err(Error::new(format_args!("the recording ends early, and opens up to there: {cause}")).in_file(&self.path))
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        let _ = self.close();
    }
}
