//! Retargeting: `contact` shifts a hand before it is loaded, and `posture` runs the `paper` or `maximin` law after.

pub(super) mod contact;
pub(super) mod cuts;
pub(super) mod maximin;
pub(super) mod paper;
pub(super) mod posture;
