//! Checks a JPEG's structure without decoding it, so that no page or recording gets a broken or enormous one.

/// No side of a picture is longer, in pixels.
const LONGEST_SIDE: u16 = 4096;
const CUT_OFF: &str = "a picture is cut off or damaged";

/// Walks the markers from the start of the image to its end.
pub fn check(bytes: &[u8]) -> Result<(), &'static str> {
    let mut rest = bytes.strip_prefix(&[0xff, 0xd8]).ok_or("a message is not a JPEG")?;
    let (mut sized, mut scanned) = (false, false);
    loop {
        rest = match *rest {
            [0xff, 0xd9, ..] if scanned => return Ok(()),
            [0xff, 0xff, ..] => &rest[1..],
            [0xff, marker @ (0xc0..=0xc2 | 0xc4 | 0xda | 0xdb | 0xdd | 0xe0..=0xef | 0xfe), high, low, ..] => {
                let end = 2 + usize::from(u16::from_be_bytes([high, low]));
                let (segment, after) = (rest.get(4..end).ok_or(CUT_OFF)?, &rest[end..]);
                match (marker, segment) {
                    (0xc0..=0xc2, &[_, a, b, c, d, ..]) if !sized => {
                        let sides = [u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d])];
                        if !sides.iter().all(|side| (1..=LONGEST_SIDE).contains(side)) {
                            return Err("a picture is empty, or over 4096 pixels on a side");
                        }
                        sized = true;
                        after
                    }
                    (0xda, _) if sized => {
                        scanned = true;
                        // In a scan, 0xff is followed by zero or by a restart marker.
                        let ends = |pair: &[u8]| pair[0] == 0xff && !matches!(pair[1], 0 | 0xd0..=0xd7);
                        &after[after.windows(2).position(ends).ok_or(CUT_OFF)?..]
                    }
                    (0xc0..=0xc2 | 0xda, _) => return Err(CUT_OFF),
                    _ => after,
                }
            }
            _ => return Err(CUT_OFF),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::check;

    /// The markers of a picture of this width, with a stuffed byte and a restart in its scan.
    fn skeleton(width: u16) -> Vec<u8> {
        let (start, scan) = (b"\xff\xd8\xff\xe0\0\x04ab\xff\xc0\0\x08\x08\x01\xe0", b"\x01\xff\xda\0\x03\x01");
        [start, &width.to_be_bytes()[..], scan, b"x\xff\0y\xff\xd0z\xff\xd9"].concat()
    }

    #[test]
    fn only_a_whole_picture_of_a_sane_size_passes_and_no_damage_panics() {
        let whole = skeleton(1280);
        assert_eq!(check(&whole), Ok(()));
        assert!((0..whole.len()).all(|length| check(&whole[..length]).is_err()));
        assert!([0, 4097].iter().all(|&width| check(&skeleton(width)).is_err_and(|cause| cause.contains("4096"))));
        let damaged = (0..whole.len()).flat_map(|place| (0..=255).map(move |byte| (place, byte)));
        let refused =
            damaged.filter(|&(place, byte)| check(&[&whole[..place], &[byte], &whole[place + 1..]].concat()).is_err());
        assert!(refused.count() > 255 * whole.len() / 3);
    }
}
