//! An XML element that knows its file and line, so that errors keep their place through includes and macros.

use super::{read_text, xml};
use crate::Error;
use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

/// The name of an element that stands for text, which is its one attribute. Only text that holds a `$` is kept.
pub(super) const TEXT: &str = "text()";

#[derive(Clone, Debug)]
pub(super) struct Element {
    /// With its prefix, as it is written.
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    pub file: Arc<Path>,
    line: usize,
}

impl Element {
    /// A file's outer element.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let text = read_text(path)?;
        let read = || match text.trim_start().chars().next() {
            None => Err(Error::new("is empty")),
            Some('<') => {
                let text = xml::tidy(&text)?;
                let breaks: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
                Ok(Self::from_node(xml::parse(&text)?.root_element(), &path.into(), &breaks))
            }
            Some(_) => Err(Error::at("line 1", "is not XML, so this is not a URDF, xacro or MJCF file")),
        };
        read().map_err(|error| error.in_file(path))
    }

    fn from_node(node: roxmltree::Node, file: &Arc<Path>, breaks: &[usize]) -> Self {
        let (text, start) = (node.document().input_text(), node.range().start);
        let name_at =
            |at: usize| text[at..].split([' ', '\t', '\n', '/', '>', '=']).next().unwrap_or_default().to_owned();
        let (name, attributes) = match node.text().filter(|_| node.is_text()) {
            Some(text) => (TEXT.to_owned(), vec![(String::new(), text.to_owned())]),
            None => {
                let pairs = node.attributes().map(|pair| (name_at(pair.range().start), pair.value().to_owned()));
                (name_at(start + 1), pairs.collect())
            }
        };
        let kept =
            node.children().filter(|node| node.is_element() || node.text().is_some_and(|text| text.contains('$')));
        let children = kept.map(|node| Self::from_node(node, file, breaks)).collect();
        Self { name, attributes, children, file: file.clone(), line: 1 + breaks.partition_point(|&at| at < start) }
    }

    /// One with the same name and place, and nothing in it.
    pub fn emptied(&self) -> Self {
        let (name, file) = (self.name.clone(), self.file.clone());
        Self { name, attributes: Vec::new(), children: Vec::new(), file, line: self.line }
    }

    /// About how many bytes it takes, without its children.
    pub fn own_size(&self) -> usize {
        let attributes = self.attributes.iter().map(|(name, value)| 48 + name.len() + value.len());
        size_of::<Self>() + self.name.len() + attributes.sum::<usize>()
    }

    pub fn children<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> + Clone {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    /// Itself and all within it, as they are written.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut stack = vec![self];
        std::iter::from_fn(move || stack.pop().inspect(|next| stack.extend(next.children.iter().rev())))
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(other, _)| other == name).map(|(_, value)| value.as_str())
    }

    pub fn required(&self, name: &str) -> Result<&str, Error> {
        self.attribute(name).ok_or_else(|| self.fault(format_args!("lacks the attribute `{name}`")))
    }

    pub fn set(&mut self, name: &str, value: String) {
        self.attributes.retain(|(other, _)| other != name);
        self.attributes.push((name.to_owned(), value));
    }

    /// An attribute as a list of numbers. An empty one is an error, and not a zero.
    pub fn list(&self, name: &str) -> Result<Option<Vec<f64>>, Error> {
        let Some(text) = self.attribute(name) else { return Ok(None) };
        match text.split_whitespace().map(|word| word.parse().ok()).collect::<Option<Vec<f64>>>() {
            Some(numbers) if numbers.is_empty() => Err(self.fault(format_args!("`{name}` is empty; give its value"))),
            Some(numbers) => Ok(Some(numbers)),
            None => Err(self.fault(format_args!("`{name}` must be numbers with spaces between, not \"{text:.80}\""))),
        }
    }

    /// An attribute that holds `N` numbers.
    pub fn numbers<const N: usize>(&self, name: &str) -> Result<Option<[f64; N]>, Error> {
        let text = self.attribute(name).unwrap_or_default().trim();
        let wrong = || {
            let wanted = if N == 1 { "a number".to_owned() } else { format!("{N} numbers with spaces between") };
            self.fault(format_args!("`{name}` must be {wanted}, not \"{text:.80}\""))
        };
        let list = self.list(name).map_err(|empty| if text.is_empty() { empty } else { wrong() })?;
        list.map(|list| list.try_into().map_err(|_| wrong())).transpose()
    }

    /// Its name if it has one, or else its line, for a warning.
    pub fn title(&self) -> String {
        let unnamed = || format!("<{}> on line {}", self.name, self.line);
        self.attribute("name").map_or_else(unnamed, |name| format!("<{}> `{name}`", self.name))
    }

    pub fn fault(&self, cause: impl Display) -> Error {
        Error::at(format_args!("line {}, <{}>", self.line, self.name), cause).in_file(&self.file)
    }
}
