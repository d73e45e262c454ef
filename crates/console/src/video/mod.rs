//! The robot's camera: JPEGs from a ZeroMQ publisher, read on a thread of their own. Only the newest is kept.

mod jpeg;
mod zmtp;

use crate::live::{Exchange, lock};
use crate::present::Feeds;
use crate::{Event, Tell};
use axum::body::Bytes;
use handhold::Error;
use std::convert::Infallible;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};
use zmtp::Subscriber;

/// The longest picture, in bytes. One of 1280 by 480 takes about 100 kB.
const LONGEST: u64 = 4 << 20;
/// A connection that is silent for this long is made anew, since a pulled cable closes nothing.
const SILENCE: Duration = Duration::from_secs(3);
/// The time between tries to connect, and between looks at whether the console still runs.
const PAUSE: Duration = Duration::from_millis(250);

/// Where a publisher is.
pub struct Source {
    name: String,
    addresses: Vec<SocketAddr>,
}

impl Source {
    /// Takes `tcp://HOST:PORT`, or `HOST:PORT`.
    pub fn find(name: &str) -> Result<Self, Error> {
        let wrong = |cause: &dyn std::fmt::Display| {
            Error::at("--video", format_args!("cannot use `{name}`: {cause}. Give it as tcp://HOST:PORT"))
        };
        let place = name.strip_prefix("tcp://").unwrap_or(name);
        if place.contains("://") {
            return Err(wrong(&"only ZeroMQ over TCP is read"));
        }
        Ok(Self { name: name.into(), addresses: place.to_socket_addrs().map_err(|error| wrong(&error))?.collect() })
    }

    /// Passes pictures to the pages and the recording, until the console ends. Each kind of trouble is told once.
    pub fn run(&self, exchange: &Exchange, feeds: &Feeds, tell: Tell) {
        let mut told = Vec::new();
        let mut complain = |cause: String| {
            if !told.contains(&cause) && exchange.is_running() {
                tell(Event::Warning(format!("video from {}: {cause}", self.name)));
                told.push(cause.clone());
            }
            lock(&feeds.video).trouble = Some(cause);
        };
        for address in self.addresses.iter().cycle().take_while(|_| exchange.is_running()) {
            let Err(error) = watch(address, exchange, feeds, &mut complain);
            complain(match error.kind() {
                ErrorKind::ConnectionRefused => "nothing is publishing there".into(),
                ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset => "the publisher has hung up".into(),
                ErrorKind::TimedOut | ErrorKind::WouldBlock => "the publisher is silent".into(),
                _ => error.to_string(),
            });
            std::thread::sleep(PAUSE);
        }
    }
}

/// Reads one connection until it fails.
fn watch(
    address: &SocketAddr,
    exchange: &Exchange,
    feeds: &Feeds,
    complain: &mut dyn FnMut(String),
) -> io::Result<Infallible> {
    let stream = TcpStream::connect_timeout(address, 4 * PAUSE)?;
    stream.set_read_timeout(Some(PAUSE)).and(stream.set_write_timeout(Some(PAUSE)))?;
    let mut subscriber = Subscriber::new(Connection { stream, exchange }, LONGEST)?;
    loop {
        let message = subscriber.receive()?.ok_or("a picture is over 4 MB");
        match message.and_then(|bytes| jpeg::check(&bytes).map(|()| Bytes::from(bytes))) {
            Ok(picture) => {
                feeds.picture.send_replace(picture.clone());
                lock(&feeds.video).trouble = None;
                let camera = lock(&exchange.recorded_camera).clone();
                camera.into_iter().for_each(|camera| camera.record(&picture));
            }
            Err(cause) => {
                lock(&feeds.video).skipped += 1;
                complain(format!("{cause}, and is skipped"));
            }
        }
    }
}

/// A stream whose reads end soon after the console does.
struct Connection<'a> {
    stream: TcpStream,
    exchange: &'a Exchange,
}

impl Read for Connection<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let started = Instant::now();
        while self.exchange.is_running() && started.elapsed() < SILENCE {
            match self.stream.read(buffer) {
                Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {}
                read => return read,
            }
        }
        Err(ErrorKind::TimedOut.into())
    }
}

impl Write for Connection<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}
