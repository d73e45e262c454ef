//! `handhold planes`.

mod plot;

use crate::output::{self, Failure};
use handhold::Error;
use handhold_planes::{Cloud, ExtractSettings, Extractor, Intrinsics, MAX_RANGE, Plane};
use nalgebra::Vector3;
use serde_json::{Value, json};
use std::path::PathBuf;

/// A cloud that is mostly farther from its sensor than this, in metres, draws a warning.
const SUSPECT_RANGE: f64 = 200.0;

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
    let ranges: Vec<f64> = rays(&cloud).flatten().map(|ray| ray.norm()).collect();
    let warnings = Vec::from_iter(warning(&ranges));
    output::warn(&warnings);
    let name = args.cloud.file_name().unwrap_or_default().to_string_lossy();
    let title = format!("{name}: {} readings, {}", ranges.len(), count(planes.len(), "planar region"));
    if let Some(path) = &args.plot {
        output::write(path, plot::draw(&title, &cloud, &planes, extractor.labels()))?;
    }
    if !args.json {
        return output::print(summary(title, &cloud, &planes));
    }
    output::print_json(&json!({
        "planes": planes.iter().map(|plane| plane_json(&cloud, plane)).collect::<Vec<_>>(),
        "readings": ranges.len(),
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

/// From the sensor to each point, or `None` where there is no reading.
fn rays(cloud: &Cloud) -> impl Iterator<Item = Option<Vector3<f64>>> + Clone {
    let rays = cloud.points().iter().map(|point| Vector3::from(point.map(f64::from)) - cloud.sensor());
    rays.map(|ray| ray.norm_squared().is_normal().then_some(ray))
}

fn warning(ranges: &[f64]) -> Option<String> {
    if ranges.is_empty() {
        return Some("the cloud has no readings".into());
    }
    (2 * ranges.iter().filter(|range| **range > SUSPECT_RANGE).count() > ranges.len()).then(|| {
        format!(
            "most points are over {SUSPECT_RANGE} m from the sensor, and any beyond {MAX_RANGE} m are ignored. \
             Check that the cloud is in metres, or place the sensor with --sensor X,Y,Z"
        )
    })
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
