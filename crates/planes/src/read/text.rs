//! Lines and words of bytes, so that a comment may be in any code page.

use std::borrow::Cow;
use std::str::FromStr;

use super::Fault;

/// Turns UTF-16 with a byte-order mark into single bytes. Only comments can hold what does not fit.
pub fn narrow(bytes: &[u8]) -> Cow<'_, [u8]> {
    let (low, units) = match bytes {
        [0xFF, 0xFE, units @ ..] => (0, units),
        [0xFE, 0xFF, units @ ..] => (1, units),
        _ => return Cow::Borrowed(bytes),
    };
    units.chunks_exact(2).map(|unit| if unit[1 - low] == 0 { unit[low] } else { b'?' }).collect()
}

/// The lines that are not blank. They end in LF, CRLF or CR.
#[derive(Clone)]
pub struct Lines<'a> {
    pub bytes: &'a [u8],
    /// Where the next line, or the binary data, starts.
    pub offset: usize,
    number: usize,
    /// After a line ended in a lone CR, an LF that follows a CR may be binary data.
    lone_cr: bool,
}

impl<'a> Lines<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, offset: if bytes.starts_with(b"\xEF\xBB\xBF") { 3 } else { 0 }, number: 0, lone_cr: false }
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.offset..]
    }

    /// A fault on the line last returned.
    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::Line(self.number, cause.into())
    }

    /// `word` as a number. `kind` says what was expected.
    pub fn parse<T: FromStr>(&self, word: &[u8], kind: &str) -> Result<T, Fault> {
        let value = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
        value.ok_or_else(|| self.fault(format!("expected {kind}, found {}", quote(word))))
    }

    /// `word` as a real number, where Windows' spellings of NaN and infinity mean "no reading".
    pub fn real(&self, word: &[u8]) -> Result<f64, Fault> {
        self.parse(word, "a number").or_else(|fault| {
            let unsigned = word.strip_prefix(b"-").unwrap_or(word);
            let spellings = [&b"nan("[..], b"1.#QNAN", b"1.#IND", b"1.#INF"];
            if spellings.iter().any(|start| unsigned.starts_with(start)) { Ok(f64::NAN) } else { Err(fault) }
        })
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        while !self.rest().is_empty() {
            let rest = self.rest();
            let (line, ending) = rest.split_at(rest.iter().position(|b| b"\r\n".contains(b)).unwrap_or(rest.len()));
            let crlf = ending.starts_with(b"\r\n") && !self.lone_cr;
            self.lone_cr |= ending.starts_with(b"\r") && !crlf;
            self.offset += line.len() + ending.len().min(1 + usize::from(crlf));
            self.number += 1;
            if words(line).next().is_some() {
                return Some(line);
            }
        }
        None
    }
}

/// Split at white space, and at the NUL and Ctrl-Z bytes that pad some files.
pub fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(|byte| *byte <= b' ').filter(|word| !word.is_empty())
}

/// The start of `word`, safe to print.
pub fn quote(word: &[u8]) -> String {
    format!("`{}{}`", word[..word.len().min(32)].escape_ascii(), if word.len() > 32 { "..." } else { "" })
}
