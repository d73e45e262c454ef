//! Live teleoperation from a browser or a headset.
//!
//! ```text
//! page → server → inbox → live loop (1 kHz) → snapshot → presenter → server → pages
//!                             ↑ surfaces ← camera ← stance ↲
//! the robot's camera → video → server → pages, and the recording
//! ```
//!
//! Each of these has a thread of its own. The live loop only ever tries their locks, so none can make it wait.
//!
//! This crate is internal to Handhold and its interface may change. Depend on `handhold`.

#![recursion_limit = "256"]

mod live;
mod present;
mod protocol;
mod server;
mod video;

use handhold::Error;
use handhold_scene::Scene;
use handhold_scene::perceive::Perceiver;
use live::Exchange;
use present::{Feeds, Model};
use server::Server;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

/// How to run the console.
#[derive(Clone, Debug)]
pub struct Options {
    /// Where to listen. Port 0 takes any free one.
    pub address: SocketAddr,
    /// Serve HTTPS, and ask for a token. Any address but loopback needs it.
    pub lan: bool,
    /// The robot.
    pub link: handhold_link::Choice,
    /// Know only the surfaces that the simulated camera finds.
    pub perceive: bool,
    /// Record to this file. Each reset starts another, with a number in its name.
    pub record: Option<PathBuf>,
    /// Show the JPEGs that are published at this ZeroMQ address.
    pub video: Option<String>,
    /// Each holds the left eye's picture and the right's, side by side.
    pub stereo: bool,
}

/// What the person who started the console should be told.
#[derive(Clone, Debug)]
pub enum Event {
    /// It runs.
    Ready {
        /// The addresses to open.
        addresses: Vec<String>,
        /// The generated certificate's SHA-256 fingerprint.
        fingerprint: Option<String>,
    },
    /// A recording is complete.
    Recorded(PathBuf),
    /// Something is amiss, and the console goes on.
    Warning(String),
}

/// Why the console did not start, or ended badly.
#[derive(Debug)]
pub enum Failure {
    /// The scene or an option is at fault.
    BadInput(Error),
    /// Anything else.
    Other(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::BadInput(error)
    }
}

/// Takes events, from any thread.
type Tell<'a> = &'a (dyn Fn(Event) + Sync);

/// Runs the scene live and serves its console, until Ctrl-C or SIGTERM.
pub fn serve(scene: &Scene, options: &Options, tell: &(dyn Fn(Event) + Sync)) -> Result<(), Failure> {
    let video = options.video.as_deref().map(video::Source::find).transpose()?;
    let server = Server::bind(options)?;
    let perceiver = options.perceive.then(|| Perceiver::new(scene)).transpose()?;
    let model = Model::new(scene, options, tell)?;
    let (exchange, feeds) = (Arc::new(Exchange::new(scene)), Arc::new(Feeds::default()));
    let ready = server.ready();
    std::thread::scope(|threads| {
        let presenter = threads.spawn(|| exchange.while_running(|| present::run(scene, &exchange, &feeds, tell)));
        if let Some(perceiver) = perceiver {
            threads.spawn(|| exchange.while_running(|| live::camera::run(scene, perceiver, &exchange, &feeds)));
        }
        if let Some(video) = &video {
            threads.spawn(|| exchange.while_running(|| video.run(&exchange, &feeds, tell)));
        }
        let (presenter, shared) = (presenter.thread().clone(), &exchange);
        let control =
            threads.spawn(move || shared.while_running(|| live::run(scene, options, shared, &presenter, ready, tell)));
        exchange.while_running(|| server.run(model, exchange.clone(), feeds.clone()));
        control.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
