//! The readers, on files that the tests write.

use handhold_planes::{Cloud, Extractor, Intrinsics};
use nalgebra::vector;

const POINTS: [[f32; 3]; 4] = [[1.0, -2.0, 0.5], [0.25, 3.0, 1.5], [-4.0, 0.0, 2.0], [7.0, 8.0, 9.0]];
const COLOR: [u8; 3] = [10, 20, 30];
const PACKED: u32 = 0x000A_141E;
const INTRINSICS: Intrinsics = Intrinsics { fx: 2.0, fy: 4.0, cx: 1.0, cy: 0.0, depth_scale: 0.001 };

/// Fields out of order and of mixed types, with padding and an array.
fn pcd(encoding: &str) -> Vec<u8> {
    let header = format!(
        "# .PCD v0.7\nVERSION .7\nFIELDS z _ rgb y normal x\nSIZE 8 1 4 2 4 4\nTYPE F U F I F F\nCOUNT 1 3 1 1 2 1\n\
         WIDTH 2\nHEIGHT 2\nVIEWPOINT 1 2 3 1 0 0 0\nPOINTS 4\nDATA {encoding}\n"
    );
    let fields = POINTS.map(|[x, y, z]| {
        let (z, y) = (f64::from(z).to_le_bytes(), (y as i16).to_le_bytes());
        [&z[..], &[0; 3], &PACKED.to_le_bytes(), &y, &[0; 8], &x.to_le_bytes()].map(<[u8]>::to_vec)
    });
    let data = match encoding {
        "ascii" => {
            let colors = [PACKED.to_string(), format!("{:e}", f32::from_bits(PACKED))];
            let lines =
                POINTS.iter().zip(colors.iter().cycle()).map(|([x, y, z], rgb)| format!("{z} {rgb} {y} nan 0 {x}\n"));
            lines.collect::<String>().into_bytes()
        }
        "binary" => fields.concat().concat(),
        _ => {
            let column = |field: usize| fields.iter().flat_map(|point| point[field].clone()).collect::<Vec<_>>();
            let literal = |field| [vec![column(field).len() as u8 - 1], column(field)].concat();
            // The colours repeat from 4 bytes back, and the 32 zeros of the normals from 1 byte back.
            let colors = [&[3][..], &PACKED.to_le_bytes(), &[0xE0, 3, 3]].concat();
            let packed = [literal(0), literal(1), colors, literal(3), vec![0, 0, 0xE0, 22, 0], literal(5)].concat();
            [&(packed.len() as u32).to_le_bytes()[..], &116u32.to_le_bytes(), &packed].concat()
        }
    };
    [header.into_bytes(), data].concat()
}

/// With an element before the vertices, one after, and a list among their properties.
fn ply(format: &str) -> Vec<u8> {
    let header = format!(
        "ply\nformat {format} 1.0\ncomment test\nelement camera 1\nproperty short k\nelement vertex 4\n\
         property double z\nproperty list uchar int tags\nproperty float x\nproperty float y\nproperty uchar red\n\
         property uchar green\nproperty uchar blue\nelement face 1\nproperty list uchar uchar corners\nend_header\n"
    );
    let order = |bytes: &[u8]| -> Vec<u8> {
        if format == "binary_big_endian" { bytes.iter().rev().copied().collect() } else { bytes.to_vec() }
    };
    let data = if format == "ascii" {
        format!("5\n{}3 0 1 2\n", POINTS.map(|[x, y, z]| format!("{z} 1 9 {x} {y} 10 20 30\n")).concat()).into_bytes()
    } else {
        let vertices = POINTS.map(|[x, y, z]| {
            let [x, y] = [x, y].map(|value| order(&value.to_le_bytes()));
            [order(&f64::from(z).to_le_bytes()), vec![1, 0, 0, 0, 0], x, y, COLOR.to_vec()].concat()
        });
        [vec![5, 5], vertices.concat(), vec![3, 0, 1, 2]].concat()
    };
    [header.into_bytes(), data].concat()
}

fn png(depth: png::BitDepth, data: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 2, 2);
    encoder.set_depth(depth);
    encoder.write_header().unwrap().write_image_data(data).unwrap();
    bytes
}

fn depth_png() -> Vec<u8> {
    png(png::BitDepth::Sixteen, &[1000u16, 0, 2000, 500].map(u16::to_be_bytes).concat())
}

fn samples() -> Vec<Vec<u8>> {
    [["ascii", "binary", "binary_compressed"].map(pcd), ["ascii", "binary_little_endian", "binary_big_endian"].map(ply)]
        .concat()
}

fn replace(bytes: &[u8], from: &str, to: impl AsRef<[u8]>) -> Vec<u8> {
    let at = bytes.windows(from.len()).position(|window| window == from.as_bytes()).unwrap();
    [&bytes[..at], to.as_ref(), &bytes[at + from.len()..]].concat()
}

fn assert_reads(bytes: &[u8]) -> Cloud {
    let cloud = Cloud::parse("scan", bytes, None).unwrap();
    assert_eq!((cloud.points(), cloud.colors()), (&POINTS[..], Some(&[COLOR; 4][..])));
    cloud
}

fn assert_fails(bytes: &[u8], expected: &str) {
    let message = Cloud::parse("scan", bytes, None).unwrap_err().to_string();
    assert!(message.starts_with("scan: ") && message.contains(expected), "{message}");
}

#[test]
fn every_encoding_gives_the_same_points() {
    for (index, bytes) in samples().iter().enumerate() {
        let cloud = assert_reads(bytes);
        let expected = if index < 3 { (Some((2, 2)), vector![1.0, 2.0, 3.0]) } else { (None, vector![0.0, 0.0, 0.0]) };
        assert_eq!((cloud.image_size(), cloud.sensor()), expected);
    }
}

#[test]
fn files_saved_by_other_systems_read_the_same() {
    for text in [pcd("ascii"), ply("ascii")].map(|bytes| String::from_utf8(bytes).unwrap()) {
        for edited in
            [format!("\u{FEFF}{text}"), text.replace('\n', "\r\n"), text.replace('\n', "\r"), text.replace(' ', "\t")]
        {
            assert_reads(edited.as_bytes());
        }
        assert_reads(&format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    }
    assert_reads(&replace(&pcd("binary"), "v0.7", b"B\xFCro"));
    assert_reads(&replace(&ply("binary_big_endian"), "test", b"B\xFCro"));
    assert_reads(&replace(&ply("binary_big_endian"), "end_header\n", "end_header\r\n"));
    assert_reads(&[pcd("binary"), vec![0; 4000]].concat());
}

#[test]
fn colours_and_missing_readings_have_several_spellings() {
    let text = "FIELDS x y z rgb\nPOINTS 2\nDATA ascii\n1 2 3 6.6051e+05\n-nan(ind) 1.#QNAN -1.#IND00 nan\n";
    let cloud = Cloud::parse("scan", text.as_bytes(), None).unwrap();
    assert_eq!((cloud.points()[0], cloud.colors().unwrap()[0]), ([1.0, 2.0, 3.0], COLOR));
    assert!(cloud.points()[1].iter().all(|value| value.is_nan()));
}

#[test]
fn the_camera_of_a_ply_gives_the_sensor_and_the_rows() {
    let names = ["view_px", "view_py", "view_pz", "viewportx", "viewporty"];
    let header = replace(&ply("ascii"), "property short k\n", names.map(|n| format!("property float {n}\n")).concat());
    for (viewport, size) in [("2 2", Some((2, 2))), ("640 480", None)] {
        let cloud = assert_reads(&replace(&header, "end_header\n5", format!("end_header\n1 2 3 {viewport}")));
        assert_eq!((cloud.sensor(), cloud.image_size()), (vector![1.0, 2.0, 3.0], size));
    }
}

#[test]
fn a_depth_image_needs_intrinsics_and_16_bits() {
    let cloud = Cloud::parse("depth", &depth_png(), Some(&INTRINSICS)).unwrap();
    let points = cloud.points();
    assert_eq!([points[0], points[2], points[3]], [[-0.5, 0.0, 1.0], [-1.0, 0.5, 2.0], [0.0, 0.125, 0.5]]);
    assert!(points[1][2].is_nan());
    assert!(Cloud::parse("depth", &depth_png(), Some(&Intrinsics { fx: 0.0, ..INTRINSICS })).is_err());
    assert_fails(&depth_png(), "intrinsics");
    assert_fails(&png(png::BitDepth::Eight, &[1; 4]), "16-bit");
}

#[test]
fn empty_clouds_are_results() {
    let ply =
        "ply\nformat ascii 1.0\nelement vertex 0\nproperty float x\nproperty float y\nproperty float z\nend_header";
    for text in [ply, "FIELDS x y z\nWIDTH 0\nHEIGHT 0\nPOINTS 0\nDATA binary_compressed\n"] {
        assert!(Cloud::parse("scan", text.as_bytes(), None).unwrap().points().is_empty());
    }
    assert_fails(b"", "empty");
}

#[test]
fn lying_headers_are_refused() {
    for encoding in ["ascii", "binary", "binary_compressed"] {
        let claim = |width: u64| {
            let resized = replace(&pcd(encoding), "WIDTH 2", format!("WIDTH {width}"));
            replace(&resized, "POINTS 4", format!("POINTS {}", 2 * width))
        };
        assert_fails(&claim(4_000_000), "8000000 points");
        assert_fails(&claim(1), "2 points");
        assert_fails(&claim(2_000_000_000), "limit");
        assert_fails(&claim(1 << 60), "line 7: expected a whole number");
        assert_fails(&replace(&pcd(encoding), "POINTS 4", "POINTS 5"), "WIDTH x HEIGHT is 2 x 2");
    }
    let binary = ply("binary_little_endian");
    assert_fails(&replace(&binary, "vertex 4", "vertex 8000000"), "after 4 of 8000000 `vertex` records");
    assert_fails(&replace(&binary, "vertex 4", "vertex 99999999999"), "limit");
    assert_fails(&replace(&binary, "face 1", "face 99999999999"), "cut off");
    assert_fails(&replace(&binary, "vertex 4", "vertex 2"), "more data");
}

#[test]
fn errors_name_the_file_the_place_and_the_cause() {
    assert_fails(&replace(&pcd("ascii"), "0.25", "0,25"), "line 13: expected a number, found `0,25`");
    assert_fails(&replace(&ply("ascii"), "float x", "float u"), "header: `vertex` has no property `x`");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("room.pcd");
    assert!(Cloud::read(&path, None).unwrap_err().to_string().contains("room.pcd: "));
    std::fs::write(&path, pcd("binary")).unwrap();
    assert_eq!(Cloud::read(&path, None).unwrap().points(), POINTS);
}

#[test]
fn every_cut_is_an_error() {
    for bytes in samples() {
        // The last byte of a text file is only its newline.
        for len in 0..bytes.len() - 1 {
            assert!(Cloud::parse("scan", &bytes[..len], None).is_err(), "{len} of {} bytes", bytes.len());
        }
    }
}

#[test]
fn mutated_files_never_panic() {
    let (mut random, mut extractor, mut read) = (fastrand::Rng::with_seed(0), Extractor::default(), 0);
    let tokens = ["0", "-1", " ", "\n", "\r", "4294967295", "18446744073709551615", "1e300", "nan", "list ", "_", "8"];
    for sample in samples().into_iter().chain([depth_png()]) {
        for _ in 0..10_000 {
            let mut bytes = sample.clone();
            for _ in 0..random.usize(1..4) {
                let at = random.usize(..bytes.len());
                let end = (at + random.usize(..3)).min(bytes.len());
                let patch = if random.bool() { vec![random.u8(..)] } else { random.choice(tokens).unwrap().into() };
                bytes.splice(at..end, patch);
            }
            if let Ok(cloud) = Cloud::parse("scan", &bytes, Some(&INTRINSICS)) {
                assert!(extractor.extract(&cloud, &[]).is_empty());
                read += 1;
            }
        }
    }
    assert!(read > 1000, "the mutations hardly get past the header");
}
