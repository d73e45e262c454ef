//! Bounds how much a xacro file may expand to, whether by macros, blocks, includes or properties.

use crate::Error;
use std::collections::BTreeMap;

const MOST_BYTES: usize = 8 << 20;
const MOST_CALLS: usize = 5_000;
const LONGEST_CHAIN: usize = 100;

/// An upper estimate of the text made so far.
#[derive(Default)]
pub(super) struct Meter {
    bytes: usize,
    calls: usize,
    /// For each macro call under way: `bytes` when it began, and the size of the blocks that it was given.
    open: Vec<(usize, usize)>,
    /// The longest value given to each property.
    properties: BTreeMap<String, String>,
}

pub(super) fn is_identifier(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') && word.chars().all(is_word_character)
}

pub(super) fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn too_large() -> Error {
    let limits = format!("{} MB or {MOST_CALLS} macro calls", MOST_BYTES >> 20);
    Error::at("xacro", format_args!("expands to over the limit of {limits}; look for a recursion with no end"))
}

impl Meter {
    /// Counts one mark. Returns whether the command was one.
    pub fn count(&mut self, command: &str, bytes: usize, arguments: &str) -> Result<bool, Error> {
        let added = match command {
            "handhold-text" => bytes,
            "handhold-call" => {
                self.calls += 1;
                self.open.push((self.bytes, 0));
                0
            }
            "handhold-body" => {
                if let Some((start, blocks)) = self.open.last_mut() {
                    *blocks = self.bytes - *start;
                }
                bytes.saturating_add(arguments.len())
            }
            "handhold-block" => self.open.iter().map(|&(_, blocks)| blocks).max().unwrap_or_default(),
            "handhold-return" => self.open.pop().map_or(0, |_| 0),
            _ => return Ok(false),
        };
        self.bytes = self.bytes.saturating_add(added);
        if self.bytes > MOST_BYTES || self.calls > MOST_CALLS { Err(too_large()) } else { Ok(true) }
    }

    pub fn define(&mut self, name: &str, value: &str) {
        let longest = self.properties.entry(name.to_owned()).or_default();
        if value.len() > longest.len() {
            *longest = value.to_owned();
        }
    }

    /// Properties are evaluated with no call back, so they are sized beforehand, as if each were pasted in as text.
    pub fn check_properties(&self) -> Result<(), Error> {
        let mut sizes = BTreeMap::new();
        self.properties.keys().try_for_each(|name| self.size(name, 0, &mut sizes).map(drop))
    }

    fn size<'a>(&'a self, name: &'a str, depth: usize, sizes: &mut BTreeMap<&'a str, usize>) -> Result<usize, Error> {
        let Some(value) = self.properties.get(name).filter(|_| !sizes.contains_key(name)) else {
            return Ok(sizes.get(name).copied().unwrap_or_default());
        };
        if depth > LONGEST_CHAIN {
            return Err(Error::at("xacro", format_args!("properties refer to others more than {LONGEST_CHAIN} deep")));
        }
        sizes.insert(name, 0);
        let mut size = value.len();
        let expressions = value.split("${").skip(1).filter_map(|rest| rest.split('}').next());
        for word in expressions.flat_map(|expression| expression.split(|c| !is_word_character(c))) {
            size += self.size(word, depth + 1, sizes)?;
            if size > MOST_BYTES {
                return Err(too_large());
            }
        }
        sizes.insert(name, size);
        Ok(size)
    }
}
