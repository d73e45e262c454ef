//! Bounds what a YAML file expands to, before the expander loads it.

use crate::Error;
use saphyr_parser::{Event, Parser};
use std::collections::BTreeMap;

const MOST_VALUES: usize = 100_000;
const MOST_BYTES: usize = 8 << 20;
const DEEPEST: usize = 50;

/// Counts each alias as a copy of its anchor. Faults of syntax are left for the expander to report.
pub(super) fn check(text: &str) -> Result<(), Error> {
    let (mut size, mut open, mut anchors) = ([0usize; 2], Vec::new(), BTreeMap::new());
    for (event, _) in Parser::new_from_str(text).map_while(Result::ok) {
        let (anchor, [values, bytes]) = match event {
            Event::Scalar(value, _, anchor, _) => (anchor, [1, value.len()]),
            Event::Alias(anchor) => (0, anchors.get(&anchor).copied().unwrap_or([1, 0])),
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                open.push((anchor, size));
                (0, [1, 0])
            }
            Event::SequenceEnd | Event::MappingEnd => {
                anchors.extend(open.pop().map(|(anchor, start)| (anchor, [size[0] - start[0], size[1] - start[1]])));
                continue;
            }
            _ => continue,
        };
        anchors.insert(anchor, [values, bytes]);
        size = [size[0] + values, size[1] + bytes];
        if size[0] > MOST_VALUES || size[1] > MOST_BYTES || open.len() > DEEPEST {
            let limits = format!("{MOST_VALUES} values, {} MB or {DEEPEST} levels", MOST_BYTES >> 20);
            return Err(Error::new(format_args!("with its aliases spelt out, it is over the limit of {limits}")));
        }
    }
    Ok(())
}
