//! A recording's camera, at a data set's even rate.

use super::mp4::Movie;
use crate::failure::ExportError;
use crate::messages::CAMERA;
use crate::stream::{Messages, parse};
use base64::Engine;
use handhold::Error;
use std::path::Path;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;

/// The colours' statistics rest on about this many frames of each episode, and this many pixels of each.
const SAMPLED: [usize; 2] = [20, 1_000];

/// Foxglove's `CompressedImage`.
#[derive(serde::Deserialize)]
struct ImageMessage {
    format: String,
    data: String,
}

/// What the videos so far have in common.
#[derive(Default)]
pub(super) struct Videos {
    /// The width and the height.
    pub size: Option<[u32; 2]>,
    /// Red, green and blue, of some pixels.
    pub pixels: Vec<[u8; 3]>,
    /// How many frames those are from.
    pub sampled: usize,
}

impl Videos {
    /// Gives each time the latest picture that is no later, or else the first. `times` are in seconds, and rise.
    pub fn add(
        &mut self,
        recording: &Path,
        times: &[f64],
        movie: &mut Movie,
        stop: &dyn Fn() -> bool,
    ) -> Result<(), ExportError> {
        let (mut messages, mut latest, mut done) = (Messages::open(recording)?, None::<Vec<u8>>, 0);
        while done < times.len() {
            // Damage was reported with the states, and ends the video too.
            let next = std::iter::from_fn(|| messages.next().ok().flatten()).find(|(topic, _)| topic == CAMERA);
            let until =
                if next.is_some() { times.partition_point(|&time| time < messages.time - 1e-9) } else { times.len() };
            if stop() {
                return Err(ExportError::Stopped);
            } else if let Some(data) = latest.as_ref().filter(|_| until > done) {
                let stride = times.len().div_ceil(SAMPLED[0]);
                let jpeg = self.inspect(data, done.next_multiple_of(stride) < until);
                let jpeg = jpeg.map_err(|error| {
                    error.under(format_args!("{CAMERA} at {:.2} s", times[done])).in_file(recording)
                })?;
                movie.show(&jpeg, until - done)?;
                done = until;
            }
            let Some((_, data)) = next else { break };
            latest = Some(data);
        }
        Ok(())
    }

    /// The JPEG in a message, once its size is checked.
    fn inspect(&mut self, message: &[u8], is_sampled: bool) -> Result<Vec<u8>, Error> {
        let ImageMessage { format, data } = parse("", message)?;
        let jpeg = base64::prelude::BASE64_STANDARD.decode(data).map_err(Error::new)?;
        let unreadable = |error| Error::new(format_args!("holds `{format:.20}` that is no sound JPEG: {error}"));
        let mut decoder = JpegDecoder::new(ZCursor::new(&jpeg));
        decoder.decode_headers().map_err(unreadable)?;
        let (width, height) = decoder.dimensions().unwrap_or_default();
        let size @ [first_width, first_height] = *self.size.get_or_insert([width as u32, height as u32]);
        if size != [width as u32, height as u32] {
            return Err(Error::new(format_args!(
                "is {width} × {height}, but the data set's video is {first_width} × {first_height}"
            )));
        } else if is_sampled {
            let colors = decoder.decode().map_err(unreadable)?;
            let pixels = colors.chunks((colors.len() / (width * height).max(1)).max(1));
            let pixels = pixels.step_by((width * height / SAMPLED[1]) | 1);
            self.pixels.extend(pixels.map(|pixel| [0, 1, 2].map(|channel| pixel[channel.min(pixel.len() - 1)])));
            self.sampled += 1;
        }
        Ok(jpeg)
    }
}
