//! What can go wrong in reading or writing MCAP, or in an export.

pub(crate) type Failure = Box<dyn std::error::Error>;

/// The `mcap` crate calls a full disk only an "I/O error", and keeps the cause beneath that.
pub(crate) fn root_cause(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}

/// Why an export wrote nothing.
#[derive(Debug)]
pub enum ExportError {
    /// A recording or an option is at fault.
    BadInput(handhold::Error),
    /// The disk is, for this cause.
    Writing(String),
    /// It was asked to stop.
    Stopped,
}

impl From<handhold::Error> for ExportError {
    fn from(error: handhold::Error) -> Self {
        Self::BadInput(error)
    }
}

impl From<std::io::Error> for ExportError {
    fn from(error: std::io::Error) -> Self {
        Self::Writing(error.to_string())
    }
}
