//! The share of the margin's gradient that is due to gravity torques.

use super::Plan;
use super::section::{GREY, SIZE, Section, percent};
use crate::svg::{COLORS, Chart, span};
use handhold::{Error, Robot};
use handhold_lab::study::gravity::{self, Sample};
use handhold_lab::study::in_parallel;

/// For each robot, as in the paper.
const CONFIGURATIONS: usize = 1_000;

pub fn run(plan: &Plan) -> Result<Section, Error> {
    let mut robots: Vec<&Robot> = Vec::new();
    for robot in plan.scenes.iter().map(|scene| &scene.robot) {
        if !robots.iter().any(|other| other.name() == robot.name() && other.joints() == robot.joints()) {
            robots.push(robot);
        }
    }
    let samples = in_parallel(&robots, plan.threads, |robot| gravity::run(robot, CONFIGURATIONS, plan.seed))?;
    let mut section = Section::new("Gravity: the error in the margin's change", samples.iter().flatten());
    section.headings = vec!["Robot", "Configurations", "A fixed", "b fixed"];
    for (robot, samples) in robots.iter().zip(&samples) {
        let [a_fixed, b_fixed] = gravity::errors(samples).map(|error| percent(Some(error)));
        section.rows.push(vec![robot.name().into(), samples.len().to_string(), a_fixed, b_fixed]);
        section.charts.push(plot(samples).finish(robot.name(), ["true rate (m/rad)", "with one part fixed (m/rad)"]));
    }
    section.notes = vec![
        "A holds the contact Jacobians, and b the gravity torques.".into(),
        "The paper's table has 93.0% with A fixed and 11.1% with b fixed.".into(),
    ];
    Ok(section)
}

/// The largest hundredth of the rates is left out of the picture.
fn plot(samples: &[Sample]) -> Chart {
    let mut sizes: Vec<f64> = samples.iter().map(|sample| sample.true_rate.abs()).collect();
    sizes.sort_by(f64::total_cmp);
    let range = span(sizes.get(sizes.len() * 99 / 100).into_iter().flat_map(|size| [-size, *size]));
    let mut chart = Chart::new(SIZE, [range; 2]);
    for (part, (label, color)) in [("A fixed", COLORS[1]), ("b fixed", COLORS[0])].into_iter().enumerate() {
        samples.iter().for_each(|at| chart.dot([at.true_rate, [at.a_fixed_rate, at.b_fixed_rate][part]], color, label));
        chart.key(label, color);
    }
    chart.line(range.map(|rate| [rate; 2]), GREY, true);
    chart.key("no error", GREY);
    chart
}
