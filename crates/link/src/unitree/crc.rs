//! Unitree's checksum: CRC-32/MPEG-2 over a message's 32-bit words as C lays them out, each top bit first.

const POLYNOMIAL: u32 = 0x04C1_1DB7;

/// By byte: its remainder.
const TABLE: [u32; 256] = {
    let (mut table, mut step) = ([0; 256], 0);
    while step < 256 * 8 {
        let byte = step / 8;
        let value = if step % 8 == 0 { (byte as u32) << 24 } else { table[byte] };
        table[byte] = (value << 1) ^ (POLYNOMIAL * (value >> 31));
        step += 1;
    }
    table
};

#[derive(Clone, Copy, Debug)]
pub struct Crc(pub u32);

impl Crc {
    pub fn new() -> Self {
        Self(u32::MAX)
    }

    pub fn words(self, words: &[u32]) -> Self {
        let bytes = words.iter().flat_map(|word| word.to_be_bytes());
        Self(bytes.fold(self.0, |crc, byte| (crc << 8) ^ TABLE[usize::from((crc >> 24) as u8 ^ byte)]))
    }

    pub fn floats(self, values: &[f32]) -> Self {
        values.iter().fold(self, |crc, value| crc.words(&[value.to_bits()]))
    }

    /// Each four bytes are a little-endian word. What the last one lacks is padding, which is zero.
    pub fn bytes(self, bytes: &[u8]) -> Self {
        let word = |chunk: &[u8]| chunk.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
        bytes.chunks(4).fold(self, |crc, chunk| crc.words(&[word(chunk)]))
    }
}
