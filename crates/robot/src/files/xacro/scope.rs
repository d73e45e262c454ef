//! Where properties, blocks and macros are kept. A macro's scope lies within that of its caller.

use super::python::{Value, parse_float, parse_int};
use crate::files::element::Element;
use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

/// The scope of the outermost file.
pub(super) const TOP: usize = 0;

#[derive(Clone)]
pub(super) enum Entry {
    Value(Value),
    /// A property's text and its file. It is evaluated when first used, and keeps that value.
    Lazy(Rc<str>, Arc<Path>),
    /// One that is being evaluated.
    Pending,
    /// A block, under its name with the stars, or a macro, under its tag.
    Element(Rc<Element>),
}

#[derive(Default)]
pub(super) struct Scope {
    pub entries: HashMap<String, Entry>,
    pub parent: Option<usize>,
    /// Whether it is that of a file that was included with `ns`.
    pub is_space: bool,
}

pub(super) struct Scopes(pub Vec<Scope>);

impl Scopes {
    pub fn open(&mut self, parent: Option<usize>, is_space: bool) -> usize {
        self.0.push(Scope { entries: HashMap::new(), parent, is_space });
        self.0.len() - 1
    }

    /// A scope and those around it.
    pub fn outward(&self, scope: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(scope), |&scope| self.0[scope].parent)
    }

    /// An entry, and the scope that holds it.
    pub fn find(&self, scope: usize, name: &str) -> Option<(usize, Entry)> {
        self.outward(scope).find_map(|scope| Some((scope, self.0[scope].entries.get(name)?.clone())))
    }

    pub fn set(&mut self, scope: usize, name: &str, entry: Entry) {
        self.0[scope].entries.insert(name.to_owned(), entry);
    }

    /// The names that can be seen from a scope, in order.
    pub fn names(&self, scope: usize) -> Vec<&str> {
        let keys = self.outward(scope).flat_map(|scope| self.0[scope].entries.keys());
        let mut names: Vec<&str> = keys.map(String::as_str).collect();
        names.sort_unstable();
        names
    }
}

/// What a text becomes as a property or a parameter: a number or a truth value if it looks like one, unless quoted.
pub(super) fn literal(value: Value) -> Value {
    let Value::Text(text) = &value else { return value };
    match &**text {
        text if text.len() >= 2 && text.starts_with('\'') && text.ends_with('\'') => text[1..text.len() - 1].into(),
        text if text.contains('_') => value,
        "true" | "True" => Value::Bool(true),
        "false" | "False" => Value::Bool(false),
        text => parse_int(text, 10).map(Value::Int).or(parse_float(text).map(Value::Float)).unwrap_or(value),
    }
}
