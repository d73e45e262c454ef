//! The names that xacro defines, and those of Python's built-in functions that need nothing but their arguments.

use super::value::{Kind, Value};
use super::{math, number, operators};
use crate::files::xacro::meter::{Meter, Outcome, unsupported};
use std::rc::Rc;

/// For each module: the functions that need no prefix, and those that do.
const MODULES: [(&str, &str, &str); 3] = [
    (
        "python",
        "bool dict float int len list map max min range round sorted str",
        "abs all any divmod enumerate filter isinstance ord repr reversed sum tuple type zip",
    ),
    ("xacro", "abs_filename dotify load_yaml", "arg error fatal message print_location tokenize warning"),
    ("math", math::FUNCTIONS, ""),
];

fn constant(name: &str) -> Option<Value> {
    math::CONSTANTS.iter().find(|(known, _)| *known == name).map(|&(_, number)| Value::Float(number))
}

fn among(module: &'static str, names: &'static str, name: &str) -> Option<Value> {
    names.split_whitespace().find(|known| *known == name).map(|name| Value::Function(module, name))
}

/// What a name means where no property has it.
pub fn global(name: &str) -> Option<Value> {
    let find = |&(module, bare, _): &(&'static str, _, _)| {
        if module == name { Some(Value::Module(module)) } else { among(module, bare, name) }
    };
    constant(name).or_else(|| MODULES.iter().find_map(find))
}

/// What `module.name` means.
pub fn module_member(module: &str, name: &str) -> Option<Value> {
    let &(module, bare, prefixed) = MODULES.iter().find(|(known, ..)| *known == module)?;
    constant(name).filter(|_| module == "math").or(among(module, bare, name)).or(among(module, prefixed, name))
}

pub(super) fn call(name: &str, given: &[Value], named: &[(Rc<str>, Value)], meter: &Meter) -> Outcome<Value> {
    let many = |kind, items| Value::many(kind, items, meter);
    let truths = |items: &Value| items.items(meter)?.iter().map(Value::truth).collect::<Outcome<Vec<bool>>>();
    let unreadable = |text: &str| format!("`{name}` cannot read \"{text:.40}\"");
    Ok(match (name, given) {
        ("dict", [] | [_]) => dict(given.first(), named, meter)?,
        _ if !named.is_empty() => return unsupported(format_args!("`{name}` with `{}=`", named[0].0)),
        ("bool", [value]) => Value::Bool(value.truth()?),
        ("float", [Value::Text(text)]) => Value::Float(number::parse_float(text).ok_or_else(|| unreadable(text))?),
        ("float", [value]) => Value::Float(value.float()?),
        ("int", [Value::Text(text)]) => Value::Int(number::parse_int(text, 10).ok_or_else(|| unreadable(text))?),
        ("int", [Value::Text(text), Value::Int(radix @ 2..=36)]) => {
            Value::Int(number::parse_int(text, *radix as u32).ok_or_else(|| unreadable(text))?)
        }
        ("int", [value]) => math::call("trunc", std::slice::from_ref(value), meter)?,
        ("str", [value]) => value.show(meter)?.into(),
        ("repr", [value]) => value.repr(meter)?.into(),
        ("list", []) => many(Kind::List, Vec::new())?,
        ("list", [items]) => many(Kind::List, items.items(meter)?)?,
        ("tuple", [items]) => many(Kind::Tuple, items.items(meter)?)?,
        ("len", [items]) if items.of_kind(Kind::Iterator).is_none() => Value::Int(items.items(meter)?.len() as i128),
        ("abs", [Value::Float(number)]) => Value::Float(number.abs()),
        ("abs", [value]) => operators::unary(if value.float()? < 0.0 { "-" } else { "+" }, value)?,
        ("round", [Value::Float(x)]) => Value::Int(number::whole(x.round_ties_even())?),
        ("round", [Value::Float(x), decimals]) => Value::Float(number::round_float(*x, decimals.int()?)?),
        ("round", [whole, decimals]) if decimals.int()? < 0 => {
            Value::Int(number::round_to_tens(whole.int()?, false, decimals.int()?.saturating_neg())?)
        }
        ("round", [whole] | [whole, _]) => Value::Int(whole.int()?),
        ("divmod", [top, bottom]) => {
            let [quotient, rest] = ["//", "%"].map(|sign| operators::binary(sign, top, bottom, meter));
            many(Kind::Tuple, vec![quotient?, rest?])?
        }
        ("all", [items]) => Value::Bool(!truths(items)?.contains(&false)),
        ("any", [items]) => Value::Bool(truths(items)?.contains(&true)),
        ("sum", [items] | [items, _]) => {
            let start = given.get(1).cloned().unwrap_or(Value::Int(0));
            items.items(meter)?.iter().try_fold(start, |sum, item| operators::binary("+", &sum, item, meter))?
        }
        ("range", [_] | [_, _] | [_, _, _]) => {
            let start = if given.len() > 1 { given[0].int()? } else { 0 };
            let (stop, step) = (given[usize::from(given.len() > 1)].int()?, given.get(2).map_or(Ok(1), Value::int)?);
            many(Kind::View, operators::steps(start, stop, step, meter)?.into_iter().map(Value::Int).collect())?
        }
        ("reversed", [items]) => many(Kind::Iterator, items.items(meter)?.into_iter().rev().collect())?,
        ("enumerate", [items] | [items, _]) => {
            let (items, start) = (items.items(meter)?, given.get(1).map_or(Ok(0), Value::int)?);
            let counts = operators::steps(start, start.saturating_add(items.len() as i128), 1, meter)?;
            many(Kind::Iterator, tuples(&[counts.into_iter().map(Value::Int).collect(), items], meter)?)?
        }
        ("zip", _) => {
            let columns: Vec<_> = given.iter().map(|items| items.items(meter)).collect::<Outcome<_>>()?;
            many(Kind::Iterator, tuples(&columns, meter)?)?
        }
        ("ord", [Value::Text(text)]) if text.chars().count() == 1 => {
            Value::Int(text.chars().map(|letter| i128::from(u32::from(letter))).sum())
        }
        ("type", [value]) if !matches!(value, Value::Many(many) if many.is_wrapped) => {
            module_member("python", value.type_name()).map_or_else(|| unsupported("the type of this value"), Ok)?
        }
        ("isinstance", [value, types]) => {
            let types = if types.of_kind(Kind::Tuple).is_some() { types.items(meter)? } else { vec![types.clone()] };
            Value::Bool(types.iter().try_fold(false, |found, kind| match *kind {
                Value::Function(_, "int") => Ok(found || value.is_int()),
                Value::Function(_, name @ ("bool" | "float" | "str" | "list" | "tuple" | "dict")) => {
                    Ok(found || name == value.type_name())
                }
                _ => kind.is_not("a type"),
            })?)
        }
        _ => return unsupported(format_args!("this call of `{name}`")),
    })
}

/// The rows of some columns, as far as the shortest goes.
pub(super) fn tuples(columns: &[Vec<Value>], meter: &Meter) -> Outcome<Vec<Value>> {
    let row = |row: usize| Value::many(Kind::Tuple, columns.iter().map(|column| column[row].clone()).collect(), meter);
    (0..columns.iter().map(Vec::len).min().unwrap_or_default()).map(row).collect()
}

fn dict(from: Option<&Value>, named: &[(Rc<str>, Value)], meter: &Meter) -> Outcome<Value> {
    let mut entries =
        from.and_then(|from| from.of_kind(Kind::Dict)).map_or(Vec::new(), |dict| dict.items.borrow().clone());
    for pair in
        from.filter(|from| from.of_kind(Kind::Dict).is_none()).map_or(Ok(Vec::new()), |from| from.items(meter))?
    {
        let Ok([key, value]) = <[Value; 2]>::try_from(pair.items(meter)?) else { return pair.is_not("a pair") };
        key.set_in(&mut entries, value, meter)?;
    }
    for (name, value) in named {
        Value::Text(name.clone()).set_in(&mut entries, value.clone(), meter)?;
    }
    Value::many(Kind::Dict, entries, meter)
}
