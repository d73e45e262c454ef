//! `handhold region`.

use crate::output::{self, Failure};
use crate::svg::{self, COLORS, Chart};
use handhold::{Analyzer, Gradient, Limiter, Outcome, Robot, Stance};
use handhold_robot::Kinematics;
use handhold_scene::stance_file::{self, Opened};
use serde_json::{Map, Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A stance file, in TOML or JSON
    stance: PathBuf,
    /// Print one JSON document, with the gradients
    #[arg(long)]
    json: bool,
    /// Draw the region from above
    #[arg(long, value_name = "FILE.svg", value_parser = super::options::svg_path)]
    plot: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let Opened { robot, stance, warnings } = stance_file::open(&args.stance)?;
    let mut analyzer = Analyzer::new(&robot);
    let outcome = analyzer.solve(&stance).map_err(|error| error.in_file(&args.stance))?.outcome();
    output::warn(&warnings);
    if matches!(outcome, Outcome::PivotLimit | Outcome::Numerical) {
        return Err(Failure::Other(format!("the solver found no answer for this stance: {outcome:?}")));
    }
    if let Some(path) = &args.plot {
        output::write(path, plot(&robot, &stance, &analyzer))?;
    }
    let limiters = analyzer.limited_by().into_iter().map(|limiter| describe(&robot, &stance, limiter));
    let (limiters, sentences): (Vec<Value>, Vec<String>) = limiters.unzip();
    if !args.json {
        return output::print(summary(&robot, &analyzer, &sentences));
    }
    let margin_gradient = analyzer.margin_gradient().map(|gradient| gradient_json(&robot, gradient));
    let area_gradient = analyzer.area_gradient().map(|gradient| gradient_json(&robot, gradient));
    let (sensitivity, region) = (analyzer.postural_sensitivity(&[]), analyzer.region());
    output::print_json(&json!({
        "mass": robot.mass(),
        "com": analyzer.com(),
        "outcome": outcome,
        "vertices": region.vertices(),
        "area": region.area(),
        "margin": region.margin(),
        "clipped": region.is_clipped(),
        "margin_gradient": margin_gradient,
        "area_gradient": area_gradient,
        "postural_sensitivity": sensitivity,
        "limited_by": limiters,
        "warnings": warnings,
    }))
}

fn gradient_json(robot: &Robot, gradient: &Gradient) -> Value {
    let names = robot.joints().iter().map(|joint| joint.name.clone());
    let joints: Map<String, Value> = names.zip(gradient.joints().iter().map(|&rate| rate.into())).collect();
    let base = gradient.configuration();
    json!({ "base_linear": base[..3], "base_angular": base[3..6], "joints": joints, "contacts": gradient.contacts() })
}

/// A limiter as JSON and in words.
fn describe(robot: &Robot, stance: &Stance, limiter: Limiter) -> (Value, String) {
    let (kind, contact, verb) = match limiter {
        Limiter::Torque(joint) => {
            let name = &robot.joints()[joint].name;
            return (json!({ "kind": "torque", "joint": name }), format!("{name} reaches its torque limit"));
        }
        Limiter::Slip(contact) => ("slip", contact, "slips"),
        Limiter::Lift(contact) => ("lift", contact, "lifts"),
        Limiter::ForceCap(contact) => ("force_cap", contact, "reaches its force cap"),
        Limiter::Grip(contact) => ("grip", contact, "reaches the strength of its grip"),
        other => return (json!({ "kind": "other" }), format!("{other:?}")),
    };
    let link = robot.link_name(stance.contacts[contact].link);
    (json!({ "kind": kind, "contact": contact, "link": link }), format!("contacts[{contact}], on {link}, {verb}"))
}

fn summary(robot: &Robot, analyzer: &Analyzer, limiters: &[String]) -> String {
    let ([x, y, z], region) = (analyzer.com(), analyzer.region());
    let mut lines = vec![format!("{}: {:.2} kg, CoM at ({x:.4}, {y:.4}, {z:.4}) m", robot.name(), robot.mass())];
    lines.push(match region.outcome() {
        Outcome::Polygon => format!("Region  {} vertices, {:.4} m²", region.vertices().len(), region.area()),
        Outcome::Segment => "Region  a line segment".into(),
        Outcome::Point => "Region  a single point".into(),
        _ => "Region  empty: these contacts and motors hold no CoM position".into(),
    });
    if region.is_clipped() {
        lines.push("        cut to 10 m around the CoM".into());
    }
    if let Some(margin) = region.margin() {
        let side = if margin < 0.0 { ": the CoM is outside" } else { "" };
        lines.push(format!("Margin  {:.2} cm{side}", margin * 100.0));
    }
    if !limiters.is_empty() {
        lines.push(format!("Limited by\n  {}", limiters.join("\n  ")));
    }
    lines.join("\n")
}

fn plot(robot: &Robot, stance: &Stance, analyzer: &Analyzer) -> String {
    let (region, com) = (analyzer.region(), [analyzer.com()[0], analyzer.com()[1]]);
    let kinematics = Kinematics::new(robot.model(), &stance.configuration);
    let contacts = stance.contacts.iter().map(|contact| {
        let point = kinematics.link_point(robot.model(), contact.link, &contact.point.into());
        ([point.x, point.y], robot.link_name(contact.link))
    });
    let points = || region.vertices().iter().copied().chain([com]).chain(contacts.clone().map(|(point, _)| point));
    let ranges = [0, 1].map(|axis| svg::span(points().map(|point| point[axis])));
    let mut chart = Chart::new([640.0, 560.0], ranges).with_equal_scales();
    chart.polygon(region.vertices().iter().copied(), COLORS[0]);
    chart.line(region.nearest_point().into_iter().chain([com]), COLORS[1], true);
    contacts.clone().for_each(|(point, link)| chart.dot(point, COLORS[2], link));
    chart.dot(com, COLORS[1], "CoM");
    ["region", "CoM and margin", "contacts"].into_iter().zip(COLORS).for_each(|(label, color)| chart.key(label, color));
    let margin = region.margin().map_or("empty region".into(), |margin| format!("margin {:.2} cm", margin * 100.0));
    chart.finish(&format!("{}: {margin}", robot.name()), ["x (m)", "y (m)"])
}
