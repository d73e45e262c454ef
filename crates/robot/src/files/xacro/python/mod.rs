//! The part of Python in which xacro's expressions are written. What is outside that part is refused.

mod builtins;
mod evaluate;
mod format;
mod math;
mod methods;
mod number;
mod operators;
mod syntax;
mod token;
mod value;

pub(super) use builtins::{global, module_member};
pub(super) use evaluate::{Evaluator, Host};
pub(super) use number::{parse_float, parse_int};
pub(super) use token::is_name;
pub(super) use value::{Kind, Value};
