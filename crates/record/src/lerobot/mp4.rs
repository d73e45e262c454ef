//! JPEG frames in an MP4 file, just as they were recorded. That needs no encoder, and loses nothing.

use std::fs::File;
use std::io::{Result, Seek, SeekFrom, Write};

/// The identity, as the 3 × 3 matrix of fixed-point numbers that places a picture.
const UPRIGHT: [u32; 9] = [1 << 16, 0, 0, 0, 1 << 16, 0, 0, 0, 1 << 30];

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

fn boxed(name: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let content = parts.concat();
    [&words(&[8 + content.len() as u32]), &name[..], &content].concat()
}

/// The pictures come first in the file, and then the index that says which is shown in each frame.
pub(super) struct Movie {
    file: File,
    start: u64,
    /// By frame: where its picture is, and its length.
    frames: Vec<(u64, u32)>,
}

impl Movie {
    pub fn new(mut file: File) -> Result<Self> {
        let kind = boxed(b"ftyp", &[b"isom", &[0; 4], b"isom", b"mp41"]);
        // A length of 1 says that the real one follows in 64 bits.
        file.write_all(&[&kind, &words(&[1]), &b"mdat"[..], &[0; 8]].concat())?;
        Ok(Self { file, start: kind.len() as u64, frames: Vec::new() })
    }

    /// Shows a picture for so many frames.
    pub fn show(&mut self, jpeg: &[u8], frames: usize) -> Result<()> {
        self.frames.extend(std::iter::repeat_n((self.file.stream_position()?, jpeg.len() as u32), frames));
        self.file.write_all(jpeg)
    }

    /// Time is counted in frames, and each frame is a chunk of its own.
    pub fn finish(mut self, [width, height]: [u32; 2], fps: u32) -> Result<()> {
        let count = self.frames.len() as u32;
        // A stream of type 0x6c, which is JPEG, and visual.
        let decoder = [&[3, 21, 0, 1, 0, 4, 13, 0x6c, 0x11][..], &[0; 11], &[6, 1, 2]].concat();
        let picture = words(&[0, 1, 0, 0, 0, 0, width << 16 | height, 72 << 16, 72 << 16, 0]);
        let entry =
            boxed(b"mp4v", &[&picture, &[0, 1], &[0; 32], &[0, 24, 255, 255], &boxed(b"esds", &[&[0; 4], &decoder])]);
        let lengths: Vec<u32> = self.frames.iter().map(|&(_, length)| length).collect();
        let places: Vec<u8> = self.frames.iter().flat_map(|(place, _)| place.to_be_bytes()).collect();
        let table = [
            boxed(b"stsd", &[&words(&[0, 1]), &entry]),
            boxed(b"stts", &[&words(&[0, 1, count, 1])]),
            boxed(b"stsc", &[&words(&[0, 1, 1, 1, 1])]),
            boxed(b"stsz", &[&words(&[0, 0, count]), &words(&lengths)]),
            boxed(b"co64", &[&words(&[0, count]), &places]),
        ];
        let here = boxed(b"dinf", &[&boxed(b"dref", &[&words(&[0, 1]), &boxed(b"url ", &[&words(&[1])])])]);
        let media = [
            boxed(b"mdhd", &[&words(&[0, 0, 0, fps, count, 0x55c4 << 16])]),
            boxed(b"hdlr", &[&[0; 8], b"vide", &[0; 13]]),
            boxed(b"minf", &[&boxed(b"vmhd", &[&words(&[1, 0, 0])]), &here, &boxed(b"stbl", &[&table.concat()])]),
        ];
        let header = [&[3, 0, 0, 1, 0, count, 0, 0, 0, 0][..], &UPRIGHT, &[width << 16, height << 16]].concat();
        let track = boxed(b"trak", &[&boxed(b"tkhd", &[&words(&header)]), &boxed(b"mdia", &[&media.concat()])]);
        let header = [&[0, 0, 0, fps, count, 1 << 16, 1 << 24, 0, 0][..], &UPRIGHT, &[0; 6], &[2]].concat();
        let end = self.file.stream_position()?;
        self.file.write_all(&boxed(b"moov", &[&boxed(b"mvhd", &[&words(&header)]), &track]))?;
        self.file.seek(SeekFrom::Start(self.start + 8))?;
        self.file.write_all(&(end - self.start).to_be_bytes())?;
        self.file.sync_all()
    }
}
