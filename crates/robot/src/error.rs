//! The error for bad input.

use std::fmt;
use std::path::{Path, PathBuf};

/// Bad input. It displays as the file, the place in it and the cause, as far as each is known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    file: Option<PathBuf>,
    place: String,
    cause: String,
}

#[doc(hidden)]
impl Error {
    /// An error with only a cause.
    pub fn new(cause: impl fmt::Display) -> Self {
        Self::at("", cause)
    }

    /// An error at a key or line.
    pub fn at(place: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Self { file: None, place: place.to_string(), cause: cause.to_string() }
    }

    /// Puts the place under an enclosing key, unless the error is already tied to a file.
    pub fn under(mut self, key: impl fmt::Display) -> Self {
        if self.file.is_none() {
            self.place = if self.place.is_empty() { key.to_string() } else { format!("{key}.{}", self.place) };
        }
        self
    }

    /// Names the file, unless one is already named.
    pub fn in_file(mut self, file: &Path) -> Self {
        self.file.get_or_insert_with(|| file.to_owned());
        self
    }

    /// An unknown name, with the nearest known one or the whole list.
    pub fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let known: Vec<&str> = known.into_iter().collect();
        let name: String = name.chars().take(200).collect();
        let folded = |text: &str| text.chars().take(200).collect::<String>().to_lowercase();
        let likeness = |other: &str| strsim::normalized_damerau_levenshtein(&folded(&name), &folded(other));
        let score = |other: &str| likeness(other) + f64::from(other.contains(&name) || name.contains(other));
        let nearest = known.iter().rev().max_by(|a, b| score(a).total_cmp(&score(b)));
        let list = known.iter().take(40).copied().collect::<Vec<_>>().join(", ");
        let more = if known.len() > 40 { ", …" } else { "" };
        Self::new(match nearest {
            Some(nearest) if score(nearest) >= 0.5 => format!("unknown {kind} `{name}`; did you mean `{nearest}`?"),
            Some(nearest) => format!("unknown {kind} `{name}`; the nearest is `{nearest}`, of {list}{more}"),
            None => format!("unknown {kind} `{name}`; there are none"),
        })
    }
}

/// A warning about some named things, if there are any. It names the first three.
pub fn listed(finding: &str, names: &[impl AsRef<str>]) -> Option<String> {
    let more = if names.len() > 3 { format!(" and {} more", names.len() - 3) } else { String::new() };
    let first: Vec<&str> = names.iter().take(3).map(AsRef::as_ref).collect();
    (!names.is_empty()).then(|| format!("{finding}: `{}`{more}", first.join("`, `")))
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        if !self.place.is_empty() {
            write!(f, "{}: ", self.place)?;
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Error {}
