//! The Point Cloud Library's format, versions 0.5 to 0.7.

use nalgebra::Vector3;

use super::scalar::{Kind, Scalar};
use super::text::{Lines, quote, words};
use super::{Fault, MAX_FILE_BYTES, check_size, cut_off, lzf};
use crate::Cloud;

const MAX_FIELDS: usize = 4096;

struct Field<'a> {
    name: &'a [u8],
    scalar: Scalar,
    count: usize,
}

#[derive(Clone, Copy)]
enum Encoding {
    Ascii,
    Binary,
    Compressed,
}

struct Header<'a> {
    fields: Vec<Field<'a>>,
    /// Which fields hold x, y and z.
    position: [usize; 3],
    color: Option<usize>,
    width: usize,
    height: usize,
    sensor: Vector3<f64>,
    encoding: Encoding,
}

/// Positions, and colours packed as `0xRRGGBB`.
type Points = (Vec<[f32; 3]>, Vec<u32>);

pub fn parse(mut lines: Lines) -> Result<Cloud, Fault> {
    let header = Header::parse(&mut lines)?;
    let (points, colors) = match header.encoding {
        _ if header.len() == 0 && lines.clone().next().is_none() => Points::default(),
        Encoding::Ascii => header.ascii(lines)?,
        Encoding::Binary => header.binary(&lines)?,
        Encoding::Compressed => header.compressed(&lines)?,
    };
    let cloud = Cloud::organized(header.width, header.height, points)?.with_sensor(header.sensor);
    if header.color.is_none() {
        return Ok(cloud);
    }
    Ok(cloud.with_colors(colors.iter().map(|rgb| [(rgb >> 16) as u8, (rgb >> 8) as u8, *rgb as u8]).collect())?)
}

impl<'a> Header<'a> {
    fn parse(lines: &mut Lines<'a>) -> Result<Self, Fault> {
        let (mut names, mut sizes, mut kinds, mut counts) = (Vec::new(), None, None, None);
        let (mut width, mut height, mut points, mut sensor) = (None, None, None, Vector3::zeros());
        let encoding = loop {
            let line = lines.next().ok_or_else(|| lines.fault("the PCD header ends without a DATA line"))?;
            let line: Vec<_> = words(line).take_while(|word| word[0] != b'#').take(MAX_FIELDS + 2).collect();
            let Some((key, values)) = line.split_first() else { continue };
            if values.len() > MAX_FIELDS {
                return Err(lines.fault(format!("there are more than {MAX_FIELDS} fields")));
            }
            let whole = |word: &&[u8]| lines.parse::<u32>(word, "a whole number below 2^32").map(|n| n as usize);
            match (key.to_ascii_uppercase().as_slice(), values) {
                (b"VERSION", _) => {}
                (b"FIELDS" | b"COLUMNS", _) => names = values.to_vec(),
                (b"SIZE", _) => sizes = Some(values.iter().map(whole).collect::<Result<Vec<_>, _>>()?),
                (b"COUNT", _) => counts = Some(values.iter().map(whole).collect::<Result<Vec<_>, _>>()?),
                (b"TYPE", _) => kinds = Some(values.iter().map(|word| kind(lines, word)).collect::<Result<_, _>>()?),
                (b"WIDTH", [value]) => width = Some(whole(value)?),
                (b"HEIGHT", [value]) => height = Some(whole(value)?),
                (b"POINTS", [value]) => points = Some(whole(value)?),
                (b"VIEWPOINT", [_, _, _, _, _, _, _]) => {
                    for (axis, word) in sensor.iter_mut().zip(values) {
                        *axis = lines.parse::<f64>(word, "a number")?;
                        if !axis.is_finite() {
                            return Err(lines.fault("the VIEWPOINT is not finite"));
                        }
                    }
                }
                (b"DATA", [word]) => match word.to_ascii_lowercase().as_slice() {
                    b"ascii" => break Encoding::Ascii,
                    b"binary" => break Encoding::Binary,
                    b"binary_compressed" => break Encoding::Compressed,
                    _ => return Err(lines.fault(format!("{} is not ascii, binary or binary_compressed", quote(word)))),
                },
                (b"WIDTH" | b"HEIGHT" | b"POINTS" | b"DATA", _) => {
                    return Err(lines.fault(format!("{} takes one value", quote(key))));
                }
                (b"VIEWPOINT", _) => return Err(lines.fault("VIEWPOINT takes seven numbers")),
                _ => return Err(lines.fault(format!("{} starts no line of a PCD, PLY or PNG header", quote(key)))),
            }
        };
        let fields = fields(&names, sizes, kinds, counts)?;
        let find = |name: &str| fields.iter().position(|f| f.name.eq_ignore_ascii_case(name.as_bytes()) && f.count > 0);
        let axis = |name| find(name).ok_or_else(|| Fault::Header(format!("FIELDS has no `{name}`")));
        let position = [axis("x")?, axis("y")?, axis("z")?];
        let color = find("rgb").or(find("rgba")).filter(|&field| fields[field].scalar.size == 4);
        let height = height.unwrap_or(1);
        let width = width.or(points).ok_or_else(|| Fault::Header("there is neither WIDTH nor POINTS".into()))?;
        if let Some(points) = points.filter(|&points| width.checked_mul(height) != Some(points)) {
            return Err(Fault::Header(format!("POINTS is {points}, but WIDTH x HEIGHT is {width} x {height}")));
        }
        check_size(width.saturating_mul(height))?;
        Ok(Self { fields, position, color, width, height, sensor, encoding })
    }

    fn len(&self) -> usize {
        self.width * self.height
    }

    fn ascii(&self, mut lines: Lines) -> Result<Points, Fault> {
        let (mut points, mut colors) = Points::default();
        // PCL declares padding fields but writes no values for them; other writers do.
        let layouts = [true, false].map(|padded| self.starts(|f| if padded || f.name != b"_" { f.count } else { 0 }));
        let expected = layouts[0][self.fields.len()];
        while let Some(line) = lines.next() {
            if line.trim_ascii_start().starts_with(b"#") {
                continue;
            }
            if points.len() == self.len() {
                return Err(lines.fault(format!("there are more than the header's {} points", self.len())));
            }
            let found = words(line).count();
            let starts = layouts.iter().find(|starts| starts[self.fields.len()] == found);
            let starts = starts.ok_or_else(|| lines.fault(format!("expected {expected} values, found {found}")))?;
            let word = |field: usize| words(line).nth(starts[field]).unwrap_or_default();
            let [x, y, z] = self.position.map(|field| lines.real(word(field)));
            points.push([x? as f32, y? as f32, z? as f32]);
            if let Some(word) = self.color.map(word) {
                // A colour is written as its bits' integer, or as the float with those bits. The format's own example
                // has a third way, the integer as a float: `4.2108e+06`.
                let integer = str::from_utf8(word).ok().and_then(|word| word.parse::<i64>().ok());
                colors.push(match integer {
                    Some(bits) => bits as u32,
                    None => match lines.real(word)? as f32 {
                        value if (1.0..16_777_216.0).contains(&value) => value as u32,
                        value => value.to_bits(),
                    },
                });
            }
        }
        if points.len() < self.len() {
            return Err(lines.fault(cut_off(points.len(), format!("{} points", self.len()))));
        }
        Ok((points, colors))
    }

    fn binary(&self, lines: &Lines) -> Result<Points, Fault> {
        let (data, starts) = (lines.rest(), self.starts(Field::bytes));
        let record = starts[self.fields.len()];
        if data.len() / record < self.len() {
            return Err(Fault::Byte(lines.bytes.len(), cut_off(data.len() / record, format!("{} points", self.len()))));
        }
        // PCL pads files with zeros.
        let (end, extra) = (lines.offset + record * self.len(), &data[record * self.len()..]);
        if extra.len() >= record && words(extra).next().is_some() {
            return Err(Fault::Byte(end, format!("there are more than the header's {} points", self.len())));
        }
        Ok(self.gather(|point, field| &data[point * record + starts[field]..]))
    }

    fn compressed(&self, lines: &Lines) -> Result<Points, Fault> {
        let (data, end) = (lines.rest(), lines.bytes.len());
        let sizes = data.get(..8).ok_or_else(|| Fault::Byte(end, cut_off(data.len(), "8 bytes of sizes")))?;
        let [packed, size] =
            [0, 4].map(|at| Scalar { kind: Kind::Unsigned, size: 4 }.bits(&sizes[at..], false) as usize);
        let layouts = [true, false].map(|padded| self.starts(|f| if padded || f.name != b"_" { f.bytes() } else { 0 }));
        let total = |starts: &[usize]| starts[self.fields.len()].saturating_mul(self.len());
        let Some(starts) = layouts.iter().find(|starts| total(starts) == size) else {
            let cause = format!("the data holds {size} bytes, but {} points need {}", self.len(), total(&layouts[0]));
            return Err(Fault::Byte(lines.offset + 4, cause));
        };
        if size > MAX_FILE_BYTES {
            let cause = format!("the data expands to more than the limit of {} MiB", MAX_FILE_BYTES >> 20);
            return Err(Fault::Byte(lines.offset + 4, cause));
        }
        let cut = || Fault::Byte(end, cut_off(data.len() - 8, format!("{packed} compressed bytes")));
        let columns = lzf::expand(data[8..].get(..packed).ok_or_else(cut)?, size).map_err(|(at, why)| {
            Fault::Byte(lines.offset + 8 + at, format!("the compressed data is damaged: {why}"))
        })?;
        Ok(self.gather(|point, field| &columns[starts[field] * self.len() + point * self.fields[field].bytes()..]))
    }

    /// Where each field starts in a record, and then the record's length.
    fn starts(&self, length: impl Fn(&Field<'a>) -> usize) -> Vec<usize> {
        let mut starts = vec![0usize];
        for (index, field) in self.fields.iter().enumerate() {
            starts.push(starts[index].saturating_add(length(field)));
        }
        starts
    }

    fn gather<'d>(&self, bytes: impl Fn(usize, usize) -> &'d [u8]) -> Points {
        let scalar = |field: usize| self.fields[field].scalar;
        let position = |point| self.position.map(|field| scalar(field).value(bytes(point, field), false) as f32);
        let color = |point| self.color.map(|field| scalar(field).bits(bytes(point, field), false) as u32);
        ((0..self.len()).map(position).collect(), (0..self.len()).map_while(color).collect())
    }
}

impl Field<'_> {
    fn bytes(&self) -> usize {
        self.scalar.size.saturating_mul(self.count)
    }
}

fn kind(lines: &Lines, word: &[u8]) -> Result<Kind, Fault> {
    match word {
        b"I" | b"i" => Ok(Kind::Signed),
        b"U" | b"u" => Ok(Kind::Unsigned),
        b"F" | b"f" => Ok(Kind::Float),
        _ => Err(lines.fault(format!("a TYPE is I, U or F, not {}", quote(word)))),
    }
}

/// Joins the header's columns. Old files leave some out, and then mean single 4-byte floats.
fn fields<'a>(
    names: &[&'a [u8]],
    sizes: Option<Vec<usize>>,
    kinds: Option<Vec<Kind>>,
    counts: Option<Vec<usize>>,
) -> Result<Vec<Field<'a>>, Fault> {
    let sizes = sizes.unwrap_or(vec![4; names.len()]);
    let kinds = kinds.unwrap_or(vec![Kind::Float; names.len()]);
    let counts = counts.unwrap_or(vec![1; names.len()]);
    for (key, found) in [("SIZE", sizes.len()), ("TYPE", kinds.len()), ("COUNT", counts.len())] {
        if found != names.len() {
            return Err(Fault::Header(format!("FIELDS has {} entries, but {key} has {found}", names.len())));
        }
    }
    let field = |(i, &name): (usize, &&'a [u8])| match Scalar::new(kinds[i], sizes[i]) {
        Some(scalar) => Ok(Field { name, scalar, count: counts[i] }),
        None => Err(Fault::Header(format!("field {} has SIZE {}, which its TYPE can't have", quote(name), sizes[i]))),
    };
    names.iter().enumerate().map(field).collect()
}
