//! What touches what.
//!
//! The `table` has a `limb` for each foot and hand: its `patch`, its `anchor`, its phase and its load. The region, the
//! IK, the controller, the estimator and the views all read it. One routine loads and unloads any limb, and on a real
//! robot it goes by what is `felt`.

mod anchor;
mod chain;
mod felt;
pub(crate) mod handle;
mod limb;
mod patch;
mod side;
pub(crate) mod surface;
mod table;

pub(crate) use anchor::{Anchor, Planted};
pub(crate) use chain::Chain;
pub(crate) use felt::{Block, Feedback, Felt, Sag, Touch};
pub use handle::Handle;
pub(crate) use limb::{Limb, Mishap, TOUCH};
pub use limb::{LimbKind, Phase};
pub use side::Side;
pub use surface::Surface;
pub(crate) use table::Limbs;
