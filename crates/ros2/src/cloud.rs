//! From `PointCloud2` to surfaces, on a thread of its own.

use crate::dds::Reader;
use crate::frames::Frames;
use crate::messages::{PointCloud2, pose};
use handhold::{Error, Stance, Surface};
use handhold_planes::{Cloud, MAX_POINTS};
use handhold_scene::perceive::Perceiver;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};

/// `PointField`'s codes.
const FLOAT32: u8 = 7;
const FLOAT64: u8 = 8;

fn decode(message: &PointCloud2) -> Result<Cloud, Error> {
    let [width, height, point_step, row_step] =
        [message.width, message.height, message.point_step, message.row_step].map(|count| count as usize);
    if width.saturating_mul(height) > MAX_POINTS {
        return Err(Error::new(format_args!("{width} by {height} points are more than the limit of {MAX_POINTS}")));
    }
    if width == 0 || height == 0 {
        return Ok(Cloud::default());
    }
    let field = |name: &str| {
        let field = message.fields.iter().find(|field| field.name == name);
        let field = field.filter(|field| [FLOAT32, FLOAT64].contains(&field.datatype));
        let field = field.ok_or_else(|| Error::new(format_args!("it has no FLOAT32 or FLOAT64 field `{name}`")))?;
        let (start, size) = (field.offset as usize, if field.datatype == FLOAT32 { 4 } else { 8 });
        let overruns = || Error::new(format_args!("the field `{name}` ends past point_step"));
        (start.saturating_add(size) <= point_step).then_some(start..start + size).ok_or_else(overruns)
    };
    let fields = [field("x")?, field("y")?, field("z")?];
    // Some drivers leave row_step at 0 in a cloud of one row.
    let row_step = if height == 1 { width.saturating_mul(point_step) } else { row_step };
    if row_step < width.saturating_mul(point_step) || message.data.len() < row_step.saturating_mul(height) {
        return Err(Error::new(format_args!(
            "its steps and {} bytes do not fit {width} by {height} points",
            message.data.len()
        )));
    }
    let number = |bytes: &[u8]| match (bytes.try_into(), bytes.try_into(), message.is_bigendian) {
        (Ok(single), _, false) => f32::from_le_bytes(single),
        (Ok(single), _, true) => f32::from_be_bytes(single),
        (_, Ok(double), false) => f64::from_le_bytes(double) as f32,
        (_, Ok(double), true) => f64::from_be_bytes(double) as f32,
        _ => f32::NAN,
    };
    let points = message.data.chunks(row_step).take(height).flat_map(|row| row.chunks(point_step).take(width));
    let points = points.map(|point| fields.clone().map(|field| number(&point[field])));
    Cloud::organized(width, height, points.collect()).map_err(Error::new)
}

/// The loop's end of the thread. The thread ends when this is dropped.
pub struct Sight {
    stances: SyncSender<Stance>,
    seen: Receiver<Result<Vec<Surface>, Error>>,
}

impl Sight {
    pub fn start(reader: Reader<PointCloud2>, mut perceiver: Perceiver, frames: Arc<Mutex<Frames>>) -> Self {
        // With no room in the channel, a stance passes only to a thread that waits for one, and so is never old.
        let ((stances, newest), (found, seen)) = (sync_channel::<Stance>(0), sync_channel(1));
        std::thread::spawn(move || {
            for stance in newest {
                let Some(message) = reader.take().last() else { continue };
                let surfaces = message.and_then(|(message, _)| {
                    let sensor = frames
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner)
                        .sensor(&message.header, &stance.configuration)?;
                    Ok(perceiver.see_cloud(&decode(&message)?, pose(&sensor), &stance).surfaces.clone())
                });
                if found.send(surfaces).is_err() {
                    return;
                }
            }
        });
        Self { stances, seen }
    }

    /// Has the newest cloud looked at, with the robot in this stance, and returns what was found in an earlier one.
    pub fn exchange(&self, stance: Stance) -> Option<Result<Vec<Surface>, Error>> {
        let _ = self.stances.try_send(stance);
        self.seen.try_recv().ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::messages::PointField;

    /// Two rows of two points: z as a double, then x and y, with padding after each point and each row.
    fn message(is_bigendian: bool) -> PointCloud2 {
        let field = |name: &str, offset, datatype| PointField { name: name.into(), offset, datatype, count: 1 };
        let mut data = Vec::new();
        for point in 0..4u8 {
            let mut parts =
                [9f64.to_le_bytes().to_vec(), f32::from(point).to_le_bytes().into(), 0.5f32.to_le_bytes().into()];
            parts.iter_mut().filter(|_| is_bigendian).for_each(|part| part.reverse());
            data.extend(parts.concat().into_iter().chain(vec![0xff; if point % 2 == 0 { 2 } else { 5 }]));
        }
        let fields = vec![field("y", 12, FLOAT32), field("x", 8, FLOAT32), field("z", 0, FLOAT64)];
        PointCloud2 {
            width: 2,
            height: 2,
            point_step: 18,
            row_step: 39,
            is_bigendian,
            fields,
            data,
            ..Default::default()
        }
    }

    #[test]
    fn offsets_padding_and_byte_order_are_followed() {
        for is_bigendian in [false, true] {
            let cloud = decode(&message(is_bigendian)).unwrap();
            assert_eq!(cloud.points(), [0.0, 1.0, 2.0, 3.0].map(|x| [x, 0.5, 9.0]));
            assert_eq!(cloud.image_size(), Some((2, 2)));
        }
    }

    #[test]
    fn a_layout_that_does_not_fit_is_refused() {
        let slips: [fn(&mut PointCloud2); 7] = [
            |message| message.data.truncate(77),
            |message| message.row_step = 0,
            |message| message.point_step = 0,
            |message| message.width = u32::MAX,
            |message| message.fields[0].offset = u32::MAX,
            |message| message.fields[0].datatype = 3,
            |message| message.fields.clear(),
        ];
        for (index, slip) in slips.into_iter().enumerate() {
            let mut message = message(false);
            slip(&mut message);
            assert!(decode(&message).is_err(), "{index}");
        }
    }
}
