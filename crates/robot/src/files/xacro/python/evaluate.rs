//! Evaluates a parsed expression.

use super::syntax::{self, Clause, Expression, Suffix};
use super::value::{Kind, Local, Value};
use super::{builtins, math, methods, operators};
use crate::files::xacro::meter::{Meter, Outcome, unsupported};
use std::cmp::Ordering;
use std::rc::Rc;

/// What an expression needs from the file around it.
pub trait Host {
    /// The value of a name in a scope.
    fn look_up(&mut self, scope: usize, name: &str) -> Outcome<Value>;
    /// Calls a function of the `xacro` module.
    fn call(&mut self, name: &str, given: &[Value]) -> Outcome<Value>;
}

type Named = Vec<(Rc<str>, Value)>;

/// xacro's own namespaces answer to these after a dot, in place of a property.
const OF_SPACES: [&str; 6] = ["depth", "parent", "recursive", "root", "top", "unevaluated"];

pub struct Evaluator<'a> {
    host: &'a mut dyn Host,
    meter: &'a Meter,
    scope: usize,
    /// Innermost last.
    locals: Vec<Rc<Local>>,
}

impl<'a> Evaluator<'a> {
    pub fn run(code: &str, scope: usize, host: &'a mut dyn Host, meter: &'a Meter) -> Outcome<Value> {
        meter.spend(code.len())?;
        Self { host, meter, scope, locals: Vec::new() }.value(&syntax::parse(code)?)
    }

    fn value(&mut self, expression: &Expression) -> Outcome<Value> {
        let meter = self.meter;
        let _level = meter.enter()?;
        match expression {
            Expression::Int(number) => Ok(Value::Int(*number)),
            Expression::Float(number) => Ok(Value::Float(*number)),
            Expression::Text(text) => Ok(Value::Text(text.clone())),
            Expression::Bool(flag) => Ok(Value::Bool(*flag)),
            Expression::None => Ok(Value::None),
            Expression::Name(name) => match self.locals.iter().rfind(|local| local.0 == *name) {
                Some(local) => Ok(local.1.clone()),
                None => self.host.look_up(self.scope, name),
            },
            Expression::Unary(sign, operand) => operators::unary(sign, &self.value(operand)?),
            Expression::Arithmetic(first, rest) => rest.iter().try_fold(self.value(first)?, |left, (sign, right)| {
                operators::binary(sign, &left, &self.value(right)?, meter)
            }),
            Expression::Logic(first, rest) => rest.iter().try_fold(self.value(first)?, |left, (sign, right)| {
                if left.truth()? == (*sign == "or") { Ok(left) } else { self.value(right) }
            }),
            Expression::Comparison(first, rest) => {
                let mut left = self.value(first)?;
                for (sign, right) in rest {
                    let right = self.value(right)?;
                    if !operators::compare(sign, &left, &right, meter)? {
                        return Ok(Value::Bool(false));
                    }
                    left = right;
                }
                Ok(Value::Bool(true))
            }
            Expression::Choice(parts) => {
                let is_met = self.value(&parts[1])?.truth()?;
                self.value(&parts[if is_met { 0 } else { 2 }])
            }
            Expression::List(items) => Value::many(Kind::List, self.values(items)?, meter),
            Expression::Tuple(items) => Value::many(Kind::Tuple, self.values(items)?, meter),
            Expression::Comprehension(item, clauses, is_list) => {
                let mut items = Vec::new();
                self.gather(item, clauses, &mut items)?;
                Value::many(if *is_list { Kind::List } else { Kind::Iterator }, items, meter)
            }
            Expression::Lambda(lambda) => {
                meter.spend(64 + 8 * self.locals.len())?;
                Ok(Value::Lambda(lambda.clone(), self.scope, Rc::new(self.locals.iter().map(Rc::downgrade).collect())))
            }
            Expression::Suffixed(first, suffixes) => self.suffixed(first, suffixes),
        }
    }

    fn values(&mut self, items: &[Expression]) -> Outcome<Vec<Value>> {
        items.iter().map(|item| self.value(item)).collect()
    }

    fn gather(&mut self, item: &Expression, clauses: &[Clause], items: &mut Vec<Value>) -> Outcome<()> {
        let _level = self.meter.enter()?;
        match clauses.split_first() {
            None => items.push(self.value(item)?),
            Some((Clause::If(test), rest)) if self.value(test)?.truth()? => self.gather(item, rest, items)?,
            Some((Clause::If(_), _)) => {}
            Some((Clause::For(target, source), rest)) => {
                let outer = self.locals.len();
                for value in self.value(source)?.items(self.meter)? {
                    self.bind(target, value)?;
                    self.gather(item, rest, items)?;
                    self.locals.truncate(outer);
                }
            }
        }
        Ok(())
    }

    fn bind(&mut self, target: &Expression, value: Value) -> Outcome<()> {
        match target {
            Expression::Name(name) => self.locals.push(Rc::new((name.clone(), value))),
            Expression::Tuple(targets) | Expression::List(targets) => {
                let values = value.items(self.meter)?;
                if values.len() != targets.len() {
                    return Err(format!("`for` has {} names for {} values", targets.len(), values.len()));
                }
                targets.iter().zip(values).try_for_each(|(target, value)| self.bind(target, value))?;
            }
            _ => return Err("`for` needs a name".into()),
        }
        Ok(())
    }

    fn suffixed(&mut self, first: &Expression, suffixes: &[Suffix]) -> Outcome<Value> {
        let (mut value, mut method) = (self.value(first)?, None);
        for (index, suffix) in suffixes.iter().enumerate() {
            let is_called = matches!(suffixes.get(index + 1), Some(Suffix::Call(..)));
            match suffix {
                Suffix::Member(name) if is_called && !matches!(value, Value::Module(_) | Value::Space(_)) => {
                    method = Some(name);
                }
                Suffix::Member(name) => value = self.member(&value, name)?,
                Suffix::Index(key) => value = operators::index(&value, &self.value(key)?, self.meter)?,
                Suffix::Slice(bounds) => {
                    let bounds = [self.value(&bounds[0])?, self.value(&bounds[1])?, self.value(&bounds[2])?];
                    value = operators::slice(&value, &bounds, self.meter)?;
                }
                Suffix::Call(given, named) => {
                    let given = self.values(given)?;
                    let named = named.iter().map(|(name, value)| Ok((name.clone(), self.value(value)?)));
                    let named = named.collect::<Outcome<Named>>()?;
                    let texts = given.iter().filter_map(|value| value.text().ok());
                    self.meter.spend(texts.map(str::len).sum())?;
                    value = match method.take() {
                        Some(name) => methods::call(&value, name, &given, &named, self.meter)?,
                        None => self.call(&value, given, named)?,
                    };
                }
            }
        }
        Ok(value)
    }

    fn member(&mut self, owner: &Value, name: &str) -> Outcome<Value> {
        let is_taken = methods::OF_DICTS.contains(&name);
        match owner {
            Value::Module(module) => {
                builtins::module_member(module, name).map_or_else(|| unsupported(format_args!("`{module}.{name}`")), Ok)
            }
            Value::Space(_) if is_taken || OF_SPACES.contains(&name) => {
                Err(format!("after a namespace, ROS's `xacro` takes `.{name}` for a name of its own; rename it"))
            }
            Value::Space(scope) => self.host.look_up(*scope, name),
            Value::Many(many) if many.kind == Kind::Dict && many.is_wrapped && !is_taken => {
                operators::index(owner, &name.into(), self.meter)
            }
            _ => unsupported(format_args!("`.{name}` of a {}", owner.type_name())),
        }
    }

    fn call(&mut self, function: &Value, given: Vec<Value>, mut named: Named) -> Outcome<Value> {
        let meter = self.meter;
        match (function, &given[..]) {
            (Value::Function("python", name @ ("min" | "max" | "sorted")), [first, ..]) => {
                let items = if given.len() == 1 || *name == "sorted" { first.items(meter)? } else { given };
                self.rank(name, items, &mut named)
            }
            (Value::Function("python", "map"), [function, sources @ ..]) if named.is_empty() => {
                let columns: Vec<_> = sources.iter().map(|source| source.items(meter)).collect::<Outcome<_>>()?;
                let rows = builtins::tuples(&columns, meter)?;
                let results = rows.iter().map(|row| self.call(function, row.items(meter)?, Vec::new()));
                Value::many(Kind::Iterator, results.collect::<Outcome<_>>()?, meter)
            }
            (Value::Function("python", "filter"), [test, source]) if named.is_empty() => {
                let mut kept = Vec::new();
                for item in source.items(meter)? {
                    kept.extend(self.apply(test, &item)?.truth()?.then_some(item));
                }
                Value::many(Kind::Iterator, kept, meter)
            }
            (Value::Function("python", name), _) => builtins::call(name, &given, &named, meter),
            _ if !named.is_empty() => unsupported(format_args!("the argument `{}=`", named[0].0)),
            (Value::Function("math", name), _) => math::call(name, &given, meter),
            (Value::Function(_, name), _) => self.host.call(name, &given),
            (Value::Lambda(lambda, scope, around), _) if lambda.parameters.len() == given.len() => {
                let own = lambda.parameters.iter().cloned().zip(given).map(|local| Some(Rc::new(local)));
                let Some(locals) = around.iter().map(|local| local.upgrade()).chain(own).collect() else {
                    return unsupported("a lambda that outlives the variables around it");
                };
                Evaluator { host: &mut *self.host, meter, scope: *scope, locals }.value(&lambda.body)
            }
            _ => function.is_not(&format!("a function of {} values", given.len())),
        }
    }

    /// Calls a function on one value. `None` stands for the function that changes nothing.
    fn apply(&mut self, function: &Value, item: &Value) -> Outcome<Value> {
        if let Value::None = function { Ok(item.clone()) } else { self.call(function, vec![item.clone()], Vec::new()) }
    }

    /// `min`, `max` and `sorted`, as an insertion sort that keeps equal items in their order.
    fn rank(&mut self, name: &str, items: Vec<Value>, named: &mut Named) -> Outcome<Value> {
        let mut take = |key: &str| named.iter().position(|(name, _)| **name == *key).map(|at| named.remove(at).1);
        let (key, other) =
            (take("key").unwrap_or(Value::None), take(if name == "sorted" { "reverse" } else { "default" }));
        if let Some((other, _)) = named.first() {
            return Err(format!("`{name}` takes no `{other}=`"));
        }
        let is_falling = if name == "sorted" { other.as_ref().map_or(Ok(false), Value::truth)? } else { name == "max" };
        let ahead = if is_falling { Ordering::Greater } else { Ordering::Less };
        let mut ranked: Vec<(Value, Value)> = Vec::new();
        for item in items {
            let (rank, mut place) = (self.apply(&key, &item)?, ranked.len());
            while place > 0 && rank.order(&ranked[place - 1].0, self.meter)?.ok_or("a NaN has no order")? == ahead {
                place -= 1;
            }
            ranked.insert(place, (rank, item));
            ranked.truncate(if name == "sorted" { usize::MAX } else { 1 });
        }
        let mut items = ranked.into_iter().map(|(_, item)| item);
        match name {
            "sorted" => Value::many(Kind::List, items.collect(), self.meter),
            _ => items.next().or(other).ok_or_else(|| format!("`{name}` of nothing")),
        }
    }
}
