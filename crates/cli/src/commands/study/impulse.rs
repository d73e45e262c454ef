//! The survivable impulse against the margin.

use super::Plan;
use super::section::{GREY, SIZE, Section, cell, centimetres, gain, signed_percent};
use crate::progress::Progress;
use crate::svg::{COLORS, Chart, span};
use handhold::{Error, Retarget};
use handhold_lab::study::impulse::{self, Push, TIMES};
use handhold_lab::study::in_parallel;
use handhold_lab::study::statistics::{Line, mean};
use std::collections::BTreeMap;

const KINDS: [(Retarget, &str, &str); 2] =
    [(Retarget::None, "without retargeting", GREY), (Retarget::Both, "with retargeting", COLORS[0])];

pub fn run(plan: &Plan) -> Result<Section, Error> {
    let jobs: Vec<_> = plan.scenes.iter().flat_map(|scene| KINDS.map(|(retarget, ..)| (scene, retarget))).collect();
    let progress = Progress::new("impulse", Some((jobs.len() * TIMES) as u64));
    let runs = in_parallel(&jobs, plan.threads, |&(scene, retarget)| {
        impulse::run(&scene.clone().with_settings(|settings| settings.retarget = retarget), || progress.add(1))
    })?;
    let mut section = Section::new("Impulse: the largest push that is survived", runs.iter().flatten());
    section.headings = vec!["Scene", "Margin: none", "both", "Impulse: none", "both", "Gain"];
    let mut gains = Vec::new();
    for (scene, pair) in plan.scenes.iter().zip(runs.chunks(KINDS.len())) {
        let means = |of: fn(&Push) -> f64| [0, 1].map(|kind| mean(pair[kind].iter().map(of)));
        let (margins, impulses) = (means(|push| push.margin), means(|push| push.impulse));
        let gained = gain(impulses[0], impulses[1]);
        gains.extend(gained);
        let mut row = vec![scene.name.clone()];
        row.extend(margins.map(centimetres));
        row.extend(impulses.map(|impulse| cell(impulse, |impulse| format!("{impulse:.1} N·s"))));
        row.push(signed_percent(gained));
        section.rows.push(row);
    }
    section.rows.push(["Mean", "", "", "", "", &signed_percent(mean(gains))].map(String::from).into());

    let mut robots = BTreeMap::<&str, Vec<&Push>>::new();
    runs.iter().flatten().for_each(|push| robots.entry(&push.robot).or_default().push(push));
    for (robot, pushes) in robots {
        let points: Vec<[f64; 2]> = pushes.iter().map(|push| [push.margin * 100.0, push.impulse]).collect();
        let ranges = [0, 1].map(|axis| span(points.iter().map(|point| point[axis]).chain([0.0])));
        let (mut chart, line) = (Chart::new(SIZE, ranges), Line::fit(&points));
        for (retarget, label, color) in KINDS {
            for (push, &point) in pushes.iter().zip(&points).filter(|(push, _)| push.retarget == retarget) {
                chart.dot(point, color, &format!("{} at {:.1} s", push.scene, push.time));
            }
            chart.key(label, color);
        }
        chart.line(
            line.iter().flat_map(|line| ranges[0].map(|x| [x, line.intercept + line.slope * x])),
            COLORS[1],
            true,
        );
        let fit = format!("{robot}: R² = {}", cell(line.map(|line| line.r_squared), |share| format!("{share:.2}")));
        let slope = cell(line.map(|line| line.slope), |slope| format!("{slope:.2}"));
        section.notes.push(format!("{fit} over {} pushes, at {slope} N·s for each cm of margin.", points.len()));
        section.charts.push(chart.finish(&fit, ["margin (cm)", "impulse (N·s)"]));
    }
    section.notes.push("The paper has R² = 0.69.".into());
    Ok(section)
}
