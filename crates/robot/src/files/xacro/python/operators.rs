//! Python's operators, indexing and slicing.

use super::value::{ITEM_BYTES, Kind, Value};
use super::{format, number};
use crate::files::xacro::meter::{Meter, Outcome, unsupported};
use std::cmp::Ordering;

pub(super) fn unary(sign: &str, value: &Value) -> Outcome<Value> {
    Ok(match (sign, value) {
        ("not", _) => Value::Bool(!value.truth()?),
        ("~", _) => Value::Int(!value.int()?),
        ("-", Value::Float(number)) => Value::Float(-number),
        (_, Value::Float(_)) => value.clone(),
        _ if !value.is_int() => return value.is_not("a number"),
        ("-", _) => Value::Int(value.int()?.checked_neg().map_or_else(number::too_large, Ok)?),
        _ => Value::Int(value.int()?),
    })
}

pub(super) fn binary(sign: &str, left: &Value, right: &Value, meter: &Meter) -> Outcome<Value> {
    let is_sequence = |value: &Value| matches!(value.type_name(), "str" | "list" | "tuple");
    match (sign, left, right) {
        ("&" | "|" | "^", Value::Bool(_), Value::Bool(_)) => {
            Ok(Value::Bool(of_ints(sign, left.int()?, right.int()?)?.truth()?))
        }
        _ if left.is_int() && right.is_int() => of_ints(sign, left.int()?, right.int()?),
        _ if left.is_number() && right.is_number() => of_floats(sign, left.float()?, right.float()?).map(Value::Float),
        ("%", Value::Text(text), _) => format::percent(text, right, meter),
        ("+", Value::Text(left), Value::Text(right)) => {
            meter.spend(left.len() + right.len()).map(|()| format!("{left}{right}").into())
        }
        ("+", Value::Many(own), Value::Many(other)) if own.kind == other.kind && is_sequence(left) => {
            Value::many(own.kind, [&own.items.borrow()[..], &other.items.borrow()[..]].concat(), meter)
        }
        ("*", _, _) if is_sequence(left) && right.is_int() => repeat(left, right.int()?, meter),
        ("*", _, _) if is_sequence(right) && left.is_int() => repeat(right, left.int()?, meter),
        _ => Err(format!("`{sign}` does not join values of type {} and {}", left.type_name(), right.type_name())),
    }
}

fn repeat(sequence: &Value, times: i128, meter: &Meter) -> Outcome<Value> {
    let times = usize::try_from(times.max(0)).unwrap_or(usize::MAX);
    let Value::Many(many) = sequence else {
        let text = sequence.text()?;
        return meter.spend(times.saturating_mul(text.len().max(1))).map(|()| text.repeat(times).into());
    };
    let items = many.items.borrow();
    meter.spend(times.saturating_mul(items.len() * ITEM_BYTES))?;
    Value::many(many.kind, items.iter().cycle().take(times * items.len()).cloned().collect(), meter)
}

fn of_ints(sign: &str, left: i128, right: i128) -> Outcome<Value> {
    let small = u32::try_from(right).ok();
    let result = match sign {
        "+" => left.checked_add(right),
        "-" => left.checked_sub(right),
        "*" => left.checked_mul(right),
        "//" => Some(number::divide_ints(left, right)?.0),
        "%" => Some(number::divide_ints(left, right)?.1),
        "**" if right >= 0 => small.and_then(|power| left.checked_pow(power)),
        "&" => Some(left & right),
        "|" => Some(left | right),
        "^" => Some(left ^ right),
        "<<" | ">>" if right < 0 => return Err("a shift is negative".into()),
        "<<" => small.and_then(|power| 2i128.checked_pow(power)?.checked_mul(left)),
        ">>" => Some(left >> right.min(127)),
        // Python divides exactly and rounds once. That is the same while both fit a float.
        _ if [left, right].iter().any(|&whole| whole as f64 as i128 != whole) => None,
        _ => return of_floats(sign, left as f64, right as f64).map(Value::Float),
    };
    result.map(Value::Int).map_or_else(number::too_large, Ok)
}

fn of_floats(sign: &str, left: f64, right: f64) -> Outcome<f64> {
    match sign {
        "+" => Ok(left + right),
        "-" => Ok(left - right),
        "*" => Ok(left * right),
        "/" if right == 0.0 => Err("division by zero".into()),
        "/" => Ok(left / right),
        "//" => Ok(number::divide_floats(left, right)?.0),
        "%" => Ok(number::divide_floats(left, right)?.1),
        "**" => Some(left.powf(right))
            .filter(|power| power.is_finite() || !left.is_finite() || !right.is_finite())
            .ok_or_else(|| format!("{left} to the power {right} is no finite real number")),
        _ => Err(format!("`{sign}` needs whole numbers")),
    }
}

pub(super) fn compare(sign: &str, left: &Value, right: &Value, meter: &Meter) -> Outcome<bool> {
    let is_unique = |value: &Value| matches!(value, Value::None | Value::Bool(_) | Value::Function(..));
    match sign {
        "==" | "!=" => Ok(left.equals(right, meter)? == (sign == "==")),
        "in" | "not in" => Ok(contains(right, left, meter)? == (sign == "in")),
        "is" | "is not" if is_unique(left) || is_unique(right) => {
            Ok((left.type_name() == right.type_name() && left.equals(right, meter)?) == (sign == "is"))
        }
        "is" | "is not" => unsupported("`is`, other than with None, True, False or a type,"),
        _ => Ok(match left.order(right, meter)? {
            Some(Ordering::Less) => sign.starts_with('<'),
            Some(Ordering::Greater) => sign.starts_with('>'),
            Some(Ordering::Equal) => sign.ends_with('='),
            None => false,
        }),
    }
}

fn contains(whole: &Value, part: &Value, meter: &Meter) -> Outcome<bool> {
    if let Value::Text(text) = whole {
        return meter.spend(text.len()).and_then(|()| Ok(text.contains(part.text()?)));
    }
    whole.items(meter)?.iter().try_fold(false, |found, item| Ok(found || item.equals(part, meter)?))
}

/// The place that an index means, counting from the end if it is negative.
pub(super) fn place(index: &Value, length: usize) -> Outcome<usize> {
    let index = index.int()?;
    let place = usize::try_from(if index < 0 { index + length as i128 } else { index }).ok();
    place.filter(|&place| place < length).ok_or_else(|| format!("index {index} is outside a sequence of {length}"))
}

pub(super) fn index(whole: &Value, key: &Value, meter: &Meter) -> Outcome<Value> {
    let Value::Many(many) = whole else {
        let letters = whole.items(meter)?;
        return Ok(letters[place(key, letters.len())?].clone());
    };
    let items = many.items.borrow();
    let place = match many.kind {
        Kind::Iterator => return whole.is_not("a list"),
        Kind::Dict => match key.place_in(&items, meter)? {
            Some(place) => place + 1,
            None => return Err(format!("there is no key {:.80}", key.repr(meter)?)),
        },
        _ => place(key, items.len())?,
    };
    if many.is_wrapped { items[place].clone().wrapped(meter) } else { Ok(items[place].clone()) }
}

pub(super) fn slice(whole: &Value, [start, stop, step]: &[Value; 3], meter: &Meter) -> Outcome<Value> {
    let given = |bound: &Value| if let Value::None = bound { Ok(None) } else { bound.int().map(Some) };
    let items = match whole {
        Value::Many(many) if matches!(many.kind, Kind::Dict | Kind::Iterator) => return whole.is_not("a list"),
        Value::Many(many) => meter.spend(many.items.borrow().len()).map(|()| many.items.borrow().clone())?,
        _ => whole.items(meter)?,
    };
    let (length, step) = (items.len() as i128, given(step)?.unwrap_or(1));
    let [first, last] = if step > 0 { [0, length] } else { [length - 1, -1] };
    let within = |at: i128| (if at < 0 { at + length } else { at }).clamp(first.min(last), first.max(last));
    let places = steps(given(start)?.map_or(first, within), given(stop)?.map_or(last, within), step, meter)?;
    let chosen = places.into_iter().map(|place| items[place as usize].clone());
    match whole {
        Value::Many(many) => Value::collection(many.kind, many.is_wrapped, chosen.collect(), meter),
        _ => Ok(chosen.map(|letter| letter.show(meter)).collect::<Outcome<String>>()?.into()),
    }
}

/// Python's `range`.
pub(super) fn steps(start: i128, stop: i128, step: i128, meter: &Meter) -> Outcome<Vec<i128>> {
    if step == 0 {
        return Err("a step is zero".into());
    }
    let all = std::iter::successors(Some(start), |at| at.checked_add(step));
    let wanted = all.take_while(|&at| if step > 0 { at < stop } else { at > stop });
    wanted.map(|at| meter.spend(ITEM_BYTES).map(|()| at)).collect()
}
