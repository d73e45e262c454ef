//! Text files in the encodings and line endings that editors write, and the paths inside them.

use crate::Error;
use std::io::Read;
use std::path::{Path, PathBuf};

const MOST_BYTES: u64 = 8 << 20;

/// Reads UTF-8, UTF-16 or Latin-1, with or without a byte-order mark. Lines end in `\n`.
pub fn read_text(path: &Path) -> Result<String, Error> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes));
    read.map_err(|error| Error::new(format_args!("cannot be read: {error}")).in_file(path))?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(Error::new(format_args!("is over the limit of {} MB", MOST_BYTES >> 20)).in_file(path));
    }
    let text = decode(&bytes).replace("\r\n", "\n").replace('\r', "\n");
    Ok(text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']).to_owned())
}

/// The text that bytes in any of those encodings stand for.
pub fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<u16>>())
    };
    match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        // Bytes that are not UTF-8 are taken as Latin-1, so that one pasted comment spoils nothing else.
        _ => bytes
            .utf8_chunks()
            .flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| char::from(byte))))
            .collect(),
    }
}

/// The folder that a file's relative paths start from.
pub fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// A path from inside a file, taken from that file's folder. Windows separators work everywhere.
pub fn beside(folder: &Path, path: &Path) -> PathBuf {
    let joined = folder.join(path);
    match path.to_str() {
        Some(text) if text.contains('\\') && !joined.exists() => folder.join(text.replace('\\', "/")),
        _ => joined,
    }
}
