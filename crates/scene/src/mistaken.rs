//! A file of one kind that is given in place of another.

/// The error for a file that cannot be read. If it has a `key` that marks another kind of file, it says so.
pub(crate) fn mistaken(path: &std::path::Path, key: &str, kind: &str, error: handhold::Error) -> handhold::Error {
    match handhold_robot::files::read::<serde_json::Value>(path) {
        Ok(document) if document.get(key).is_some() => {
            handhold::Error::new(format_args!("{error}; it looks like {kind}"))
        }
        _ => error,
    }
}
