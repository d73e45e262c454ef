//! The number types of binary records.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Signed,
    Unsigned,
    Float,
}

/// An integer of 1, 2, 4 or 8 bytes, or a float of 4 or 8.
#[derive(Clone, Copy, Debug)]
pub struct Scalar {
    pub kind: Kind,
    pub size: usize,
}

impl Scalar {
    pub fn new(kind: Kind, size: usize) -> Option<Self> {
        (matches!(size, 4 | 8) || matches!(size, 1 | 2) && kind != Kind::Float).then_some(Self { kind, size })
    }

    /// The value's bits, from the first `size` of `bytes`.
    pub fn bits(self, bytes: &[u8], big_endian: bool) -> u64 {
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bytes = bytes[..self.size].iter();
        if big_endian { bytes.fold(0, append) } else { bytes.rev().fold(0, append) }
    }

    pub fn value(self, bytes: &[u8], big_endian: bool) -> f64 {
        let (bits, spare) = (self.bits(bytes, big_endian), 64 - 8 * self.size);
        match self.kind {
            Kind::Unsigned => bits as f64,
            Kind::Signed => ((bits << spare) as i64 >> spare) as f64,
            Kind::Float if self.size == 4 => f32::from_bits(bits as u32).into(),
            Kind::Float => f64::from_bits(bits),
        }
    }
}
