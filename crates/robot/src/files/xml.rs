//! Makes the XML that ROS tools accept fit for a strict parser, and bounds its nesting.

use crate::Error;
use std::collections::BTreeSet;

const DEEPEST: usize = 100;
pub(super) const MOST_ATTRIBUTES: usize = 500;

/// Drops comments (which may hold `--`), declarations (which may come late) and a bare DOCTYPE, and declares the
/// namespace prefixes that vendors' tags use undeclared. A bare `&`, and a `<` in a value, stand for themselves.
/// Line numbers stay as they were.
pub(super) fn tidy(text: &str) -> Result<String, Error> {
    let (mut tidy, mut rest) = (String::with_capacity(text.len()), text);
    let (mut depth, mut root, mut prefixes) = (0usize, None, BTreeSet::new());
    while let Some(start) = rest.find('<') {
        escape(&rest[..start], &mut tidy);
        rest = &rest[start..];
        let fault = |cause: &str| Error::at(format_args!("line {}", 1 + tidy.matches('\n').count()), cause);
        let special = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("<!", ">")];
        let special = special.into_iter().find(|(open, _)| rest.starts_with(open));
        let end = special.map_or_else(|| end_of_tag(rest), |(_, close)| rest.find(close).map(|at| at + close.len()));
        let (markup, after) = rest.split_at(end.ok_or_else(|| fault("the file ends inside a tag or comment"))?);
        rest = after;
        if special.is_some_and(|(open, _)| open == "<!") && markup.contains('[') {
            return Err(fault("XML entity definitions are not read; write their values in place"));
        } else if special.is_some() {
            tidy.extend(markup.matches('\n'));
            continue;
        } else if markup.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if depth >= DEEPEST {
            return Err(fault(&format!("elements nest more than {DEEPEST} deep")));
        } else if markup.matches('=').count() > MOST_ATTRIBUTES {
            return Err(fault(&format!("an element has more than {MOST_ATTRIBUTES} attributes")));
        } else {
            depth += usize::from(!markup.ends_with("/>"));
            root.get_or_insert((tidy.len(), markup));
            let names = markup.split(['"', '\'']).step_by(2).flat_map(|part| part.split(['<', ' ', '\t', '\n']));
            prefixes.extend(names.filter_map(|name| Some(name.split_once(':')?.0)).take(8));
        }
        tidy.push('<');
        escape(&markup[1..], &mut tidy);
    }
    tidy.push_str(rest);
    if let Some((start, tag)) = root {
        let undeclared = |prefix: &&str| {
            let is_name = !prefix.is_empty() && prefix.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
            let declared = ['=', ' '].iter().any(|next| tag.contains(&format!("xmlns:{prefix}{next}")));
            is_name && !prefix.starts_with("xml") && !declared
        };
        let declare = |prefix| format!(" xmlns:{prefix}=\"urn:{prefix}\"");
        let declarations: String = prefixes.into_iter().take(100).filter(undeclared).map(declare).collect();
        tidy.insert_str(start + tag.find([' ', '\t', '\n', '/', '>']).unwrap_or_default(), &declarations);
    }
    Ok(tidy)
}

fn escape(text: &str, tidy: &mut String) {
    let is_reference = |rest: &str| {
        let is_named = ["amp;", "lt;", "gt;", "quot;", "apos;"].iter().any(|name| rest.starts_with(name));
        let digits = rest.strip_prefix('#').map(|code| code.strip_prefix('x').unwrap_or(code));
        is_named || digits.is_some_and(|code| code.trim_start_matches(|c: char| c.is_ascii_hexdigit()).starts_with(';'))
    };
    let mut done = 0;
    for (at, sign) in text.match_indices(['&', '<']).filter(|&(at, sign)| sign == "<" || !is_reference(&text[at + 1..]))
    {
        tidy.extend([&text[done..at], if sign == "<" { "&lt;" } else { "&amp;" }]);
        done = at + 1;
    }
    tidy.push_str(&text[done..]);
}

/// Parses tidied text.
pub(super) fn parse(text: &str) -> Result<roxmltree::Document<'_>, Error> {
    roxmltree::Document::parse(text).map_err(|error| Error::new(format_args!("is not valid XML: {error}")))
}

fn end_of_tag(text: &str) -> Option<usize> {
    let mut quote = None;
    let ends = |&byte: &u8| {
        match (quote, byte) {
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'>'
    };
    text.as_bytes().iter().position(ends).map(|at| at + 1)
}
