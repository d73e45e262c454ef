//! Expands xacro, with the meaning that ROS's `xacro` 2.2 gives it. No command is ever run.
//!
//! A file is read right or refused: what is not known to mean the same here is an error.

mod context;
mod expand;
mod meter;
mod parameters;
mod python;
mod scope;
mod yaml;

use super::element::Element;
use crate::Error;
use context::Context;
use expand::{Expander, Place};
use std::collections::{BTreeMap, BTreeSet};

const STACK_BYTES: usize = 64 << 20;

/// Whether a document needs expanding. Expanded files often keep the namespace, and `$(find …)` in a mesh's name.
pub(super) fn is_used(root: &Element) -> bool {
    let has_expression = |element: &Element| {
        let is_code = |text: &str| text.contains("${") || text.contains("$(arg ");
        element.attributes.iter().any(|(name, text)| matches!(&**name, "value" | "xyz" | "rpy") && is_code(text))
    };
    root.file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xacro"))
        || root.descendants().any(|element| element.name.starts_with("xacro:"))
        || root.children("link").chain(root.children("joint")).flat_map(Element::descendants).any(has_expression)
}

/// The document that a xacro file stands for, and the names of the arguments that it declares or reads.
pub(super) fn expand(
    root: &Element,
    arguments: &BTreeMap<String, String>,
) -> Result<(Element, BTreeSet<String>), Error> {
    let expand = || {
        let meter = meter::Meter::default();
        let mut context = Context::new(root.file.clone(), arguments.clone(), &meter);
        let place = Place { properties: scope::TOP, macros: context.scopes.open(None, false) };
        let mut expander = Expander { context, include_depth: 0 };
        Ok((expander.element(root, place)?, expander.context.known_arguments))
    };
    // The expander recurses, and the caller's stack may be small.
    std::thread::scope(|scope| {
        let failed = |cause: &dyn std::fmt::Display| Error::at("xacro", format_args!("cannot be expanded: {cause}"));
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, expand);
        thread.map_err(|error| failed(&error))?.join().map_err(|_| failed(&"the expander failed"))?
    })
}
