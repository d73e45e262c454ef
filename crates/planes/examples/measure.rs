//! Times the extraction on one cloud and prints the planes as JSON. `benches/planes_peer.py` drives it.
//!
//! `measure CLOUD [--shuffle] [--picture FILE.png]` reads a file. `measure --simulate FILE.pcd` renders a 640 x 480
//! frame of a room, saves it there, and also times the camera and the tracker.

use std::error::Error;
use std::fs::File;
use std::time::Instant;

use handhold_planes::{Camera, CameraSettings, Capsule, Cloud, Extractor, NO_PLANE, Shape, Tracker};
use nalgebra::{Isometry3, Vector3, vector};

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let value = |option: &str| arguments.iter().skip_while(|argument| *argument != option).nth(1);
    let mut fields = Vec::new();
    let original = match value("--simulate") {
        Some(path) => simulate(path, &mut fields)?,
        None => Cloud::read(arguments.first().ok_or("name a cloud file, or pass --simulate FILE.pcd")?, None)?,
    };
    let mut order: Vec<_> = (0..original.points().len()).collect();
    let mut cloud = original.clone();
    if arguments.iter().any(|argument| argument == "--shuffle") {
        fastrand::Rng::with_seed(0).shuffle(&mut order);
        cloud = Cloud::unorganized(order.iter().map(|&i| original.points()[i]).collect())?.with_sensor(cloud.sensor());
    }

    let mut extractor = Extractor::default();
    let planes = extractor.extract(&cloud, &[]);
    fields.push(format!("\"extract_ms\": {:.2}", least_ms(|| drop(extractor.extract(&cloud, &[])))));
    let noise = extractor.noise();
    fields.push(format!("\"noise\": {{\"base\": {:.5}, \"growth\": {:.5}}}", noise.base, noise.growth));
    let rows = planes.iter().map(|plane| {
        let (normal, offset) = (plane.normal.as_slice(), -plane.normal.dot(&plane.center));
        let fit = format!("\"normal\": {normal:.5?}, \"offset\": {offset:.4}, \"rms\": {:.4}", plane.rms);
        let center = plane.center.as_slice();
        format!("  {{{fit}, \"center\": {center:.4?}, \"points\": {}, \"area\": {:.3}}}", plane.points, plane.area)
    });
    println!("{{{}, \"planes\": [\n{}\n]}}", fields.join(", "), rows.collect::<Vec<_>>().join(",\n"));
    value("--picture").map_or(Ok(()), |path| draw(path, &original, &order, extractor.labels()))
}

/// The least of 51 runs, or of as many as fit in two seconds: the one that other programs disturbed least.
fn least_ms(mut run: impl FnMut()) -> f64 {
    let (mut times, begun) = (Vec::new(), Instant::now());
    while times.len() < 51 && begun.elapsed().as_secs() < 2 {
        let start = Instant::now();
        run();
        times.push(start.elapsed().as_secs_f64() * 1e3);
    }
    times.into_iter().fold(f64::INFINITY, f64::min)
}

/// A corner of a room with a table, and an arm reaching into it.
fn simulate(path: &str, fields: &mut Vec<String>) -> Outcome<Cloud> {
    let panel = |center, a, b| Shape::Rectangle { center, half_axes: [a, b], color: [200; 3] };
    let arm = Capsule { ends: [vector![0.3, 0.3, 0.2], vector![0.2, 0.1, 0.7]], radius: 0.04 };
    let scene = [
        panel(vector![0.0, 0.0, 2.0], Vector3::x() * 4.0, Vector3::y() * 2.0),
        panel(vector![0.0, 1.2, 1.0], Vector3::x() * 4.0, Vector3::z() * 2.0),
        panel(vector![-0.8, 0.0, 1.0], Vector3::y() * 2.0, Vector3::z() * 2.0),
        panel(vector![0.1, 0.45, 1.0], Vector3::x() * 0.5, Vector3::z() * 0.3),
        Shape::Capsule { capsule: arm, color: [90; 3] },
    ];
    let mut settings = CameraSettings::default();
    (settings.width, settings.height) = (640, 480);
    let (mut camera, pose) = (Camera::new(settings)?, Isometry3::rotation(Vector3::x() * -0.35));
    let cloud = camera.render(&scene, &pose);
    fields.push(format!("\"render_ms\": {:.2}", least_ms(|| drop(camera.render(&scene, &pose)))));
    let (mut extractor, mut tracker) = (Extractor::default(), Tracker::default());
    let frames: Vec<_> = (0..51).map(|_| extractor.extract(&camera.render(&scene, &pose), &[])).collect();
    let mut frames = frames.iter();
    let track = || _ = frames.next().map(|planes| tracker.update(planes, &pose).len());
    fields.push(format!("\"track_ms\": {:.2}", least_ms(track)));

    let header =
        "VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH 640\nHEIGHT 480\nPOINTS 307200\n";
    let data = cloud.points().as_flattened().iter().flat_map(|value| value.to_le_bytes());
    std::fs::write(path, header.bytes().chain(*b"DATA binary\n").chain(data).collect::<Vec<_>>())?;
    Ok(cloud)
}

/// One colour per plane, grey for other points, and black where there is no reading.
fn draw(path: &str, cloud: &Cloud, order: &[usize], labels: &[u32]) -> Outcome<()> {
    let (width, height) = cloud.image_size().ok_or("only an organised cloud can be drawn")?;
    let mut pixels = vec![[0; 3]; width * height];
    for (&pixel, &label) in order.iter().zip(labels).filter(|(pixel, _)| cloud.points()[**pixel][2].is_finite()) {
        let color = |label: u32| [97, 173, 59].map(|stride| (70 + (label + 1) * stride % 186) as u8);
        pixels[pixel] = if label == NO_PLANE { [45; 3] } else { color(label) };
    }
    let mut encoder = png::Encoder::new(File::create(path)?, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    Ok(encoder.write_header()?.write_image_data(pixels.as_flattened())?)
}
