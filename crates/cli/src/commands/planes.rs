//! `handhold planes`.

mod plot;

use crate::output::{self, Failure};
use handhold::Error;
use handhold_planes::{Cloud, ExtractSettings, Extractor, Intrinsics, Plane};
use nalgebra::Vector3;
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A PCD or PLY cloud in metres, or a 16-bit depth PNG
    cloud: PathBuf,
    /// Print one JSON document, with the polygons
    #[arg(long)]
    json: bool,
    /// Draw the regions as the sensor saw them
    #[arg(long, value_name = "FILE.svg", value_parser = super::options::svg_path)]
    plot: Option<PathBuf>,
    /// Leave out patches that do not hold a disc this wide
    #[arg(long, value_name = "METRES", value_parser = positive, default_value_t = ExtractSettings::default().min_width)]
    min_width: f64,
    /// Where the sensor was, in the cloud's axes [default: the file's viewpoint, or the origin]
    #[arg(long, value_name = "X,Y,Z", value_parser = numbers::<3>, allow_hyphen_values = true)]
    sensor: Option<[f64; 3]>,
    /// For a depth PNG: the focal lengths and the principal point, in pixels
    #[arg(long, value_name = "FX,FY,CX,CY", value_parser = numbers::<4>, allow_hyphen_values = true)]
    intrinsics: Option<[f64; 4]>,
    /// For a depth PNG: metres per unit of depth
    #[arg(long, value_name = "METRES", value_parser = positive, default_value_t = 0.001, requires = "intrinsics")]
    depth_scale: f64,
}

fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let finite = |word: &str| word.trim().parse().ok().filter(|value: &f64| value.is_finite());
    let values = text.split(',').map(finite).collect::<Option<Vec<_>>>().and_then(|values| values.try_into().ok());
    values.ok_or_else(|| format!("expected {N} finite numbers with commas between them"))
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.is_finite() && *value > 0.0).ok_or("expected a number above zero")
}

pub fn run(args: Args) -> Result<(), Failure> {
    let cloud = open(&args)?;
    let mut settings = ExtractSettings::default();
    settings.min_width = args.min_width;
    let mut extractor = Extractor::new(settings);
    let planes = extractor.extract(&cloud, &[]);
    let (readings, warnings) = (cloud.rays().flatten().count(), Vec::from_iter(cloud.warning("--sensor X,Y,Z")));
    output::warn(&warnings);
    let name = args.cloud.file_name().unwrap_or_default().to_string_lossy();
    let title = format!("{name}: {readings} readings, {}", count(planes.len(), "planar region"));
    if let Some(path) = &args.plot {
        output::write(path, plot::draw(&title, &cloud, &planes, extractor.labels()))?;
    }
    if !args.json {
        return output::print(summary(title, &cloud, &planes));
    }
    output::print_json(&json!({
        "planes": planes.iter().map(|plane| plane_json(&cloud, plane)).collect::<Vec<_>>(),
        "readings": readings,
        "sensor": cloud.sensor().as_slice(),
        "noise": { "base": extractor.noise().base, "growth": extractor.noise().growth },
        "warnings": warnings,
    }))
}

fn open(args: &Args) -> Result<Cloud, Error> {
    let intrinsics =
        args.intrinsics.map(|[fx, fy, cx, cy]| Intrinsics { fx, fy, cx, cy, depth_scale: args.depth_scale });
    let cloud = Cloud::read(&args.cloud, intrinsics.as_ref()).map_err(|error| {
        let advice = if error.needs_intrinsics() { ". Pass --intrinsics FX,FY,CX,CY" } else { "" };
        Error::new(format!("{error}{advice}"))
    })?;
    let sensor = args.sensor.map_or(cloud.sensor(), Vector3::from);
    Ok(cloud.with_sensor(sensor))
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// From the sensor to the whole plane, not only to the region.
fn distance(cloud: &Cloud, plane: &Plane) -> f64 {
    plane.normal.dot(&(cloud.sensor() - plane.center))
}

fn plane_json(cloud: &Cloud, plane: &Plane) -> Value {
    let vertices = |polygon: &[Vector3<f64>]| polygon.iter().map(|v| [v.x, v.y, v.z]).collect::<Vec<_>>();
    json!({
        "normal": plane.normal.as_slice(),
        "center": plane.center.as_slice(),
        "polygon": vertices(&plane.polygon),
        "convex": vertices(&plane.convex),
        "points": plane.points,
        "distance": distance(cloud, plane),
        "area": plane.area,
        "rms": plane.rms,
    })
}

fn summary(title: String, cloud: &Cloud, planes: &[Plane]) -> String {
    let triple = |v: &Vector3<f64>| format!("{:7.3}{:8.3}{:8.3}", v.x, v.y, v.z);
    let heading = format!("  #   points {:>23} {:>24}  distance (m)  area (m²)  rms (mm)", "normal", "center (m)");
    let rows = planes.iter().enumerate().map(|(index, plane)| {
        let (normal, center, distance) = (triple(&plane.normal), triple(&plane.center), distance(cloud, plane));
        format!(
            "{index:3} {:8} {normal}  {center} {distance:13.3} {:10.3} {:9.1}",
            plane.points,
            plane.area,
            plane.rms * 1e3
        )
    });
    [title].into_iter().chain((!planes.is_empty()).then_some(heading)).chain(rows).collect::<Vec<_>>().join("\n")
}
