//! Adds calls to a xacro file, so that the expander reports its work and asks for each include.

use super::meter::{Meter, is_identifier};
use crate::Error;
use crate::files::xml;
use roxmltree::Node;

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
    check_brackets(text)?;
    for node in root.descendants().filter(|&node| node != root && !node.has_tag_name("macro")) {
        let texts = node.attributes().map(|attribute| attribute.value()).chain(node.text().filter(|_| node.is_text()));
        let checks =
            texts.flat_map(yaml_paths).map(|path| format!("<xacro:include filename=\"$$(handhold-yaml 0 {path})\"/>"));
        insertions.extend(checks.map(|check| (node.range().start, check)));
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
    insertions.sort_by_key(|(at, _)| *at);
    let (mut marked, mut done) = (String::new(), 0);
    for (at, insertion) in insertions {
        marked.extend([&text[done..at], &insertion]);
        done = at;
    }
    let marked = anchor_yaml(&(marked + &text[done..]));
    Ok(marked.replace("$(dirname)", &format!("$(handhold-folder {file})")))
}

/// A YAML file's literal path starts from the xacro file's folder, but the expander would start from the current one.
fn anchor_yaml(text: &str) -> String {
    const CALL: &str = "load_yaml('";
    let is_relative = |rest: &str| !rest.starts_with(['/', '$']) && rest.get(1..2) != Some(":");
    let anchored = text.split(CALL).enumerate().map(|(index, rest)| {
        if index > 0 && is_relative(rest) { format!("$(dirname)/{rest}") } else { rest.to_owned() }
    });
    anchored.collect::<Vec<_>>().join(CALL)
}

/// What each `load_yaml` in a text is given, as the text of an attribute.
fn yaml_paths(text: &str) -> Vec<String> {
    let path = |rest: &str| {
        let (rest, mut depth) = (rest.trim_start().strip_prefix('(')?, 1);
        let argument = &rest[..rest.find(|character| {
            depth += i32::from(character == '(') - i32::from(character == ')');
            depth == 0
        })?];
        Some(format!("${{{argument}}}").replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;"))
    };
    anchor_yaml(text).split("load_yaml").skip(1).filter_map(path).collect()
}

/// The expression parser recurses at each bracket.
fn check_brackets(text: &str) -> Result<(), Error> {
    const DEEPEST: usize = 50;
    let (mut depth, mut line) = (0usize, 1);
    for byte in text.bytes() {
        match byte {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            b'<' => depth = 0,
            b'\n' => line += 1,
            _ => {}
        }
        if depth > DEEPEST {
            return Err(Error::at(format_args!("line {line}"), format_args!("brackets nest more than {DEEPEST} deep")));
        }
    }
    Ok(())
}
