//! The remote control, whose 40 bytes come in every state.

use std::time::{Duration, Instant};

/// Its buttons are the bits of the little-endian number at this byte.
const BUTTONS: usize = 2;
const START: u16 = 1 << 2;
const SELECT: u16 = 1 << 3;
const A: u16 = 1 << 8;
const B: u16 = 1 << 9;
/// It is lost once all its bytes have been zero for this long.
const SILENCE: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, Debug, Default)]
pub struct Remote {
    /// How often start and A have been pressed. One that was already down in the first state has not been.
    pub starts: u32,
    pub begins: u32,
    /// Whether select or B has ever been down.
    pub stopped: bool,
    /// Whether it is heard.
    pub present: bool,
    released: u16,
    heard: Option<Instant>,
}

impl Remote {
    pub fn update(&mut self, bytes: &[[u8; 20]; 2], now: Instant) {
        let down = u16::from_le_bytes([bytes[0][BUTTONS], bytes[0][BUTTONS + 1]]);
        let pressed = down & std::mem::replace(&mut self.released, !down);
        self.starts = self.starts.wrapping_add((pressed & START != 0).into());
        self.begins = self.begins.wrapping_add((pressed & A != 0).into());
        self.stopped |= down & (SELECT | B) != 0;
        self.heard = bytes.as_flattened().iter().any(|&byte| byte != 0).then_some(now).or(self.heard);
        self.present = self.heard.is_some_and(|heard| now - heard < SILENCE);
    }
}
