//! What every command prints and writes, and how it fails.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::Path;

/// Why a command stopped.
#[derive(Debug)]
pub enum Failure {
    /// Exits with 2.
    BadInput(handhold::Error),
    /// Exits with 1.
    Other(String),
}

impl From<handhold::Error> for Failure {
    fn from(error: handhold::Error) -> Self {
        Self::BadInput(error)
    }
}

impl Failure {
    /// A file that could not be written.
    pub fn writing(path: &Path, error: impl Display) -> Self {
        Self::Other(format!("cannot write {}: {error}", path.display()))
    }
}

/// Names from users' files must not steer the terminal.
fn printable(text: impl Display) -> String {
    text.to_string().replace(|letter: char| letter.is_control() && letter != '\n', "\u{fffd}")
}

/// Prints a line on standard output. A reader that has gone away, as `head` does, is no failure.
pub fn print(text: impl Display) -> Result<(), Failure> {
    print_raw(&printable(text))
}

/// Prints one JSON document.
pub fn print_json(document: &impl serde::Serialize) -> Result<(), Failure> {
    print_raw(&serde_json::to_string_pretty(document).map_err(|error| Failure::Other(error.to_string()))?)
}

fn print_raw(text: &str) -> Result<(), Failure> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::writing("standard output".as_ref(), error)),
        _ => Ok(()),
    }
}

/// Prints a line on standard error.
pub fn tell(text: impl Display) {
    let _ = writeln!(std::io::stderr(), "{}", printable(text));
}

/// Prints each warning on standard error.
pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell(format_args!("warning: {warning}")));
}

/// Writes a whole file, and the folders above it.
pub fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<(), Failure> {
    let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
    folder.and_then(|()| std::fs::write(path, content)).map_err(|error| Failure::writing(path, error))
}
