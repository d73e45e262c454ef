//! Cloud files. No reader allocates for more points than the file's bytes can hold.

mod depth_png;
mod lzf;
mod pcd;
mod ply;
mod scalar;
mod text;

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{Cloud, CloudError, Intrinsics, MAX_POINTS};

/// The largest file that is read, and the most that a compressed one may expand to.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// Why a file is not a cloud: its name, the place in it, and the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{file}: {fault}")]
pub struct ReadError {
    file: String,
    fault: Fault,
}

#[derive(Clone, Debug, thiserror::Error)]
enum Fault {
    #[error("{0}")]
    File(String),
    #[error("header: {0}")]
    Header(String),
    #[error("line {0}: {1}")]
    Line(usize, String),
    #[error("byte {0}: {1}")]
    Byte(usize, String),
    #[error("a depth image needs the camera's intrinsics")]
    NoIntrinsics,
}

impl ReadError {
    /// Whether the file is a depth image, and no intrinsics were given.
    pub fn needs_intrinsics(&self) -> bool {
        matches!(self.fault, Fault::NoIntrinsics)
    }
}

impl From<CloudError> for Fault {
    fn from(error: CloudError) -> Self {
        Self::File(error.to_string())
    }
}

impl Cloud {
    /// Reads a PCD, PLY or 16-bit depth PNG file, told apart by content. Only a PNG needs, and uses, `intrinsics`.
    pub fn read(path: impl AsRef<Path>, intrinsics: Option<&Intrinsics>) -> Result<Self, ReadError> {
        let file = path.as_ref().display().to_string();
        let mut bytes = Vec::new();
        let loaded = File::open(path).and_then(|source| {
            let limit = MAX_FILE_BYTES as u64 + 1;
            bytes.try_reserve_exact(source.metadata()?.len().min(limit) as usize)?;
            source.take(limit).read_to_end(&mut bytes)
        });
        match loaded {
            Ok(_) => Self::parse(&file, &bytes, intrinsics),
            Err(error) => Err(ReadError { file, fault: Fault::File(error.to_string()) }),
        }
    }

    /// Like [`read`](Self::read), from a file's bytes. Errors call it `name`.
    pub fn parse(name: &str, bytes: &[u8], intrinsics: Option<&Intrinsics>) -> Result<Self, ReadError> {
        parse_any(bytes, intrinsics).map_err(|fault| ReadError { file: name.to_owned(), fault })
    }
}

fn parse_any(bytes: &[u8], intrinsics: Option<&Intrinsics>) -> Result<Cloud, Fault> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(Fault::File(format!("the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)));
    }
    if bytes.starts_with(b"\x89PNG") {
        return depth_png::parse(bytes, intrinsics);
    }
    let bytes = text::narrow(bytes);
    let lines = text::Lines::new(&bytes);
    match lines.clone().next().and_then(|line| text::words(line).next()) {
        None => Err(Fault::File("the file is empty".into())),
        Some(word) if word.eq_ignore_ascii_case(b"ply") => ply::parse(lines),
        Some(_) => pcd::parse(lines),
    }
}

fn check_size(points: usize) -> Result<(), Fault> {
    if points > MAX_POINTS { Err(Fault::Header(CloudError::TooLarge(points).to_string())) } else { Ok(()) }
}

fn cut_off(found: impl Display, promised: impl Display) -> String {
    format!("the data ends after {found} of {promised}: the file is cut off, or its header is wrong")
}
