//! Splits an expression into Python's tokens.

use crate::files::xacro::meter::{Outcome, unsupported};
use std::rc::Rc;

const KEYWORDS: [&str; 35] = [
    "False", "None", "True", "and", "as", "assert", "async", "await", "break", "class", "continue", "def", "del",
    "elif", "else", "except", "finally", "for", "from", "global", "if", "import", "in", "is", "lambda", "nonlocal",
    "not", "or", "pass", "raise", "return", "try", "while", "with", "yield",
];
/// A sign comes before the shorter ones that it starts with.
const SIGNS: [&str; 27] = [
    "**", "//", "<<", ">>", "<=", ">=", "==", "!=", "+", "-", "*", "/", "%", "&", "|", "^", "~", "<", ">", "(", ")",
    "[", "]", ",", ":", ".", "=",
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Int(i128),
    Float(f64),
    Text(Rc<str>),
    Name(Rc<str>),
    /// A keyword, an operator or punctuation.
    Sign(&'static str),
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Whether a word can name a property.
pub fn is_name(word: &str) -> bool {
    word.starts_with(|first: char| !first.is_numeric())
        && word.chars().all(is_word_character)
        && !word.starts_with("__")
        && !KEYWORDS.contains(&word)
}

pub(super) fn split(code: &str) -> Outcome<Vec<Token>> {
    let (mut tokens, mut rest) = (Vec::new(), code.trim());
    while let Some(first) = rest.chars().next().filter(|&first| first != '#') {
        let word = rest.split(|character| !is_word_character(character)).next().unwrap_or_default();
        let is_prefix = matches!(word, "r" | "R" | "u" | "U") && rest[1..].starts_with(['\'', '"']);
        let (token, length) = if rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit()) {
            number(rest)?
        } else if is_prefix || matches!(first, '\'' | '"') {
            let (text, length) = text(&rest[word.len()..], word.eq_ignore_ascii_case("r"))?;
            (Token::Text(text.into()), word.len() + length)
        } else if let Some(keyword) = KEYWORDS.iter().find(|keyword| **keyword == word) {
            (Token::Sign(keyword), word.len())
        } else if is_name(word) {
            (Token::Name(word.into()), word.len())
        } else if let Some(sign) = SIGNS.iter().find(|sign| rest.starts_with(**sign)) {
            (Token::Sign(sign), sign.len())
        } else {
            return Err(format!("`{rest:.20}` cannot stand in an expression"));
        };
        tokens.push(token);
        rest = rest[length..].trim_ascii_start();
    }
    Ok(tokens)
}

fn number(code: &str) -> Outcome<(Token, usize)> {
    let run = |from: usize, radix: u32| {
        from + code[from..].chars().take_while(|&digit| digit.is_digit(radix) || digit == '_').count()
    };
    let bad = || format!("`{code:.20}` does not start with a number that can be read");
    let radix = match code.as_bytes() {
        [b'0', b'x' | b'X', ..] => 16,
        [b'0', b'o' | b'O', ..] => 8,
        [b'0', b'b' | b'B', ..] => 2,
        _ => 10,
    };
    if radix != 10 {
        let end = run(2, radix);
        return Ok((Token::Int(i128::from_str_radix(&code[2..end].replace('_', ""), radix).map_err(|_| bad())?), end));
    }
    let whole = run(0, 10);
    let mut end = if code[whole..].starts_with('.') { run(whole + 1, 10) } else { whole };
    if let Some(exponent) = code[end..].strip_prefix(['e', 'E']) {
        let digits = end + 1 + usize::from(exponent.starts_with(['+', '-']));
        end = if run(digits, 10) > digits { run(digits, 10) } else { end };
    }
    let (text, is_whole) = (&code[..end], end == whole);
    let token = match is_whole {
        true => super::number::parse_int(text, 10).filter(|&int| int == 0 || !text.starts_with('0')).map(Token::Int),
        false => super::number::parse_float(text).map(Token::Float),
    };
    Ok((token.ok_or_else(bad)?, end))
}

/// A quoted string, and its length in the code.
fn text(code: &str, is_raw: bool) -> Outcome<(String, usize)> {
    let quote = if code.starts_with("'''") || code.starts_with("\"\"\"") { &code[..3] } else { &code[..1] };
    let (mut text, mut characters) = (String::new(), code.char_indices().skip(quote.len()));
    while let Some((at, character)) = characters.next() {
        if code[at..].starts_with(quote) {
            return Ok((text, at + quote.len()));
        } else if character != '\\' {
            text.push(character);
            continue;
        }
        match characters.next().map_or('\\', |(_, escaped)| escaped) {
            other if is_raw => text.extend(['\\', other]),
            'n' => text.push('\n'),
            't' => text.push('\t'),
            same @ ('\\' | '\'' | '"') => text.push(same),
            other if "abfrvxuUN01234567\n".contains(other) => return unsupported(format_args!("the escape \\{other}")),
            other => text.extend(['\\', other]),
        }
    }
    Err("a string has no closing quote".into())
}
