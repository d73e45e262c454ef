//! What every route and socket is served from.

use crate::live::Exchange;
use crate::present::{Feeds, Model};
use std::sync::Arc;

pub struct Site {
    pub model: Model,
    pub exchange: Arc<Exchange>,
    pub feeds: Arc<Feeds>,
}
