//! Python's `math` module, all of which xacro offers with or without its prefix.

use super::number;
use super::value::Value;
use crate::files::xacro::meter::{Meter, Outcome, unsupported};
use std::f64::consts::{E, PI, TAU};

pub(super) const CONSTANTS: [(&str, f64); 5] =
    [("e", E), ("inf", f64::INFINITY), ("nan", f64::NAN), ("pi", PI), ("tau", TAU)];
/// Some of these are refused when called. Their names still count as taken, as they do in xacro.
pub(super) const FUNCTIONS: &str = "acos acosh asin asinh atan atan2 atanh cbrt ceil comb copysign cos cosh degrees \
    dist erf erfc exp exp2 expm1 fabs factorial floor fmod frexp fsum gamma gcd hypot isclose isfinite isinf isnan \
    isqrt lcm ldexp lgamma log log10 log1p log2 modf nextafter perm pow prod radians remainder sin sinh sqrt tan tanh \
    trunc ulp";

pub(super) fn call(name: &str, given: &[Value], meter: &Meter) -> Outcome<Value> {
    let product = |items: Vec<Value>| {
        items.iter().try_fold(Value::Int(1), |all, item| super::operators::binary("*", &all, item, meter))
    };
    match (name, given) {
        ("ceil" | "floor" | "trunc", [whole]) if whole.is_int() => whole.int().map(Value::Int),
        ("ceil", [x]) => number::whole(x.float()?.ceil()).map(Value::Int),
        ("floor", [x]) => number::whole(x.float()?.floor()).map(Value::Int),
        ("trunc", [x]) => number::whole(x.float()?.trunc()).map(Value::Int),
        ("isnan", [x]) => Ok(Value::Bool(x.float()?.is_nan())),
        ("isinf", [x]) => Ok(Value::Bool(x.float()?.is_infinite())),
        ("isfinite", [x]) => Ok(Value::Bool(x.float()?.is_finite())),
        ("isclose", [a, b]) => {
            let (a, b) = (a.float()?, b.float()?);
            Ok(Value::Bool(a == b || ((a - b).is_finite() && (a - b).abs() <= 1e-9 * a.abs().max(b.abs()))))
        }
        ("prod", [items]) => product(items.items(meter)?),
        ("factorial", [n]) if n.int()? >= 0 => product((1..=n.int()?.min(40)).map(Value::Int).collect()),
        ("isqrt", [n]) if n.int()? >= 0 => Ok(Value::Int(n.int()?.isqrt())),
        ("gcd", [a, b]) => {
            let (mut a, mut b) = (a.int()?.unsigned_abs(), b.int()?.unsigned_abs());
            while b != 0 {
                (a, b) = (b, a % b);
            }
            i128::try_from(a).map_or_else(|_| number::too_large(), |divisor| Ok(Value::Int(divisor)))
        }
        ("fsum", [items]) => real(name, &floats(&items.items(meter)?)?),
        ("dist", [from, to]) => match (floats(&from.items(meter)?)?, floats(&to.items(meter)?)?) {
            (from, to) if from.len() != to.len() => Err("`dist` needs two points of one length".into()),
            (from, to) => real("hypot", &from.iter().zip(to).map(|(a, b)| a - b).collect::<Vec<_>>()),
        },
        _ => real(name, &floats(given)?),
    }
}

fn floats(values: &[Value]) -> Outcome<Vec<f64>> {
    values.iter().map(Value::float).collect()
}

fn real(name: &str, given: &[f64]) -> Outcome<Value> {
    let result = match (name, given) {
        ("acos", [x]) => x.acos(),
        ("acosh", [x]) => x.acosh(),
        ("asin", [x]) => x.asin(),
        ("asinh", [x]) => x.asinh(),
        ("atan", [x]) => x.atan(),
        ("atan2", [y, x]) => y.atan2(*x),
        ("atanh", [x]) => x.atanh(),
        ("cbrt", [x]) => x.cbrt(),
        ("copysign", [x, sign]) => x.copysign(*sign),
        ("cos", [x]) => x.cos(),
        ("cosh", [x]) => x.cosh(),
        ("degrees", [x]) => x * (180.0 / PI),
        ("exp", [x]) => x.exp(),
        ("exp2", [x]) => x.exp2(),
        ("expm1", [x]) => x.exp_m1(),
        ("fabs", [x]) => x.abs(),
        ("fmod", [x, y]) => x % y,
        ("fsum", terms) => compensated_sum(terms),
        ("hypot", sides) => sides.iter().fold(0.0, |length: f64, side| length.hypot(*side)),
        ("log", [x]) => x.ln(),
        ("log", [x, base]) => x.ln() / if *base > 0.0 { base.ln() } else { f64::NAN },
        ("log10", [x]) => x.log10(),
        ("log1p", [x]) => x.ln_1p(),
        ("log2", [x]) => x.log2(),
        ("pow", [x, y]) => x.powf(*y),
        ("radians", [x]) => x * (PI / 180.0),
        ("sin", [x]) => x.sin(),
        ("sinh", [x]) => x.sinh(),
        ("sqrt", [x]) => x.sqrt(),
        ("tan", [x]) => x.tan(),
        ("tanh", [x]) => x.tanh(),
        _ => return unsupported(format_args!("`{name}` of {} values", given.len())),
    };
    let is_lost = (result.is_nan() && !given.iter().any(|x| x.is_nan()))
        || (result.is_infinite() && given.iter().all(|x| x.is_finite()));
    if is_lost { Err(format!("`{name}` has no finite value for {given:?}")) } else { Ok(Value::Float(result)) }
}

/// Keeps what each addition rounds away, and adds that at the end.
fn compensated_sum(terms: &[f64]) -> f64 {
    let (sum, lost) = terms.iter().fold((0f64, 0.0), |(sum, lost), &term| {
        let (large, small) = if sum.abs() >= term.abs() { (sum, term) } else { (term, sum) };
        (sum + term, lost + (large - (sum + term) + small))
    });
    sum + lost
}
