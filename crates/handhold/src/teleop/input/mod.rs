//! What the operator has `asked` for. The `gate` keeps bad targets out, and `smooth` makes references of the rest.

pub(crate) mod asked;
pub(crate) mod gate;
pub(crate) mod smooth;
