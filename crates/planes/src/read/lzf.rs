//! LZF, the compression of PCD's `binary_compressed`.

/// Expands `input` to exactly `size` bytes. The output grows as it is decoded, so a false `size` costs nothing.
/// An error holds the offset into `input` and the cause.
pub fn expand(input: &[u8], size: usize) -> Result<Vec<u8>, (usize, &'static str)> {
    let mut output = Vec::new();
    let mut at = 0;
    while let Some(&control) = input.get(at) {
        let (control, cut) = (usize::from(control), (at, "it ends inside a run"));
        if control < 32 {
            output.extend_from_slice(input.get(at + 1..at + control + 2).ok_or(cut)?);
            at += control + 2;
        } else {
            let operands = input.get(at + 1..at + if control >> 5 == 7 { 3 } else { 2 }).ok_or(cut)?;
            let length = 2 + (control >> 5) + if operands.len() == 2 { usize::from(operands[0]) } else { 0 };
            let back = 1 + ((control & 31) << 8) + usize::from(operands[operands.len() - 1]);
            let start = output.len().checked_sub(back).ok_or((at, "it refers to data before its start"))?;
            // A run may overlap the bytes that it writes.
            for index in start..start + length {
                output.push(output[index]);
            }
            at += 1 + operands.len();
        }
        if output.len() > size {
            return Err((at, "it expands to more than its stated size"));
        }
    }
    if output.len() == size { Ok(output) } else { Err((at, "it expands to less than its stated size")) }
}
