//! A ZeroMQ subscriber: as much of ZMTP 3.0 (<https://rfc.zeromq.org/spec/23/>) as one plain publisher needs.
//!
//! It is written here so that a message's stated size is never trusted with memory.

use std::io::{self, ErrorKind, Read, Write};

/// A frame's flags.
const MORE: u8 = 1;
const LONG: u8 = 2;
const COMMAND: u8 = 4;
const READY: &[u8] = b"\x05READY";
const SOCKET_TYPE: &[u8] = b"\x0bSocket-Type";

pub struct Subscriber<S> {
    stream: S,
    longest: u64,
}

fn refuse<T>(cause: &str) -> io::Result<T> {
    Err(io::Error::new(ErrorKind::InvalidData, cause))
}

impl<S: Read + Write> Subscriber<S> {
    /// Greets the publisher and subscribes to everything. Messages of over `longest` bytes will be passed over.
    pub fn new(mut stream: S, longest: u64) -> io::Result<Self> {
        let mut greeting = [0; 64];
        greeting[..16].copy_from_slice(b"\xff\0\0\0\0\0\0\0\0\x7f\x03\0NULL");
        stream.write_all(&greeting)?;
        let mut answer = [0; 64];
        stream.read_exact(&mut answer[..11])?;
        if answer[0] != 0xff || answer[9] & 1 == 0 || answer[10] < 3 {
            return refuse("it does not speak ZeroMQ 4 or later");
        }
        stream.read_exact(&mut answer[11..])?;
        if answer[12..32] != greeting[12..32] {
            return refuse("it asks for a password or a key");
        }
        let mut subscriber = Self { stream, longest };
        subscriber.send(COMMAND, &[READY, SOCKET_TYPE, b"\0\0\0\x03SUB"].concat())?;
        let ready = subscriber.frame()?.1.unwrap_or_default();
        let is = |kind: &[u8]| {
            ready.windows(SOCKET_TYPE.len() + kind.len()).any(|part| part == [SOCKET_TYPE, kind].concat())
        };
        if !(ready.starts_with(READY) && (is(b"\0\0\0\x03PUB") || is(b"\0\0\0\x04XPUB"))) {
            return refuse("it is not a publisher's port");
        }
        subscriber.send(0, &[1])?;
        Ok(subscriber)
    }

    /// The last part of the next message, or `None` if that is too long. Earlier parts are topics.
    pub fn receive(&mut self) -> io::Result<Option<Vec<u8>>> {
        loop {
            let (flags, body) = self.frame()?;
            if flags & (COMMAND | MORE) == 0 {
                return Ok(body);
            }
            // A ping has two bytes of time to live, and then up to 16 that come back.
            let ping = body.as_deref().filter(|_| flags & COMMAND != 0).and_then(|body| body.strip_prefix(b"\x04PING"));
            if let Some(context) = ping.and_then(|ping| ping.get(2..ping.len().min(18))) {
                self.send(COMMAND, &[b"\x04PONG", context].concat())?;
            }
        }
    }

    /// The body is under 256 bytes.
    fn send(&mut self, flags: u8, body: &[u8]) -> io::Result<()> {
        self.stream.write_all(&[&[flags, body.len() as u8], body].concat())
    }

    fn frame(&mut self) -> io::Result<(u8, Option<Vec<u8>>)> {
        let (mut flags, mut size) = ([0], [0; 8]);
        self.stream.read_exact(&mut flags)?;
        self.stream.read_exact(&mut size[if flags[0] & LONG == 0 { 7 } else { 0 }..])?;
        let size = u64::from_be_bytes(size);
        if size > self.longest {
            let passed = io::copy(&mut (&mut self.stream).take(size), &mut io::sink())?;
            return if passed == size { Ok((flags[0], None)) } else { Err(ErrorKind::UnexpectedEof.into()) };
        }
        let mut body = vec![0; size as usize];
        self.stream.read_exact(&mut body)?;
        Ok((flags[0], Some(body)))
    }
}
