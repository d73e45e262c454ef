//! Depth images, as 16-bit greyscale PNG.

use std::io::Cursor;

use png::{BitDepth, ColorType, Decoder, DecodingError};

use super::{Fault, check_size};
use crate::{Cloud, Intrinsics};

pub fn parse(bytes: &[u8], intrinsics: Option<&Intrinsics>) -> Result<Cloud, Fault> {
    let cause = |error| match error {
        DecodingError::IoError(_) => "the PNG is cut off".to_owned(),
        error => format!("the PNG is damaged: {error}"),
    };
    let mut reader = Decoder::new(Cursor::new(bytes)).read_info().map_err(|error| Fault::Header(cause(error)))?;
    let (width, height) = (reader.info().width as usize, reader.info().height as usize);
    let (color, bits) = reader.output_color_type();
    if (color, bits) != (ColorType::Grayscale, BitDepth::Sixteen) {
        let found = format!("{}-bit {color:?}", bits as u8);
        return Err(Fault::Header(format!("a depth image must be 16-bit greyscale, and this one is {found}")));
    }
    check_size(width.saturating_mul(height))?;
    let intrinsics = intrinsics.ok_or(Fault::NoIntrinsics)?;
    let mut image = vec![0; 2 * width * height];
    reader.next_frame(&mut image).map_err(|error| Fault::File(format!("image data: {}", cause(error))))?;
    let depth: Vec<u16> = image.chunks_exact(2).map(|pair| u16::from_be_bytes([pair[0], pair[1]])).collect();
    Ok(Cloud::from_depth(width, height, &depth, intrinsics)?)
}
