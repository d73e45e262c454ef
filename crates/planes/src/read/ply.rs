//! The Stanford polygon format. Only the vertices are read, and the `camera` that the Point Cloud Library adds.

use nalgebra::Vector3;

use super::scalar::{Kind, Scalar};
use super::text::{Lines, quote, words};
use super::{Fault, check_size, cut_off};
use crate::Cloud;

/// The most lines of elements and properties in a header.
const MAX_DECLARATIONS: usize = 4096;

struct Property<'a> {
    name: &'a [u8],
    scalar: Scalar,
    /// The type of a list's length.
    list: Option<Scalar>,
}

struct Element<'a> {
    name: &'a [u8],
    count: usize,
    properties: Vec<Property<'a>>,
}

#[derive(Clone, Copy)]
enum Encoding {
    Ascii,
    Binary { big_endian: bool },
}

pub fn parse(mut lines: Lines) -> Result<Cloud, Fault> {
    let (encoding, elements) = header(&mut lines)?;
    let place = elements.iter().position(|element| element.name.eq_ignore_ascii_case(b"vertex"));
    let place = place.ok_or_else(|| Fault::Header("there is no `vertex` element".into()))?;
    let vertex = &elements[place];
    check_size(vertex.count)?;
    let find = |name| vertex.find(name);
    let axis = |name| find(name).ok_or_else(|| Fault::Header(format!("`vertex` has no property `{name}`")));
    let position = [axis("x")?, axis("y")?, axis("z")?];
    let color = [["red", "green", "blue"], ["diffuse_red", "diffuse_green", "diffuse_blue"], ["r", "g", "b"]]
        .iter()
        .find_map(|[red, green, blue]| Some([find(red)?, find(green)?, find(blue)?]));

    let (mut points, mut colors, mut values) = (Vec::new(), Vec::new(), Vec::new());
    let (mut sensor, mut viewport) = (Vector3::zeros(), [0; 2]);
    // The other elements are walked too, as that is what exposes a wrong count of vertices.
    for (index, element) in elements.iter().enumerate().filter(|(_, element)| !element.properties.is_empty()) {
        for record in 0..element.count {
            values.clear();
            match encoding {
                Encoding::Ascii => element.ascii(record, &mut lines, &mut values)?,
                Encoding::Binary { big_endian } => element
                    .binary(big_endian, &mut lines, &mut values)
                    .ok_or_else(|| Fault::Byte(lines.bytes.len(), element.cut_off(record)))?,
            }
            if index == place {
                points.push(position.map(|property| values[property] as f32));
                colors.extend(color.map(|rgb| rgb.map(|i| channel(vertex.properties[i].scalar, values[i]))));
            } else if element.name == b"camera" && element.count == 1 {
                let value = |name| element.find(name).map(|i| values[i]).filter(|v| v.is_finite()).unwrap_or(0.0);
                sensor = ["view_px", "view_py", "view_pz"].map(value).into();
                viewport = ["viewportx", "viewporty"].map(|name| value(name) as usize);
            }
        }
    }
    let (end, cause) = (lines.offset, "there is more data than the header declares");
    if lines.next().is_some() {
        return Err(if let Encoding::Ascii = encoding { lines.fault(cause) } else { Fault::Byte(end, cause.into()) });
    }
    let is_image = viewport[0].checked_mul(viewport[1]) == Some(points.len());
    let [width, height] = if is_image { viewport } else { [points.len(), 1] };
    let cloud = Cloud::organized(width, height, points)?.with_sensor(sensor);
    Ok(if color.is_some() { cloud.with_colors(colors)? } else { cloud })
}

fn channel(scalar: Scalar, value: f64) -> u8 {
    match (scalar.kind, scalar.size) {
        (Kind::Float, _) => (value * 255.0).round() as u8,
        (Kind::Unsigned, 2) => (value / 257.0).round() as u8,
        _ => value as u8,
    }
}

fn header<'a>(lines: &mut Lines<'a>) -> Result<(Encoding, Vec<Element<'a>>), Fault> {
    let (mut encoding, mut elements, mut declarations) = (None, Vec::<Element>::new(), 0);
    while declarations <= MAX_DECLARATIONS {
        let line = lines.next().ok_or_else(|| lines.fault("the PLY header ends without `end_header`"))?;
        let parts: Vec<_> = words(line).take(6).collect();
        let property = match (parts[0].to_ascii_lowercase().as_slice(), &parts[1..]) {
            (b"ply" | b"comment" | b"obj_info", _) => continue,
            (b"end_header", []) => {
                return Ok((encoding.ok_or_else(|| Fault::Header("there is no `format` line".into()))?, elements));
            }
            (b"format", [name, ..]) => {
                encoding = Some(match name.to_ascii_lowercase().as_slice() {
                    b"ascii" => Encoding::Ascii,
                    b"binary_little_endian" => Encoding::Binary { big_endian: false },
                    b"binary_big_endian" => Encoding::Binary { big_endian: true },
                    _ => return Err(lines.fault(format!("{} is not a PLY format", quote(name)))),
                });
                continue;
            }
            (b"element", [name, count]) => {
                elements.push(Element { name, count: lines.parse(count, "a whole number")?, properties: Vec::new() });
                declarations += 1;
                continue;
            }
            (b"property", [kind, name]) => Property { name, scalar: scalar(lines, kind)?, list: None },
            (b"property", [b"list", length, kind, name]) => {
                Property { name, scalar: scalar(lines, kind)?, list: Some(scalar(lines, length)?) }
            }
            _ => return Err(lines.fault(format!("{} is not a line of a PLY header", quote(line)))),
        };
        elements.last_mut().ok_or_else(|| lines.fault("a property precedes every element"))?.properties.push(property);
        declarations += 1;
    }
    Err(lines.fault(format!("there are more than {MAX_DECLARATIONS} elements and properties")))
}

fn scalar(lines: &Lines, name: &[u8]) -> Result<Scalar, Fault> {
    let (kind, size) = match name.to_ascii_lowercase().as_slice() {
        b"char" | b"int8" => (Kind::Signed, 1),
        b"uchar" | b"uint8" => (Kind::Unsigned, 1),
        b"short" | b"int16" => (Kind::Signed, 2),
        b"ushort" | b"uint16" => (Kind::Unsigned, 2),
        b"int" | b"int32" => (Kind::Signed, 4),
        b"uint" | b"uint32" => (Kind::Unsigned, 4),
        b"int64" => (Kind::Signed, 8),
        b"uint64" => (Kind::Unsigned, 8),
        b"float" | b"float32" => (Kind::Float, 4),
        b"double" | b"float64" => (Kind::Float, 8),
        _ => return Err(lines.fault(format!("{} is not a PLY type", quote(name)))),
    };
    Ok(Scalar { kind, size })
}

impl Element<'_> {
    fn find(&self, name: &str) -> Option<usize> {
        self.properties.iter().position(|p| p.list.is_none() && p.name.eq_ignore_ascii_case(name.as_bytes()))
    }

    fn cut_off(&self, found: usize) -> String {
        cut_off(found, format!("{} {} records", self.count, quote(self.name)))
    }

    /// Reads one record: a value per property, which for a list is its length.
    fn ascii(&self, record: usize, lines: &mut Lines, values: &mut Vec<f64>) -> Result<(), Fault> {
        let line = lines.next().ok_or_else(|| lines.fault(self.cut_off(record)))?;
        let wrong = |amount| lines.fault(format!("there are too {amount} values for a {} record", quote(self.name)));
        let mut words = words(line);
        for property in &self.properties {
            let value = lines.real(words.next().ok_or_else(|| wrong("few"))?)?;
            if property.list.is_some() && value >= 1.0 {
                words.nth(value as usize - 1).ok_or_else(|| wrong("few"))?;
            }
            values.push(value);
        }
        words.next().map_or(Ok(()), |_| Err(wrong("many")))
    }

    /// Like `ascii`. `None` where the data ends first.
    fn binary(&self, big_endian: bool, lines: &mut Lines, values: &mut Vec<f64>) -> Option<()> {
        for property in &self.properties {
            let first = property.list.unwrap_or(property.scalar);
            let value = first.value(lines.rest().get(..first.size)?, big_endian);
            let items = if property.list.is_some() { value as usize } else { 0 };
            let length = items.checked_mul(property.scalar.size)?.checked_add(first.size)?;
            lines.offset += lines.rest().get(..length)?.len();
            values.push(value);
        }
        Some(())
    }
}
