//! Numbers as Python reads, writes and rounds them.

use crate::files::xacro::meter::{Outcome, unsupported};

/// The error for a whole number that needs more than 128 bits.
pub(super) fn too_large<T>() -> Outcome<T> {
    unsupported("a whole number of this size")
}

/// The text without the underscores that Python allows between digits.
fn ungrouped(text: &str, radix: u32) -> Option<String> {
    let is_digit = |character: char| character.is_digit(radix);
    let mut gaps = text.match_indices('_');
    gaps.all(|(at, _)| text[..at].ends_with(is_digit) && text[at + 1..].starts_with(is_digit))
        .then(|| text.trim().replace('_', ""))
}

/// Python's `int(text, radix)`.
pub fn parse_int(text: &str, radix: u32) -> Option<i128> {
    i128::from_str_radix(&ungrouped(text, radix)?, radix).ok()
}

/// Python's `float(text)`.
pub fn parse_float(text: &str) -> Option<f64> {
    ungrouped(text, 10)?.parse().ok()
}

/// A float with no fraction as a whole number.
pub(super) fn whole(number: f64) -> Outcome<i128> {
    match number {
        _ if !number.is_finite() => Err(format!("{} has no whole value", shortest(number))),
        _ if number.abs() < 1e38 => Ok(number as i128),
        _ => too_large(),
    }
}

/// The digits and the power of ten of a finite number, to so many decimals or else as few as tell it apart.
pub(super) fn scientific(number: f64, decimals: Option<usize>) -> (String, i32) {
    let text = decimals.map_or_else(|| format!("{number:e}"), |decimals| format!("{number:.decimals$e}"));
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (digits.to_owned(), exponent.parse().unwrap_or_default())
}

/// Python's `repr` of a float.
pub(super) fn shortest(number: f64) -> String {
    match scientific(number, None) {
        _ if !number.is_finite() => number.to_string().to_lowercase(),
        (_, -4..16) if number.fract() == 0.0 => format!("{number}.0"),
        (_, -4..16) => number.to_string(),
        (digits, exponent) => format!("{digits}e{exponent:+03}"),
    }
}

/// The quotient rounded down, and the remainder with the divisor's sign.
pub(super) fn divide_ints(top: i128, bottom: i128) -> Outcome<(i128, i128)> {
    let Some(quotient) = top.checked_div(bottom) else { return Err("division by zero".into()) };
    let rest = top % bottom;
    Ok(if rest != 0 && (rest < 0) != (bottom < 0) { (quotient - 1, rest + bottom) } else { (quotient, rest) })
}

/// The same for floats. The quotient comes from the exact remainder, so `1 // 0.1` is 9.
pub(super) fn divide_floats(top: f64, bottom: f64) -> Outcome<(f64, f64)> {
    if bottom == 0.0 {
        return Err("division by zero".into());
    }
    let rest = top % bottom;
    let wraps = rest != 0.0 && (rest < 0.0) != (bottom < 0.0);
    let near = (top - rest) / bottom - f64::from(wraps);
    let quotient = near.floor() + f64::from(near - near.floor() > 0.5);
    let quotient = if near == 0.0 { 0f64.copysign(top / bottom) } else { quotient };
    Ok((quotient, if wraps { rest + bottom } else { rest.copysign(bottom) }))
}

/// Rounds to a multiple of ten to the power `zeros`, and a tie to the even one. With `is_over`, it is a little larger.
pub(super) fn round_to_tens(number: i128, is_over: bool, zeros: i128) -> Outcome<i128> {
    let Some(unit) = u32::try_from(zeros).ok().and_then(|zeros| 10i128.checked_pow(zeros)) else { return too_large() };
    let (below, rest) = divide_ints(number, unit)?;
    let is_up = rest > unit / 2 || (rest == unit / 2 && (is_over || below % 2 != 0));
    (below + i128::from(is_up)).checked_mul(unit).map_or_else(too_large, Ok)
}

/// Python's `round(number, decimals)`, which goes by the float's exact decimal value.
pub(super) fn round_float(number: f64, decimals: i128) -> Outcome<f64> {
    if !number.is_finite() {
        return Ok(number);
    } else if decimals >= 0 {
        return Ok(format!("{number:.*}", decimals.min(400) as usize).parse().unwrap_or(number));
    }
    let rounded = round_to_tens(whole(number.floor())?, number.fract() != 0.0, decimals.saturating_neg())?;
    Ok((rounded as f64).copysign(number))
}
