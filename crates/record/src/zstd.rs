//! Reads zstd chunks, which other tools write by default. The `mcap` crate's own decoder would add a long C build.

use mcap::sans_io::decompressor::{DecompressResult, Decompressor};
use mcap::{McapError, McapResult};
use ruzstd::decoding::StreamingDecoder;
use std::io::{Cursor, Read};

/// Asks for a whole chunk at once, and hands it out in pieces.
pub(crate) struct Zstd {
    most_bytes: usize,
    decoded: Cursor<Vec<u8>>,
}

impl Zstd {
    pub fn new(most_bytes: usize) -> Self {
        Self { most_bytes, decoded: Cursor::default() }
    }
}

impl Decompressor for Zstd {
    fn next_read_size(&self) -> usize {
        self.most_bytes
    }

    fn decompress(&mut self, source: &[u8], target: &mut [u8]) -> McapResult<DecompressResult> {
        let (mut rest, decoded) = (source, self.decoded.get_mut());
        while !rest.is_empty() {
            let frame =
                StreamingDecoder::new(&mut rest).map_err(|error| McapError::DecompressionError(error.to_string()))?;
            frame.take((self.most_bytes + 1 - decoded.len()) as u64).read_to_end(decoded)?;
            if decoded.len() > self.most_bytes {
                return Err(McapError::ChunkTooLarge(decoded.len() as u64));
            }
        }
        Ok(DecompressResult { consumed: source.len(), wrote: self.decoded.read(target)? })
    }

    fn reset(&mut self) -> McapResult<()> {
        self.decoded = Cursor::default();
        Ok(())
    }

    fn name(&self) -> &'static str {
        "zstd"
    }
}
