//! Carries out xacro's elements, in the order in which they are written.

use super::context::{Context, FILE_BYTES};
use super::meter::Outcome;
use super::parameters;
use super::python::{self, Host, Value, parse_float};
use super::scope::{Entry, TOP, literal};
use crate::Error;
use crate::files::element::{Element, TEXT};
use crate::files::folder_of;
use crate::files::xml::MOST_ATTRIBUTES;
use std::path::{Path, PathBuf};
use std::rc::Rc;

const DEEPEST_INCLUDE: usize = 100;

pub(super) struct Expander<'a> {
    pub context: Context<'a>,
    pub include_depth: usize,
}

/// The scopes of properties and of macros.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub properties: usize,
    pub macros: usize,
}

/// A condition is a truth value, or a text that spells one or a number.
fn truth(value: &Value) -> Outcome<bool> {
    match value.text() {
        Ok("true" | "True") => Ok(true),
        Ok("false" | "False") => Ok(false),
        Ok(text) => parse_float(text).map(|x| x != 0.0).ok_or_else(|| format!("\"{text:.80}\" is not true or false")),
        Err(_) => value.truth(),
    }
}

impl Expander<'_> {
    /// An element with its attributes evaluated and its content expanded.
    pub fn element(&mut self, source: &Element, place: Place) -> Result<Element, Error> {
        let mut expanded = source.emptied();
        for (name, text) in source.attributes.iter().filter(|(name, _)| !name.starts_with("xacro:")) {
            expanded.attributes.push((name.clone(), self.string(source, text, place)?));
        }
        self.content(source, place, expanded)
    }

    fn content(&mut self, source: &Element, place: Place, mut expanded: Element) -> Result<Element, Error> {
        for child in &source.children {
            let meter = self.context.meter;
            let _level =
                meter.spend(child.own_size()).and_then(|()| meter.enter()).map_err(|cause| child.fault(cause))?;
            self.child(child, place, &mut expanded)?;
        }
        Ok(expanded)
    }

    fn value(&mut self, source: &Element, text: &str, place: Place) -> Result<Value, Error> {
        self.context.written_in = source.file.clone();
        self.context.value(text, place.properties).map_err(|cause| source.fault(cause))
    }

    fn string(&mut self, source: &Element, text: &str, place: Place) -> Result<String, Error> {
        self.value(source, text, place)?.show(self.context.meter).map_err(|cause| source.fault(cause))
    }

    fn required(&mut self, source: &Element, name: &str, place: Place) -> Result<String, Error> {
        self.string(source, source.required(name)?, place)
    }

    fn flag(&mut self, source: &Element, text: Option<&str>, place: Place) -> Result<Option<bool>, Error> {
        text.map(|text| truth(&self.value(source, text, place)?).map_err(|cause| source.fault(cause))).transpose()
    }

    fn child(&mut self, source: &Element, place: Place, parent: &mut Element) -> Result<(), Error> {
        let Some(tag) = source.name.strip_prefix("xacro:") else {
            let expanded = self.element(source, place)?;
            parent.children.extend(Some(expanded).filter(|element| element.name != TEXT));
            return Ok(());
        };
        match tag {
            "property" => self.property(source, place)?,
            "macro" => {
                let name = source.required("name")?;
                self.keep(source, place.macros, name.strip_prefix("xacro:").unwrap_or(name))?;
            }
            "arg" => {
                let name = self.required(source, "name", place)?;
                if let Some(text) = source.attribute("default").filter(|_| !self.context.arguments.contains_key(&name))
                {
                    let value = self.string(source, text, place)?;
                    self.context.arguments.insert(name.clone(), value);
                }
                self.context.known_arguments.insert(name);
            }
            "if" | "unless" => {
                if self.flag(source, Some(source.required("value")?), place)? == Some(tag == "if") {
                    parent.children.extend(self.element(source, place)?.children);
                }
            }
            "include" => self.include(source, place, parent)?,
            "insert_block" => {
                let name = source.required("name")?;
                match ["**", "*"].map(|stars| self.context.scopes.find(place.properties, &format!("{stars}{name}"))) {
                    [Some((_, Entry::Element(block))), _] => {
                        parent.children.extend(self.element(&block, place)?.children)
                    }
                    [_, Some((_, Entry::Element(block)))] => parent.children.push(self.element(&block, place)?),
                    _ => return Err(source.fault(format_args!("there is no block `{name}`"))),
                }
            }
            "element" => {
                let mut renamed = self.copy(source)?;
                renamed.name = self.required(source, "xacro:name", place)?;
                renamed.attributes.retain(|(name, _)| name != "xacro:name");
                self.child(&renamed, place, parent)?;
            }
            "attribute" if parent.attributes.len() >= MOST_ATTRIBUTES => {
                return Err(source.fault(format_args!("an element has more than {MOST_ATTRIBUTES} attributes")));
            }
            "attribute" => {
                parent.set(&self.required(source, "name", place)?, self.required(source, "value", place)?);
            }
            "call" => {
                let name = self.required(source, "macro", place)?;
                parent.children.extend(self.call(source, &name, place)?);
            }
            _ => parent.children.extend(self.call(source, tag, place)?),
        }
        Ok(())
    }

    fn copy(&self, source: &Element) -> Result<Element, Error> {
        let size = source.descendants().map(Element::own_size).sum();
        self.context.meter.spend(size).map(|()| source.clone()).map_err(|cause| source.fault(cause))
    }

    fn keep(&mut self, source: &Element, scope: usize, name: &str) -> Result<(), Error> {
        let entry = Entry::Element(Rc::new(self.copy(source)?));
        self.context.scopes.set(scope, name, entry);
        Ok(())
    }

    fn property(&mut self, source: &Element, place: Place) -> Result<(), Error> {
        let (name, here) = (self.required(source, "name", place)?, place.properties);
        let (value, default) = (source.attribute("value"), source.attribute("default"));
        let is_removed = self.flag(source, source.attribute("remove"), place)? == Some(true);
        let is_lazy = self.flag(source, source.attribute("lazy_eval"), place)? != Some(false);
        let scopes = &mut self.context.scopes;
        if !python::is_name(&name) {
            return Err(source.fault(format_args!("`{name}` is not a name that Python allows")));
        } else if usize::from(value.is_some()) + usize::from(default.is_some()) + usize::from(is_removed) > 1 {
            return Err(source.fault("takes only one of `value`, `default` and `remove`"));
        } else if is_removed {
            scopes
                .outward(here)
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|at| drop(scopes.0[at].entries.remove(&name)));
            return Ok(());
        } else if default.is_some() && (scopes.find(here, &name).is_some() || python::global(&name).is_some()) {
            return Ok(());
        }
        let home = match source.attribute("scope") {
            Some("global") => Some(TOP),
            Some("parent") => {
                scopes.outward(here).skip(1).find(|&at| scopes.0[here].is_space || !scopes.0[at].is_space)
            }
            _ => Some(here),
        };
        let Some(home) = home else { return Ok(()) };
        let Some(text) = value.or(default) else { return self.keep(source, home, &format!("**{name}")) };
        let is_lazy = is_lazy && !matches!(source.attribute("scope"), Some("global" | "parent"));
        let entry = match literal(if is_lazy { text.into() } else { self.value(source, text, place)? }) {
            Value::Text(text) if is_lazy => Entry::Lazy(text, source.file.clone()),
            value => Entry::Value(value),
        };
        self.context.scopes.set(home, &name, entry);
        Ok(())
    }

    fn include(&mut self, source: &Element, mut place: Place, parent: &mut Element) -> Result<(), Error> {
        let name = self.required(source, "filename", place)?;
        let is_optional = self.flag(source, source.attribute("optional"), place)? == Some(true);
        if source.attribute("ns").is_some_and(|space| !space.is_empty()) {
            let space = self.required(source, "ns", place)?;
            let scopes = &mut self.context.scopes;
            let inner =
                Place { properties: scopes.open(Some(place.properties), true), macros: scopes.open(None, true) };
            scopes.set(place.properties, &space, Entry::Value(Value::Space(inner.properties)));
            scopes.set(place.macros, &space, Entry::Value(Value::Space(inner.macros)));
            place = inner;
        }
        let meter = self.context.meter;
        meter.spend(FILE_BYTES).map_err(|cause| source.fault(cause))?;
        let paths = match self.context.path(&name) {
            path if path.exists() => vec![path],
            _ if name.contains(['*', '?', '[']) => matches(folder_of(&self.context.file), &name),
            _ if is_optional => Vec::new(),
            path => return Err(source.fault(format_args!("there is no file {}", path.display()))),
        };
        for path in paths {
            if self.include_depth >= DEEPEST_INCLUDE {
                return Err(source.fault(format_args!("includes nest over {DEEPEST_INCLUDE} deep; look for a circle")));
            }
            let (root, size) = (Element::read(&path)?, path.metadata().map_or(0, |file| file.len() as usize));
            meter.spend(FILE_BYTES + size).map_err(|cause| source.fault(cause))?;
            let outer = std::mem::replace(&mut self.context.file, root.file.clone());
            self.include_depth += 1;
            parent.children.extend(self.element(&root, place)?.children);
            self.include_depth -= 1;
            self.context.file = outer;
        }
        Ok(())
    }

    /// A macro, and the place that its own scopes lie in: the caller's, or else its namespace's.
    fn find_macro(&self, name: &str, mut place: Place) -> Option<(Rc<Element>, Place)> {
        let (scopes, mut path) = (&self.context.scopes, name.split('.'));
        let last = path.next_back()?;
        for name in path {
            let space = |scope| match scopes.find(scope, name)? {
                (_, Entry::Value(Value::Space(inner))) => Some(inner),
                _ => None,
            };
            place = Place { properties: space(place.properties)?, macros: space(place.macros)? };
        }
        if let (_, Entry::Element(body)) = scopes.find(place.macros, last)? { Some((body, place)) } else { None }
    }

    fn call(&mut self, source: &Element, name: &str, place: Place) -> Result<Vec<Element>, Error> {
        let unknown = || source.fault(Error::unknown("macro", name, self.context.scopes.names(place.macros)));
        let (body, outer) = self.find_macro(name, place).ok_or_else(unknown)?;
        let mut wanted = parameters::parse(body.attribute("params").unwrap_or_default()).map_err(|e| body.fault(e))?;
        let scopes = &mut self.context.scopes;
        let inner = Place {
            properties: scopes.open(Some(outer.properties), false),
            macros: scopes.open(Some(outer.macros), false),
        };
        for (key, text) in source.attributes.iter().filter(|(key, _)| source.name != "xacro:call" || key != "macro") {
            if !wanted.iter().any(|parameter| parameter.name == key) {
                return Err(source.fault(Error::unknown("parameter", key, wanted.iter().map(|wanted| wanted.name))));
            }
            wanted.retain(|parameter| parameter.name != key);
            let value = literal(self.value(source, text, place)?);
            self.context.scopes.set(inner.properties, key, Entry::Value(value));
        }
        let mut blocks = self.content(source, place, source.emptied())?.children.into_iter();
        for parameter in wanted {
            let key = parameter.name;
            let is_known =
                || self.context.scopes.find(place.properties, key).is_some() || python::global(key).is_some();
            let entry = if key.starts_with('*') {
                blocks.next().map(|block| Entry::Element(Rc::new(block)))
            } else if parameter.is_forwarded && is_known() {
                Some(Entry::Value(literal(self.context.look_up(place.properties, key).map_err(|e| source.fault(e))?)))
            } else {
                parameter.default.map(|text| self.value(&body, text, place)).transpose()?.map(literal).map(Entry::Value)
            };
            let entry = entry.ok_or_else(|| source.fault(format_args!("gives no value for the parameter `{key}`")))?;
            self.context.scopes.set(inner.properties, key, entry);
        }
        if let Some(block) = blocks.next() {
            return Err(source.fault(format_args!("the macro has no parameter for the block <{}>", block.name)));
        }
        self.context.meter.spend(body.own_size()).map_err(|cause| source.fault(cause))?;
        Ok(self.element(&body, inner)?.children)
    }
}

/// The files that a pattern matches, in order. As in Python, `**` is no more than `*`.
fn matches(folder: &Path, pattern: &str) -> Vec<PathBuf> {
    let pattern = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern.replace("**", "*"));
    let found = glob::glob(&pattern.to_string_lossy()).into_iter().flatten().flatten();
    let is_shown = |path: &PathBuf| !path.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'));
    let mut paths: Vec<PathBuf> = found.filter(is_shown).collect();
    paths.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    paths
}
