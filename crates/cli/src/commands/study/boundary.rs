//! Where the robot fails, against the predicted edge.

use super::Plan;
use super::section::{GREY, SIZE, Section, centimetres};
use crate::progress::Progress;
use crate::svg::{COLORS, Chart, span};
use handhold::Error;
use handhold_lab::study::boundary::{self, DIRECTIONS, End, Lean};
use handhold_lab::study::in_parallel;
use handhold_lab::study::statistics::median;

pub fn run(plan: &Plan) -> Result<Section, Error> {
    let jobs: Vec<_> = plan.scenes.iter().flat_map(|scene| (0..DIRECTIONS).map(move |index| (scene, index))).collect();
    let progress = Progress::new("boundary", Some(jobs.len() as u64));
    let leans =
        in_parallel(&jobs, plan.threads, |&(scene, index)| boundary::run(scene, index).inspect(|_| progress.add(1)))?;
    let mut section = Section::new("Boundary: the predicted margin at the furthest posture held", &leans);
    let directions: [_; DIRECTIONS] =
        ["front", "front left", "left", "back left", "back", "back right", "right", "front right"];
    section.headings = [&["Scene"][..], &directions].concat();
    for leans in leans.chunks(DIRECTIONS) {
        let cell = |lean: &Lean| centimetres(Some(lean.margin)) + if lean.end == End::Reach { " *" } else { "" };
        section.rows.push([leans[0].scene.clone()].into_iter().chain(leans.iter().map(cell)).collect());
        section.charts.push(plot(leans));
    }
    let margins = || leans.iter().filter(|lean| lean.end == End::Balance).map(|lean| lean.margin);
    section.notes = vec![
        format!(
            "Balance ended {} leans, with {} of margin left in the median and {} at most.",
            margins().count(),
            centimetres(median(margins())),
            centimetres(margins().reduce(f64::max)),
        ),
        format!("* Reach ended {} leans first. The robot still stood.", leans.len() - margins().count()),
    ];
    Ok(section)
}

/// The region changes with the posture, so each lean has its own outline.
fn plot(leans: &[Lean]) -> String {
    let outline =
        |lean: &Lean| lean.region.iter().map(|vertex| vertex.map(|length| length * 100.0)).collect::<Vec<_>>();
    let ranges = [0, 1].map(|axis| span(leans.iter().flat_map(outline).map(|vertex| vertex[axis])));
    let mut chart = Chart::new(SIZE, ranges).with_equal_scales();
    for outline in leans.iter().map(outline) {
        chart.line(outline.iter().chain(outline.first()).copied(), "#c3c9d2", false);
    }
    chart.key("region at each posture", GREY);
    for (end, label, color) in [(End::Balance, "balance ended", COLORS[1]), (End::Reach, "reach ended", COLORS[0])] {
        for lean in leans.iter().filter(|lean| lean.end == end) {
            chart.dot([lean.x * 100.0, lean.y * 100.0], color, &format!("margin {}", centimetres(Some(lean.margin))));
        }
        chart.key(label, color);
    }
    chart.finish(&leans[0].scene, ["x (cm)", "y (cm)"])
}
