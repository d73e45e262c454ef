//! What can go wrong in reading or writing MCAP.

pub(crate) type Failure = Box<dyn std::error::Error>;

/// The `mcap` crate calls a full disk only an "I/O error", and keeps the cause beneath that.
pub(crate) fn root_cause(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}
