//! Takes the messages that have arrived.

use crate::dds::{Reader, Sender};
use crate::messages::Message;
use crate::status::Remarks;
use handhold::Error;
use std::time::Instant;

/// Hands each new message to `take`, and notes those that are refused.
pub(crate) fn each<M: Message>(
    reader: &Reader<M>,
    remarks: &mut Remarks,
    mut take: impl FnMut(M, Sender) -> Result<(), Error>,
) {
    for message in reader.take() {
        if let Err(cause) = message.and_then(|(message, sender)| take(message, sender)) {
            remarks.ignored(&reader.name, cause, Instant::now());
        }
    }
}
