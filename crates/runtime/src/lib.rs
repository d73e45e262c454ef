//! What surrounds the library: stance and scene files, and the loop that runs a scene.
//!
//! A [`scene::Scene`] is a file made ready. A [`session::Session`] steps its robot with any input, and [`run::run`]
//! drives one with a script and sums it up.
//!
//! This crate is internal to Handhold and its interface may change. Depend on `handhold`.

pub mod audit;
pub mod bench;
pub mod perceive;
pub mod physics;
pub mod record;
pub mod run;
pub mod scene;
pub mod session;
pub mod soak;
pub mod stance_file;
pub mod stress;
pub mod study;
pub mod timing;

/// The error for a file that cannot be read. If it has a `key` that marks another kind of file, it says so.
fn mistaken(path: &std::path::Path, key: &str, kind: &str, error: handhold::Error) -> handhold::Error {
    match handhold_robot::files::read::<serde_json::Value>(path) {
        Ok(document) if document.get(key).is_some() => {
            handhold::Error::new(format_args!("{error}; it looks like {kind}"))
        }
        _ => error,
    }
}
