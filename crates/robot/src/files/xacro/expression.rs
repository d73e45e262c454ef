//! Refuses the expressions whose work has no bound. The interpreter cannot be stopped once it has begun one.

use super::meter::is_word_character;

/// The parser and the interpreter recurse at each bracket, and at each operator.
const DEEPEST: usize = 50;
const LONGEST: usize = 8_000;
/// The methods of a string whose result can be far longer than all that they are given.
const SWELLING: [&str; 10] =
    ["center", "expandtabs", "format", "format_map", "join", "ljust", "replace", "rjust", "translate", "zfill"];

/// Why a text cannot be evaluated, if it cannot. With `whole` it is all code, and otherwise only within `${…}`.
pub(super) fn fault(text: &str, whole: bool) -> Option<String> {
    let within = text.match_indices("${").map(|(at, _)| &text[at + 1..]);
    within.chain(whole.then_some(text)).find_map(|code| match extent(code) {
        Ok(code) => {
            unbounded(code).map(|what| format!("{what} is not evaluated; use the output of ROS's `xacro` command"))
        }
        Err(fault) => Some(fault),
    })
}

/// Code, as far as the brace that closes its first.
fn extent(code: &str) -> Result<&str, String> {
    let (mut depth, mut quote) = (0usize, None);
    for (at, byte) in code.bytes().enumerate() {
        match byte {
            _ if quote.is_some() => quote = quote.filter(|&open| open != byte),
            b'\'' | b'"' => quote = Some(byte),
            b'(' | b'[' | b'{' => depth += 1,
            b'}' if depth == 1 && code.starts_with('{') => return Ok(&code[..at]),
            b')' | b']' | b'}' => depth = depth.saturating_sub(1).max(usize::from(code.starts_with('{'))),
            _ => {}
        }
        if depth > DEEPEST {
            return Err(format!("brackets nest more than {DEEPEST} deep"));
        } else if at >= LONGEST {
            return Err(format!("an expression is over the limit of {LONGEST} characters"));
        }
    }
    Ok(code)
}

/// The interpreter needs no space around a keyword, so none is looked for.
fn unbounded(code: &str) -> Option<String> {
    let around = |word: &'static str| {
        code.match_indices(word).map(|(at, word)| (code[..at].trim_end(), &code[at + word.len()..]))
    };
    let follows_operand = |before: &str| {
        let word = before.rsplit(|character| !is_word_character(character)).next().unwrap_or_default();
        before.ends_with([')', ']', '}', '\'', '"', '.']) || !["", "and", "or", "not", "if", "else"].contains(&word)
    };
    let loops = |(before, after): (&str, &str)| follows_operand(before) && after_name(after).starts_with("in");
    let swells = |method: &&&'static str| {
        around(method).any(|(before, after)| {
            let arguments = after.trim_start().strip_prefix('(');
            before.ends_with('.') && arguments.is_some_and(|given| **method != "replace" || !shrinks(given))
        })
    };
    if around("lambda").any(|(_, after)| after_name(after).starts_with(':')) {
        Some("a lambda".into())
    } else if around("for").any(loops) {
        Some("a comprehension".into())
    } else {
        SWELLING.iter().find(swells).map(|method| format!("`.{method}()`"))
    }
}

fn after_name(code: &str) -> &str {
    code.trim_start().trim_start_matches(is_word_character).trim_start()
}

/// Whether the arguments of `replace` are two literals, of which the second is no longer.
fn shrinks(arguments: &str) -> bool {
    let parts: Vec<&str> = arguments.splitn(5, '\'').collect();
    let [start, old, between, new, rest] = parts[..] else { return false };
    let plain = start.trim().is_empty() && between.trim() == "," && rest.trim_start().starts_with(')');
    plain && new.len() <= old.len() && !old.contains('\\')
}
