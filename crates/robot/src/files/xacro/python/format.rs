//! `text % values` and `text.format(values)`.

use super::number;
use super::value::{Kind, Value};
use crate::files::xacro::meter::{Meter, Outcome, unsupported};
use std::rc::Rc;

/// How one value is written: flags, a width, a precision and a letter, as in `+08.3f`.
struct Style<'a> {
    flags: &'a str,
    width: usize,
    precision: Option<usize>,
    letter: Option<char>,
}

impl<'a> Style<'a> {
    /// Reads a style from the start of a text. Returns it, and the rest.
    fn parse(text: &'a str, flags: &str) -> (Self, &'a str) {
        let digits = |text: &'a str| {
            let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
            (if digits.is_empty() { 0 } else { digits.parse().unwrap_or(usize::MAX) }, rest)
        };
        let (flags, rest) = text.split_at(text.chars().take_while(|&flag| flags.contains(flag)).count());
        let (width, rest) = digits(rest);
        let (precision, rest) = rest.strip_prefix('.').map(digits).map_or((None, rest), |(n, rest)| (Some(n), rest));
        let mut rest = rest.chars();
        (Self { flags, width, precision, letter: rest.next() }, rest.as_str())
    }

    fn write(&self, value: &Value, is_left: bool, meter: &Meter) -> Outcome<String> {
        meter.spend(self.width)?;
        if self.precision.is_some_and(|precision| precision > 400) {
            return unsupported("a precision over 400");
        }
        let is_text = matches!(self.letter, Some('s' | 'r'));
        let body = match (self.letter, self.precision) {
            (Some(letter @ ('s' | 'r')), precision) => {
                let text = if letter == 's' { value.show(meter)? } else { value.repr(meter)? };
                text.chars().take(precision.unwrap_or(usize::MAX)).collect()
            }
            (Some('d' | 'i'), None) => value.int().or_else(|_| number::whole(value.float()?.trunc()))?.to_string(),
            (Some('x'), None) if value.int()? >= 0 => format!("{:x}", value.int()?),
            (Some(letter @ ('f' | 'e' | 'g')), precision) if value.float()?.is_finite() => {
                decimal(value.float()?, letter, precision.unwrap_or(6))
            }
            (None, None) if value.is_number() => value.repr(meter)?,
            _ => return unsupported("this form of formatting"),
        };
        let (sign, body) = match body.strip_prefix('-') {
            _ if is_text => ("", &*body),
            Some(digits) => ("-", digits),
            None => (["+", " "].into_iter().find(|sign| self.flags.contains(sign)).unwrap_or_default(), &*body),
        };
        let room = self.width.saturating_sub(sign.len() + body.chars().count());
        Ok(match is_left {
            true => format!("{sign}{body}{}", " ".repeat(room)),
            false if self.flags.contains('0') && !is_text => format!("{sign}{}{body}", "0".repeat(room)),
            false => format!("{}{sign}{body}", " ".repeat(room)),
        })
    }
}

fn decimal(number: f64, letter: char, precision: usize) -> String {
    let trimmed = |text: String| match text.contains('.') && letter == 'g' {
        true => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => text,
    };
    let decimals = if letter == 'g' { precision.saturating_sub(1) } else { precision };
    match (letter, number::scientific(number, Some(decimals))) {
        ('f', _) => format!("{number:.precision$}"),
        ('g', (_, exponent)) if (-4..=decimals as i32).contains(&exponent) => {
            trimmed(format!("{number:.*}", (decimals as i32 - exponent) as usize))
        }
        (_, (digits, exponent)) => format!("{}e{exponent:+03}", trimmed(digits)),
    }
}

pub(super) fn percent(mut text: &str, values: &Value, meter: &Meter) -> Outcome<Value> {
    let values = if values.of_kind(Kind::Tuple).is_some() { values.items(meter)? } else { vec![values.clone()] };
    let (mut values, mut written) = (values.iter(), String::new());
    meter.spend(text.len())?;
    while let Some((before, rest)) = text.split_once('%') {
        written += before;
        if let Some(rest) = rest.strip_prefix('%') {
            (written, text) = (written + "%", rest);
            continue;
        }
        let (style, rest) = Style::parse(rest, "-+0 ");
        let value = values.next().filter(|_| style.letter.is_some()).ok_or("a format has more `%` than values")?;
        (written, text) = (written + &style.write(value, style.flags.contains('-'), meter)?, rest);
    }
    values.next().map_or(Ok((written + text).into()), |_| Err("a format has more values than `%`".into()))
}

pub(super) fn braces(mut text: &str, given: &[Value], named: &[(Rc<str>, Value)], meter: &Meter) -> Outcome<Value> {
    let (mut written, mut unnumbered) = (String::new(), given.iter());
    while let Some(at) = text.find(['{', '}']) {
        let (brace, rest) = text[at..].split_at(1);
        written += &text[..at];
        if let Some(rest) = rest.strip_prefix(brace) {
            (written, text) = (written + brace, rest);
            continue;
        }
        let (field, rest) = rest.split_once('}').filter(|_| brace == "{").ok_or("a format has a lone brace")?;
        let (key, style) = field.split_once(':').unwrap_or((field, ""));
        meter.spend(named.len())?;
        let value = match key.parse::<usize>() {
            _ if key.is_empty() => unnumbered.next(),
            Ok(index) => given.get(index),
            Err(_) => named.iter().find(|(name, _)| **name == *key).map(|(_, value)| value),
        };
        let value = value.ok_or_else(|| format!("a format has no value for `{{{key}}}`"))?;
        written += &match (Style::parse(style, "+0 "), value) {
            _ if style.is_empty() => value.show(meter)?,
            ((style @ Style { flags: "", letter: None | Some('s'), .. }, ""), Value::Text(_)) => {
                Style { letter: Some('s'), ..style }.write(value, true, meter)?
            }
            ((style @ Style { letter: None | Some('f' | 'e' | 'g'), .. }, ""), Value::Int(_) | Value::Float(_))
            | ((style @ Style { letter: Some('d' | 'x'), .. }, ""), Value::Int(_)) => {
                style.write(value, false, meter)?
            }
            _ => return unsupported(format_args!("the format `{{{field}}}`")),
        };
        text = rest;
    }
    Ok((written + text).into())
}
