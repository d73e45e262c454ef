//! YAML as PyYAML reads it, which is version 1.1: `no` is false, `010` is 8, and `1e3` is a string.

use super::meter::{Meter, Outcome, unsupported};
use super::python::{Kind, Value, parse_float, parse_int};
use saphyr_parser::{Event, Parser, ScalarStyle, Tag};
use std::collections::HashMap;

const DEEPEST: usize = 50;
/// xacro's tags for units, with their values in radians or metres.
const UNITS: [(&str, f64); 6] = [
    ("radians", 1.0),
    ("degrees", std::f64::consts::PI / 180.0),
    ("meters", 1.0),
    ("millimeters", 0.001),
    ("foot", 0.3048),
    ("inches", 0.0254),
];

/// Reads a file's one document. A number with a unit may be an expression, which `evaluate` is for.
pub(super) fn load(text: &str, meter: &Meter, evaluate: &mut dyn FnMut(&str) -> Outcome<Value>) -> Outcome<Value> {
    let (mut anchors, mut open, mut documents) = (HashMap::new(), Vec::<(usize, Vec<Value>)>::new(), Vec::new());
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| format!("is not valid YAML: {error}"))?;
        let at_line = |cause: String| format!("line {}: {cause}", span.start.line());
        let (anchor, value) = match event {
            Event::Scalar(text, style, anchor, tag) => (anchor, scalar(&text, style, tag.as_deref(), evaluate)),
            Event::Alias(anchor) => (0, anchors.get(&anchor).cloned().ok_or("an alias is within its anchor".into())),
            Event::SequenceStart(_, Some(_)) | Event::MappingStart(_, Some(_)) => (0, unsupported("a tag here")),
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) if open.len() < DEEPEST => {
                open.push((anchor, Vec::new()));
                continue;
            }
            Event::SequenceStart(..) | Event::MappingStart(..) => {
                (0, Err(format!("nesting is over the limit of {DEEPEST} levels")))
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let (anchor, items) = open.pop().unwrap_or_default();
                let is_list = event == Event::SequenceEnd;
                (anchor, if is_list { Value::many(Kind::List, items, meter) } else { mapping(&items, meter) })
            }
            _ => continue,
        };
        let value = meter.spend(64).and(value).map_err(at_line)?;
        anchors.insert(anchor, value.clone());
        open.last_mut().map_or(&mut documents, |(_, items)| items).push(value);
    }
    match documents.pop() {
        Some(_) if !documents.is_empty() => Err("holds more than one document".into()),
        document => document.unwrap_or(Value::None).wrapped(meter),
    }
}

/// A mapping's own keys win over those that `<<` merges in, and an earlier of a merged list over a later.
fn mapping(items: &[Value], meter: &Meter) -> Outcome<Value> {
    let (merges, own): (Vec<_>, Vec<_>) = items.chunks(2).partition(|pair| matches!(pair[0], Value::Module("<<")));
    let mut pairs = Vec::new();
    for sources in merges.into_iter().map(|pair| &pair[1]) {
        let sources = sources.of_kind(Kind::List).map_or(vec![sources.clone()], |list| list.items.borrow().clone());
        for source in sources.iter().rev() {
            let entries = source.of_kind(Kind::Dict).ok_or("`<<` needs a mapping")?.items.borrow();
            meter.spend(entries.len() * size_of::<Value>())?;
            pairs.extend(entries.iter().cloned());
        }
    }
    let mut entries = Vec::new();
    for pair in pairs.chunks(2).chain(own) {
        pair[0].clone().set_in(&mut entries, pair[1].clone(), meter)?;
    }
    Value::many(Kind::Dict, entries, meter)
}

fn scalar(
    text: &str,
    style: ScalarStyle,
    tag: Option<&Tag>,
    evaluate: &mut dyn FnMut(&str) -> Outcome<Value>,
) -> Outcome<Value> {
    let Some(tag) = tag else { return if style == ScalarStyle::Plain { plain(text) } else { Ok(text.into()) } };
    match (tag.is_yaml_core_schema(), &*tag.suffix, UNITS.iter().find(|(name, _)| *name == tag.suffix)) {
        (false, _, Some((_, unit))) => Ok(Value::Float(evaluate(text)?.float()? * unit)),
        (true, "str", _) => Ok(text.into()),
        (true, "float", _) => parse_float(text).map(Value::Float).ok_or_else(|| format!("`{text}` is no number")),
        (true, "int" | "bool", _) if plain(text)?.type_name() == tag.suffix => plain(text),
        (_, other, _) => unsupported(format_args!("the tag `!{other}`")),
    }
}

fn plain(text: &str) -> Outcome<Value> {
    Ok(match text {
        "" | "~" | "null" | "Null" | "NULL" => Value::None,
        "yes" | "Yes" | "YES" | "true" | "True" | "TRUE" | "on" | "On" | "ON" => Value::Bool(true),
        "no" | "No" | "NO" | "false" | "False" | "FALSE" | "off" | "Off" | "OFF" => Value::Bool(false),
        ".nan" | ".NaN" | ".NAN" => Value::Float(f64::NAN),
        "<<" => Value::Module("<<"),
        _ if is_date(text) => Value::Date,
        _ => number(text)?.unwrap_or_else(|| text.into()),
    })
}

/// Four digits, a month and a day, alone or before a time.
fn is_date(text: &str) -> bool {
    let shape: String = text.chars().take(11).map(|c| if c.is_ascii_digit() { '0' } else { c }).collect();
    shape == "0000-00-00" || (shape.starts_with("0000-0") && text.matches(':').count() >= 2)
}

fn number(text: &str) -> Outcome<Option<Value>> {
    let (body, sign) = (text.strip_prefix(['+', '-']).unwrap_or(text), if text.starts_with('-') { -1 } else { 1 });
    let is_run = |digits: &str, radix: u32| digits.chars().all(|digit| digit.is_digit(radix) || digit == '_');
    let whole = |digits: &str, radix: u32| match parse_int(&digits.replace('_', ""), radix) {
        _ if digits.is_empty() || !is_run(digits, radix) => Ok(None),
        Some(size) => Ok(Some(Value::Int(sign * size))),
        None => unsupported(format_args!("the number `{text:.50}`")),
    };
    let starts_with_digit = |part: &str| part.starts_with(|first: char| first.is_ascii_digit());
    match body.as_bytes() {
        b".inf" | b".Inf" | b".INF" => Ok(Some(Value::Float(sign as f64 * f64::INFINITY))),
        [b'0', b'x', ..] => whole(&body[2..], 16),
        [b'0', b'b', ..] => whole(&body[2..], 2),
        [b'0'..=b'9', ..] if body.contains(':') && is_run(&body.replace([':', '.'], ""), 10) => Ok(Some(Value::Date)),
        [b'0'..=b'9', ..] if !body.contains('.') => whole(body, if body.starts_with('0') { 8 } else { 10 }),
        _ => {
            let (digits, exponent) = body.split_once(['e', 'E']).unwrap_or((body, "+0"));
            let is_float = exponent.starts_with(['+', '-'])
                && !exponent.contains('_')
                && digits.split_once('.').is_some_and(|(before, after)| {
                    let starts = starts_with_digit(before) || (text.starts_with('.') && starts_with_digit(after));
                    starts && is_run(before, 10) && is_run(after, 10)
                });
            Ok(parse_float(&text.replace('_', "")).filter(|_| is_float).map(Value::Float))
        }
    }
}
