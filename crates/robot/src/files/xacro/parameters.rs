//! A macro's `params`: names, each with an optional `:=default`, `:=^` or `:=^|default`.

use super::meter::Outcome;
use crate::files::xml::MOST_ATTRIBUTES;

pub(super) struct Parameter<'a> {
    /// A block's name starts with a star, or with two if only its content is inserted.
    pub name: &'a str,
    /// Whether it takes the value that its name has where the macro is called.
    pub is_forwarded: bool,
    pub default: Option<&'a str>,
}

pub(super) fn parse(text: &str) -> Outcome<Vec<Parameter<'_>>> {
    let (mut parameters, mut rest) = (Vec::new(), text.trim_start());
    while !rest.is_empty() {
        let (name, after) =
            rest.split_at(rest.find(|c: char| c.is_whitespace() || ":=".contains(c)).unwrap_or(rest.len()));
        let mut parameter = Parameter { name, is_forwarded: false, default: None };
        rest = after.trim_start();
        if let Some(value) = rest.strip_prefix(":=").or(rest.strip_prefix('=')).map(str::trim_start) {
            parameter.is_forwarded = value.starts_with('^');
            let value = value.strip_prefix("^|").or(value.strip_prefix('^')).unwrap_or(value);
            let length = default_length(value).ok_or_else(|| format!("the default of `{name}` has an open quote"))?;
            parameter.default = Some(&value[..length]).filter(|default| !default.is_empty());
            rest = value[length..].trim_start();
        }
        if name.is_empty() {
            return Err(format!("`params` cannot be read from `{after:.40}`"));
        } else if parameters.len() >= MOST_ATTRIBUTES {
            return Err(format!("has more than {MOST_ATTRIBUTES} parameters"));
        }
        parameters.push(parameter);
    }
    Ok(parameters)
}

/// A default ends at a space, but not at one in quotes, or within an expression that it starts with.
fn default_length(text: &str) -> Option<usize> {
    let ends_word = |at: &usize| text[*at..].chars().next().is_none_or(char::is_whitespace);
    let closing = [("${", '}'), ("$(", ')')].into_iter().find(|(opening, _)| text.starts_with(opening));
    let expression = closing.and_then(|(_, closing)| text.match_indices(closing).map(|(at, _)| at + 1).find(ends_word));
    let mut quote = None;
    let is_end = |character: char| {
        match quote {
            None if matches!(character, '\'' | '"') => quote = Some(character),
            Some(open) if open == character => quote = None,
            _ => {}
        }
        quote.is_none() && character.is_whitespace()
    };
    expression.or(text.find(is_end)).or(quote.is_none().then_some(text.len()))
}
