//! The methods of strings, lists and dicts.

use super::value::{Collection, ITEM_BYTES, Kind, Value};
use super::{format, operators};
use crate::files::xacro::meter::{Meter, Outcome, unsupported};
use std::rc::Rc;

/// After a dot, these mean a dict's method even where it has such a key.
pub(super) const OF_DICTS: [&str; 11] =
    ["clear", "copy", "fromkeys", "get", "items", "keys", "pop", "popitem", "setdefault", "update", "values"];

pub(super) fn call(
    owner: &Value,
    name: &str,
    given: &[Value],
    named: &[(Rc<str>, Value)],
    meter: &Meter,
) -> Outcome<Value> {
    let result = match owner {
        Value::Text(text) if name == "format" => Some(format::braces(text, given, named, meter)?),
        _ if !named.is_empty() => None,
        Value::Text(text) => of_text(text, name, given, meter)?,
        Value::Many(many) if many.kind == Kind::Dict => of_dict(many, name, given, meter)?,
        Value::Many(many) if many.kind != Kind::Iterator => of_list(many, name, given, meter)?,
        Value::Float(number) if name == "is_integer" && given.is_empty() => Some(Value::Bool(number.fract() == 0.0)),
        _ => None,
    };
    result.map_or_else(|| unsupported(format_args!("this call of `{}.{name}`", owner.type_name())), Ok)
}

fn of_text(text: &str, name: &str, given: &[Value], meter: &Meter) -> Outcome<Option<Value>> {
    meter.spend(text.len())?;
    let list = |parts: &mut dyn Iterator<Item = &str>| {
        let parts = parts.map(|part| meter.spend(ITEM_BYTES).map(|()| part.into()));
        Value::many(Kind::List, parts.collect::<Outcome<_>>()?, meter)
    };
    let most = |count: Option<&Value>| {
        count.map_or(Ok(usize::MAX), |count| count.int().map(|count| usize::try_from(count).unwrap_or(usize::MAX)))
    };
    let all = |test: fn(&u8) -> bool| Value::Bool(!text.is_empty() && text.as_bytes().iter().all(test));
    let at = |byte: Option<usize>| Value::Int(byte.map_or(-1, |byte| text[..byte].chars().count() as i128));
    Ok(Some(match (name, given) {
        ("upper", []) => text.to_uppercase().into(),
        ("lower", []) => text.to_lowercase().into(),
        ("capitalize" | "title", []) if text.is_ascii() => {
            let follows = |at: usize| at > 0 && (name != "title" || text.as_bytes()[at - 1].is_ascii_alphabetic());
            let cased =
                |(at, c): (usize, char)| if follows(at) { c.to_ascii_lowercase() } else { c.to_ascii_uppercase() };
            text.char_indices().map(cased).collect::<String>().into()
        }
        ("isdigit", []) if text.is_ascii() => all(u8::is_ascii_digit),
        ("isalpha", []) if text.is_ascii() => all(u8::is_ascii_alphabetic),
        ("strip" | "lstrip" | "rstrip", [] | [_]) => {
            let letters = given.first().map(Value::text).transpose()?;
            meter.spend(text.len().saturating_mul(letters.map_or(0, str::len)))?;
            let goes = |letter: char| letters.map_or(letter.is_whitespace(), |letters| letters.contains(letter));
            let text = if name == "rstrip" { text } else { text.trim_start_matches(goes) };
            if name == "lstrip" { text } else { text.trim_end_matches(goes) }.into()
        }
        ("split", [] | [Value::None]) => list(&mut text.split_whitespace())?,
        ("split", [Value::Text(gap), count @ ..]) if !gap.is_empty() && count.len() < 2 => {
            list(&mut text.splitn(most(count.first())?.saturating_add(1), &**gap))?
        }
        ("rsplit", [Value::Text(gap), count @ ..]) if !gap.is_empty() && count.len() < 2 => {
            let parts: Vec<&str> = text.rsplitn(most(count.first())?.saturating_add(1), &**gap).collect();
            list(&mut parts.into_iter().rev())?
        }
        ("join", [parts]) => {
            let parts = parts.items(meter)?;
            let parts: Vec<&str> = parts.iter().map(Value::text).collect::<Outcome<_>>()?;
            parts.iter().try_for_each(|part| meter.spend(part.len() + text.len()))?;
            parts.join(text).into()
        }
        ("replace", [Value::Text(old), Value::Text(new), count @ ..]) if count.len() < 2 => {
            meter.spend(text.matches(&**old).count().saturating_mul(new.len()))?;
            text.replacen(&**old, new, most(count.first())?).into()
        }
        ("startswith" | "endswith", [ends]) => {
            let ends = if ends.of_kind(Kind::Tuple).is_some() { ends.items(meter)? } else { vec![ends.clone()] };
            let has = |end: &str| if name == "endswith" { text.ends_with(end) } else { text.starts_with(end) };
            Value::Bool(ends.iter().map(Value::text).collect::<Outcome<Vec<_>>>()?.into_iter().any(has))
        }
        ("removeprefix", [end]) => text.strip_prefix(end.text()?).unwrap_or(text).into(),
        ("removesuffix", [end]) => text.strip_suffix(end.text()?).unwrap_or(text).into(),
        ("find", [part]) => at(text.find(part.text()?)),
        ("rfind", [part]) => at(text.rfind(part.text()?)),
        ("index", [part]) => at(Some(text.find(part.text()?).ok_or("`index` finds no such part")?)),
        ("count", [part]) => Value::Int(text.matches(part.text()?).count() as i128),
        ("zfill", [width]) => {
            let room = most(Some(&Value::Int(width.int()?.max(0))))?.saturating_sub(text.chars().count());
            let (sign, digits) = text.split_at(usize::from(text.starts_with(['+', '-'])));
            meter.spend(room).map(|()| format!("{sign}{}{digits}", "0".repeat(room)))?.into()
        }
        _ => return Ok(None),
    }))
}

fn of_list(list: &Collection, name: &str, given: &[Value], meter: &Meter) -> Outcome<Option<Value>> {
    meter.spend(list.items.borrow().len())?;
    let matches = |wanted: &Value| -> Outcome<Vec<bool>> {
        list.items.borrow().iter().map(|item| item.equals(wanted, meter)).collect()
    };
    Ok(Some(match (name, given) {
        ("count", [item]) => Value::Int(matches(item)?.into_iter().map(i128::from).sum()),
        ("index", [item]) => {
            Value::Int(matches(item)?.iter().position(|&same| same).ok_or("`index` finds no such item")? as i128)
        }
        _ if list.kind != Kind::List => return Ok(None),
        ("copy", []) => Value::many(Kind::List, list.items.borrow().clone(), meter)?,
        ("pop", [] | [_]) => {
            let place = operators::place(given.first().unwrap_or(&Value::Int(-1)), list.items.borrow().len())?;
            list.items.borrow_mut().remove(place)
        }
        ("append" | "extend", [more]) => {
            let more = if name == "append" { vec![more.clone()] } else { more.items(meter)? };
            list.items.borrow_mut().extend(more);
            Value::None
        }
        _ => return Ok(None),
    }))
}

fn of_dict(dict: &Collection, name: &str, given: &[Value], meter: &Meter) -> Outcome<Option<Value>> {
    let mut entries = dict.items.borrow().clone();
    meter.spend(entries.len())?;
    let view = |first: usize| Value::many(Kind::View, entries.iter().skip(first).step_by(2).cloned().collect(), meter);
    let result = match (name, given) {
        ("keys", []) => view(0)?,
        ("values", []) => view(1)?,
        ("items", []) => {
            let pairs = entries.chunks(2).map(|pair| Value::many(Kind::Tuple, pair.to_vec(), meter));
            Value::many(Kind::View, pairs.collect::<Outcome<_>>()?, meter)?
        }
        ("copy", []) => Value::many(Kind::Dict, entries.clone(), meter)?,
        ("get" | "pop", [key, other @ ..]) if other.len() < 2 => {
            match (key.place_in(&entries, meter)?, other.first()) {
                (Some(place), _) if name == "pop" => entries.drain(place..place + 2).nth(1).unwrap_or(Value::None),
                (Some(place), _) => entries[place + 1].clone(),
                (None, None) if name == "pop" => return Err("`pop` finds no such key".into()),
                (None, other) => other.cloned().unwrap_or(Value::None),
            }
        }
        ("update", [Value::Many(more)]) if more.kind == Kind::Dict => {
            for pair in more.items.borrow().chunks(2) {
                pair[0].clone().set_in(&mut entries, pair[1].clone(), meter)?;
            }
            Value::None
        }
        _ => return Ok(None),
    };
    dict.items.replace(entries);
    Ok(Some(result))
}
