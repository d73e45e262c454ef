//! Expands xacro with `xacro-rs`. Expressions are interpreted, and no command is ever run.
//!
//! That crate reads includes itself, as strict UTF-8, and bounds only the depth of recursion. So it is given copies of
//! the user's files, tidied like any URDF and marked with calls back to a [`Meter`].

mod expression;
mod mark;
mod meter;
mod yaml;

use super::{beside, find_package, folder_of, read_text, xml};
use crate::Error;
use meter::Meter;
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use xacro_rs::XacroProcessor;
use xacro_rs::extensions::{ExtensionHandler, OptEnvExtension};

const DEEPEST: usize = 200;
const MOST_FILES: usize = 1_000;
const OPENING: &str = r#"<robot xmlns:xacro="http://www.ros.org/wiki/xacro">"#;
const STACK_BYTES: usize = 64 << 20;

/// Whether a document needs expanding. Expanded files often keep the namespace, and `$(find …)` in a mesh's name.
pub(super) fn is_used(path: &Path, document: &roxmltree::Document) -> bool {
    path.extension().is_some_and(|extension| extension == "xacro") || document.descendants().any(mark::is_xacro)
}

/// The URDF that a xacro file stands for.
pub(super) fn expand(path: &Path) -> Result<String, Error> {
    let failed = |cause: &dyn std::fmt::Display| Error::at("xacro", format_args!("cannot be expanded: {cause}"));
    let expand = || {
        let scratch = tempfile::tempdir().map_err(|error| failed(&error))?;
        let copies = Copies { scratch, originals: Vec::new(), meter: Meter::default(), fault: None };
        let copies = Rc::new(RefCell::new(copies));
        let top = copies.borrow_mut().copy(path)?;
        let builder = XacroProcessor::builder().with_compat_all().with_max_depth(DEEPEST).with_ros_yaml_units();
        let builder = builder.with_extension(Box::new(Hooks(copies.clone())));
        let result = builder.with_extension(Box::new(OptEnvExtension::new())).build().run(top);
        let fault = copies.borrow_mut().fault.take();
        fault.map_or_else(|| result.map_err(|error| copies.borrow().explain(&error.to_string())), Err)
    };
    // The expander recurses, and the caller's stack may be small.
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, expand);
        thread.map_err(|error| failed(&error))?.join().map_err(|_| failed(&"the expander failed"))?
    })
}

struct Copies {
    scratch: tempfile::TempDir,
    originals: Vec<PathBuf>,
    meter: Meter,
    /// The first error in a hook, which the expander may swallow or reword.
    fault: Option<Error>,
}

impl Copies {
    fn place(&self, index: usize) -> PathBuf {
        self.scratch.path().join(format!("{index}.xacro"))
    }

    fn copy(&mut self, path: &Path) -> Result<PathBuf, Error> {
        if let Some(index) = self.originals.iter().position(|original| original == path) {
            return Ok(self.place(index));
        }
        let (index, text) = (self.originals.len(), read_text(path)?);
        let marked = xml::tidy(&text).and_then(|text| mark::mark(&text, index, &mut self.meter));
        self.store(path, &marked.map_err(|error| error.in_file(path))?)
    }

    fn store(&mut self, original: &Path, text: &str) -> Result<PathBuf, Error> {
        if self.originals.len() >= MOST_FILES {
            return Err(Error::at("xacro", format_args!("includes more than {MOST_FILES} files")));
        }
        let place = self.place(self.originals.len());
        std::fs::write(&place, text).map_err(|error| Error::new(format_args!("{}: {error}", place.display())))?;
        self.originals.push(original.to_owned());
        Ok(place)
    }

    /// Copies what an include names, and returns the file to include in its place.
    fn include(&mut self, from: usize, optional: bool, name: &str) -> Result<PathBuf, Error> {
        let from = self.originals.get(from).cloned().unwrap_or_default();
        let path = beside(folder_of(&from), Path::new(name));
        if path.exists() {
            return self.copy(&path);
        } else if !optional && !name.contains(['*', '?', '[']) {
            return Err(
                Error::at("<xacro:include>", format_args!("there is no file {}", path.display())).in_file(&from)
            );
        }
        let mut list = String::from(OPENING);
        for path in glob::glob(&path.to_string_lossy()).into_iter().flatten().flatten() {
            self.copy(&path)?;
            let index = self.originals.iter().position(|original| *original == path).unwrap_or_default();
            list += &format!("<xacro:include filename=\"{index}.xacro\"/>");
        }
        self.store(&path, &(list + "</robot>"))
    }

    /// Takes a property's name and a YAML file's. Returns a file to include, which sets the one to the other's full path.
    fn check_yaml(&mut self, from: usize, words: &str) -> Result<PathBuf, Error> {
        let (property, name) = words.split_once(' ').unwrap_or((words, ""));
        let path = beside(folder_of(self.originals.get(from).unwrap_or(&self.originals[0])), Path::new(name));
        if path.exists() {
            yaml::check(&read_text(&path)?).map_err(|error| error.in_file(&path))?;
        }
        let value = mark::escape(&absolute(&path));
        self.store(&path, &format!("{OPENING}<xacro:property name=\"{property}\" value=\"{value}\"/></robot>"))
    }

    fn answer(&mut self, command: &str, words: &str) -> Result<Option<String>, Error> {
        let (first, rest) = words.split_once(' ').unwrap_or((words, ""));
        let number = first.parse().unwrap_or_default();
        let path = match command {
            "handhold-include" => self.include(number, false, rest)?,
            "handhold-optional" => self.include(number, true, rest)?,
            "handhold-yaml" => self.check_yaml(number, rest)?,
            "handhold-folder" => folder_of(self.originals.get(number).unwrap_or(&self.originals[0])).join("."),
            "find" | "find-pkg-share" => find_package(words, folder_of(&self.originals[0])).ok_or_else(|| {
                let remedy = "put its folder beside this package, or on ROS_PACKAGE_PATH";
                Error::at(format_args!("$(find {words})"), format_args!("no such package was found; {remedy}"))
            })?,
            _ => return Ok(self.meter.count(command, number, rest)?.then(|| "false".to_owned())),
        };
        Ok(Some(absolute(&path)))
    }

    /// The expander's message on one line, naming the user's files in place of the copies.
    fn explain(&self, message: &str) -> Error {
        let mut message = message.split_whitespace().collect::<Vec<_>>().join(" ");
        for (index, original) in self.originals.iter().enumerate() {
            message = message.replace(&*self.place(index).to_string_lossy(), &original.to_string_lossy());
        }
        Error::at("xacro", format_args!("{message:.600}; if ROS's `xacro` command takes this file, use its output"))
    }
}

fn absolute(path: &Path) -> String {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).to_string_lossy().replace('\\', "/")
}

struct Hooks(Rc<RefCell<Copies>>);

impl ExtensionHandler for Hooks {
    fn resolve(&self, command: &str, words: &str) -> Result<Option<String>, Box<dyn std::error::Error>> {
        let copies = &mut *self.0.borrow_mut();
        copies.answer(command, words).map_err(|error| copies.fault.get_or_insert(error).clone().into())
    }

    fn as_any(&self) -> &dyn std::any::Any {
        self
    }
}
