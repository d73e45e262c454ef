//! Retargeting: `contact` shifts a hand before it is loaded, and `paper` or `maximin` changes the posture after.

pub(super) mod contact;
pub(super) mod cuts;
pub(super) mod maximin;
pub(super) mod paper;
mod posture;
pub(super) mod unwind;
