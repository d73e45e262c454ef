//! Adds calls to a xacro file, so that the expander reports its work and asks for each include.

use super::expression;
use super::meter::{Meter, is_identifier};
use crate::Error;
use crate::files::xml;
use roxmltree::Node;
use std::ops::Range;

pub(super) fn is_xacro(node: Node) -> bool {
    let namespace = node.tag_name().namespace();
    namespace.is_some()
        && namespace == node.lookup_namespace_uri(Some("xacro"))
        && namespace != node.default_namespace()
}

/// Marks the tidied text of file number `file`. A mark is an empty `<xacro:if>`, so it leaves nothing in the output.
pub(super) fn mark(text: &str, file: usize, meter: &mut Meter) -> Result<String, Error> {
    let document = xml::parse(text)?;
    let call = |words: String| format!("<xacro:if value=\"$(handhold-{words})\"/>");
    let mut insertions: Vec<(usize, String)> = Vec::new();
    let root = document.root_element();
    root.descendants().try_for_each(check_expressions)?;
    let mut replacements: Vec<(Range<usize>, String)> = Vec::new();
    for node in root.descendants() {
        let values = node.attributes().map(|attribute| attribute.range_value());
        for range in values.chain(node.is_text().then(|| node.range())) {
            for argument in yaml_arguments(text, range) {
                // A default is evaluated at each call, and the root before anything, so no check can come first.
                if node == root || is_xacro(node) && node.has_tag_name("macro") {
                    let line = format!("line {}", document.text_pos_at(argument.start).row);
                    return Err(Error::at(line, "load_yaml cannot be called here; load the file into a property"));
                }
                // The check sets a property to the file's full path, which then stands in for the argument.
                let (property, path) = (format!("handhold_path_{file}_{}", argument.start), &text[argument.clone()]);
                let path = path.replace('"', "&quot;");
                let check = format!("<xacro:include filename=\"$$(handhold-yaml {file} {property} ${{{path}}})\"/>");
                insertions.push((node.range().start, check));
                replacements.push((argument, property));
            }
        }
    }
    for node in document.descendants().filter(|&node| is_xacro(node)) {
        let range = node.range();
        let inside = node.first_child().and(xml::end_of_tag(&text[range.clone()])).map(|length| range.start + length);
        match node.tag_name().name() {
            "macro" => {
                let parameters = node.attribute("params").unwrap_or_default().split_whitespace();
                // Defaults may hold spaces, so only what comes before the first quote is surely a name.
                let names = parameters.take_while(|word| !word.contains(['\'', '"', '$']));
                let names = names.map(|word| word.split([':', '=']).next().unwrap_or(word));
                let values: String =
                    names.filter(|name| is_identifier(name)).map(|name| format!("${{{name}}}")).collect();
                insertions.extend(inside.map(|at| (at, call(format!("body {} {values}", range.len())))));
            }
            "property" => {
                let value = node.attribute("value").or(node.attribute("default"));
                meter.define(node.attribute("name").unwrap_or_default(), value.unwrap_or_default());
                insertions
                    .extend(inside.filter(|_| value.is_none()).map(|at| (at, call(format!("text {}", range.len())))));
            }
            "include" => {
                let Some(name) = node.attribute_node("filename").map(|name| name.range_value()) else { continue };
                let hook =
                    if matches!(node.attribute("optional"), Some("true" | "1")) { "optional" } else { "include" };
                // The doubled `$` puts the call off until the name within it has been evaluated.
                insertions.extend([(name.start, format!("$$(handhold-{hook} {file} ")), (name.end, ")".to_owned())]);
            }
            "insert_block" => insertions.push((range.start, call("block".into()))),
            "if" | "unless" | "arg" | "element" | "attribute" => {}
            _ if node == root => {}
            _ => insertions.extend([(range.start, call("call".into())), (range.end, call("return".into()))]),
        }
    }
    if root.has_children() && root.lookup_namespace_uri(Some("xacro")).is_some() {
        let start = root.range().start;
        let inside = xml::end_of_tag(&text[start..]).map(|length| start + length);
        insertions.extend(inside.map(|at| (at, call(format!("text {}", text.len())))));
    }
    meter.check_properties()?;
    let mut edits: Vec<_> = insertions.into_iter().map(|(at, text)| (at..at, text)).chain(replacements).collect();
    edits.sort_by_key(|(range, _)| range.start);
    let (mut marked, mut done) = (String::new(), 0);
    for (range, new) in edits {
        marked.extend([&text[done..range.start.max(done)], &new]);
        done = range.end.max(done);
    }
    Ok((marked + &text[done..]).replace("$(dirname)", &format!("$(handhold-folder {file})")))
}

/// Where the argument of each `load_yaml` is, within a part of a text.
fn yaml_arguments(text: &str, within: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    text[within.clone()].match_indices("load_yaml").filter_map(move |(at, name)| {
        let (rest, mut depth) = (text[within.start + at + name.len()..within.end].trim_start().strip_prefix('(')?, 1);
        let length = rest.find(|character| {
            depth += i32::from(character == '(') - i32::from(character == ')');
            depth == 0
        })?;
        Some(within.end - rest.len()..within.end - rest.len() + length)
    })
}

/// Text, for an attribute.
pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

/// A property's value and a macro's argument may be evaluated as they stand.
fn check_expressions(node: Node) -> Result<(), Error> {
    let values = node.attributes().map(|attribute| (attribute.value(), is_xacro(node)));
    let mut texts = values.chain(node.text().filter(|_| node.is_text()).map(|text| (text, false)));
    texts.find_map(|(text, whole)| expression::fault(text, whole)).map_or(Ok(()), |fault| {
        Err(Error::at(format_args!("line {}", node.document().text_pos_at(node.range().start).row), fault))
    })
}
