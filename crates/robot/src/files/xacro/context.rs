//! Evaluates the `${…}` and `$(…)` in a text.

use super::meter::{Meter, Outcome, unsupported};
use super::python::{self, Evaluator, Host, Kind, Value, parse_float, parse_int};
use super::scope::{Entry, Scope, Scopes, literal};
use super::yaml;
use crate::Error;
use crate::files::{beside, find_package, folder_of, read_text};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What a look at the disk costs the meter. It bounds how many files are read.
pub(super) const FILE_BYTES: usize = 16 << 10;

pub(super) struct Context<'a> {
    pub meter: &'a Meter,
    pub scopes: Scopes,
    pub arguments: BTreeMap<String, String>,
    /// The arguments that the file has declared or read.
    pub known_arguments: BTreeSet<String>,
    /// The file that is being expanded. Relative paths start from it, even within a macro of another file.
    pub file: Arc<Path>,
    /// The file that the text is written in.
    pub written_in: Arc<Path>,
    top: Arc<Path>,
    packages: HashMap<String, PathBuf>,
}

pub(super) fn absolute(path: &Path) -> String {
    let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).to_string_lossy().replace('\\', "/")
}

impl<'a> Context<'a> {
    pub fn new(top: Arc<Path>, arguments: BTreeMap<String, String>, meter: &'a Meter) -> Self {
        let (scopes, file, written_in) = (Scopes(vec![Scope::default()]), top.clone(), top.clone());
        let (known_arguments, packages) = Default::default();
        Self { meter, scopes, arguments, known_arguments, file, written_in, top, packages }
    }

    /// A text that is one expression has that expression's value. Any other is a string.
    pub fn value(&mut self, text: &str, scope: usize) -> Outcome<Value> {
        let (meter, mut rest, mut parts) = (self.meter, text, Vec::<Value>::new());
        let _level = meter.enter()?;
        meter.spend(text.len())?;
        while let Some(at) = rest.find('$') {
            let after = rest[at..].trim_start_matches('$');
            let (dollars, opening) = (rest.len() - at - after.len(), after.get(..1).unwrap_or_default());
            let Some(closing) = [("{", '}'), ("(", ')')].iter().find(|pair| pair.0 == opening).map(|pair| pair.1)
            else {
                parts.push(rest[..at + dollars].into());
                rest = after;
                continue;
            };
            parts.extend((at > 0).then(|| rest[..at].into()));
            if dollars > 1 {
                parts.push(rest[at + 1..=at + dollars].into());
                rest = &after[1..];
                continue;
            }
            let inside;
            (inside, rest) =
                after[1..].split_once(closing).ok_or_else(|| format!("`${after:.40}` has no `{closing}`"))?;
            let code = self.string(inside, scope)?;
            let value = if closing == ')' { self.command(&code) } else { Evaluator::run(&code, scope, self, meter) };
            let is_placed = |cause: &str| cause.starts_with("in `$");
            parts.push(value.map_err(|cause| match is_placed(&cause) {
                true => cause,
                false => format!("in `${opening}{inside:.100}{closing}`: {cause}"),
            })?);
        }
        parts.extend((!rest.is_empty()).then(|| rest.into()));
        match &parts[..] {
            [only] => Ok(only.clone()),
            _ => Ok(parts.iter().map(|part| part.show(meter)).collect::<Outcome<String>>()?.into()),
        }
    }

    pub fn string(&mut self, text: &str, scope: usize) -> Outcome<String> {
        if text.contains('$') { self.value(text, scope)?.show(self.meter) } else { Ok(text.to_owned()) }
    }

    /// The file that a name means. Where there is none, one beside the text itself will do.
    pub fn path(&self, name: &str) -> PathBuf {
        let [usual, near] = [&self.file, &self.written_in].map(|file| beside(folder_of(file), Path::new(name)));
        if !usual.exists() && near.exists() { near } else { usual }
    }

    fn argument(&mut self, name: &str) -> Outcome<String> {
        self.known_arguments.insert(name.to_owned());
        self.arguments.get(name).cloned().ok_or_else(|| {
            let how = "after the file's name, or under `xacro_arguments` in a profile or a stance";
            format!("the argument `{name}` has no value; give `{name}:=value` {how}")
        })
    }

    fn command(&mut self, code: &str) -> Outcome<Value> {
        let text = match code.split_whitespace().collect::<Vec<_>>()[..] {
            ["arg", name] => self.argument(name)?,
            ["env", name] => std::env::var(name).map_err(|_| format!("the environment has no `{name}`"))?,
            ["optenv", name, ref other @ ..] => std::env::var(name).unwrap_or_else(|_| other.join(" ")),
            ["cwd"] => absolute(Path::new("")),
            ["dirname"] => absolute(folder_of(&self.written_in)),
            ["find" | "find-pkg-share", name] => absolute(self.package(name)?),
            ["eval", _, ..] => {
                let meter = self.meter;
                Evaluator::run(&code.trim_start()[4..], 0, &mut Arguments(self), meter)?.show(meter)?
            }
            _ => return Err("the commands that are read are arg, cwd, dirname, env, eval, find and optenv".into()),
        };
        self.meter.spend(text.len()).map(|()| text.into())
    }

    fn package(&mut self, name: &str) -> Outcome<&Path> {
        if !self.packages.contains_key(name) {
            self.meter.spend(16 * FILE_BYTES)?;
            let missing = "no such package was found; put its folder beside this package, or on ROS_PACKAGE_PATH";
            self.packages.insert(name.to_owned(), find_package(name, folder_of(&self.top)).ok_or(missing)?);
        }
        Ok(&self.packages[name])
    }

    fn load_yaml(&mut self, name: &str) -> Outcome<Value> {
        let (path, meter) = (self.path(name), self.meter);
        let text = read_text(&path).map_err(|error| error.to_string())?;
        meter.spend(FILE_BYTES + text.len())?;
        let bare = self.scopes.open(None, false);
        let loaded = yaml::load(&text, meter, &mut |code| Evaluator::run(code, bare, self, meter));
        loaded.map_err(|cause| format!("{}: {cause:.600}", path.display()))
    }
}

impl Host for Context<'_> {
    fn look_up(&mut self, scope: usize, name: &str) -> Outcome<Value> {
        self.meter.spend(self.scopes.outward(scope).count())?;
        match self.scopes.find(scope, name) {
            Some((_, Entry::Value(value))) => Ok(value),
            Some((home, Entry::Lazy(text, file))) => {
                self.scopes.set(home, name, Entry::Pending);
                let outer = std::mem::replace(&mut self.written_in, file);
                let value = literal(self.value(&text, home)?);
                self.written_in = outer;
                self.scopes.set(home, name, Entry::Value(value.clone()));
                Ok(value)
            }
            Some(_) => Err(format!("the property `{name}` is defined by itself; `lazy_eval=\"false\"` allows that")),
            // Older releases of xacro offer `abs` with no prefix.
            None => python::global(name)
                .or_else(|| python::module_member("python", name).filter(|_| name == "abs"))
                .ok_or_else(|| {
                    let names = self.scopes.names(scope).into_iter().filter(|name| python::is_name(name));
                    Error::unknown("property", name, names).to_string()
                }),
        }
    }

    fn call(&mut self, name: &str, given: &[Value]) -> Outcome<Value> {
        let meter = self.meter;
        match (name, given) {
            ("load_yaml", [file]) => self.load_yaml(file.text()?),
            ("abs_filename", [file]) => Ok(absolute(&folder_of(&self.file).join(file.text()?)).into()),
            ("dotify", [dict]) if dict.of_kind(Kind::Dict).is_some() => dict.clone().wrapped(meter),
            ("arg", [name]) => Ok(self.argument(name.text()?)?.into()),
            ("message" | "warning" | "error" | "print_location", _) => Ok("".into()),
            ("fatal", words) => Err(words.iter().map(|word| word.show(meter)).collect::<Outcome<Vec<_>>>()?.join(" ")),
            ("tokenize", [text] | [text, _]) => {
                let gaps = given.get(1).map_or(Ok(",; "), Value::text)?;
                if gaps.len() > 32 || gaps.contains(['\\', '^', '-', '[', ']']) {
                    return unsupported("a pattern in `tokenize`");
                }
                meter.spend(text.text()?.len() * size_of::<Value>())?;
                let words = text.text()?.split(|letter| gaps.contains(letter)).filter(|word| !word.is_empty());
                Value::many(Kind::List, words.map(Value::from).collect(), meter)
            }
            _ => unsupported(format_args!("this call of `{name}`")),
        }
    }
}

/// Within `$(eval …)`, the names are the arguments.
struct Arguments<'a, 'b>(&'a mut Context<'b>);

impl Host for Arguments<'_, '_> {
    fn look_up(&mut self, _: usize, name: &str) -> Outcome<Value> {
        if let Some(value) = python::module_member("math", name) {
            return Ok(value);
        }
        let text = if matches!(name, "true" | "false") { name.to_owned() } else { self.0.argument(name)? };
        let number = if text.contains('.') {
            parse_float(&text).map(Value::Float)
        } else {
            parse_int(&text, 10).map(Value::Int)
        };
        let truth = text.to_lowercase().parse().ok().map(Value::Bool);
        Ok(number.or(truth).unwrap_or_else(|| text.into()))
    }

    fn call(&mut self, name: &str, _: &[Value]) -> Outcome<Value> {
        unsupported(format_args!("`{name}` within `$(eval …)`"))
    }
}
