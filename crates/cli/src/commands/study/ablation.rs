//! The ablation and the torque margins, which share their runs.

use super::Plan;
use super::section::{GREY, SIZE, Section, centimetres, gain, percent, signed_percent};
use crate::progress::Progress;
use crate::svg::{COLORS, Chart, span};
use handhold::{Error, Retarget};
use handhold_lab::study::ablation::{self, Run, VARIANTS};
use handhold_lab::study::in_parallel;
use handhold_lab::study::statistics::mean;
use std::collections::BTreeMap;

/// By variant.
const LABELS: [&str; 7] = [
    "none",
    "paper: contact",
    "paper: posture",
    "paper: both",
    "maximin: contact",
    "maximin: posture",
    "maximin: both",
];
/// The variants that are drawn and whose torques are compared, each with its colour.
const WHOLE: [(usize, &str); 3] = [(0, GREY), (3, COLORS[1]), (6, COLORS[0])];

/// The runs so far, by scene and variant.
#[derive(Default)]
pub struct Runs(BTreeMap<(usize, usize), Run>);

impl Runs {
    /// By scene, the runs of these variants. Those that are missing are made.
    fn of(&mut self, plan: &Plan, label: &str, variants: &[usize]) -> Result<Vec<Vec<&Run>>, Error> {
        let keys = |scene: usize| variants.iter().map(move |&variant| (scene, variant));
        let jobs: Vec<_> = (0..plan.scenes.len()).flat_map(keys).filter(|key| !self.0.contains_key(key)).collect();
        let progress = Progress::new(label, Some(jobs.len() as u64));
        let runs = in_parallel(&jobs, plan.threads, |&(scene, variant)| {
            let scene = plan.scenes[scene].clone().with_settings(|set| (set.retarget, set.law) = VARIANTS[variant]);
            ablation::run(&scene).inspect(|_| progress.add(1))
        })?;
        self.0.extend(jobs.into_iter().zip(runs));
        Ok((0..plan.scenes.len()).map(|scene| keys(scene).map(|key| &self.0[&key]).collect()).collect())
    }

    pub fn margins(&mut self, plan: &Plan) -> Result<Section, Error> {
        let scenes = self.of(plan, "ablation", &std::array::from_fn::<_, { VARIANTS.len() }, _>(|variant| variant))?;
        let all = || scenes.iter().flatten();
        let mut section = Section::new("Ablation: the mean margin while braced", all());
        section.headings = [&["Scene"][..], &LABELS].concat();
        let gain_of = |runs: &[&Run], variant: usize| gain(runs[0].mean_margin, runs[variant].mean_margin);
        for runs in &scenes {
            let gains = (1..VARIANTS.len()).map(|variant| signed_percent(gain_of(runs, variant)));
            section
                .rows
                .push([runs[0].scene.clone(), centimetres(runs[0].mean_margin)].into_iter().chain(gains).collect());
            let chart = traces(&WHOLE.map(|(variant, _)| runs[variant]), 1);
            section.charts.push(chart.finish(&runs[0].scene, ["time (s)", "margin (cm)"]));
        }
        let means = (1..VARIANTS.len()).map(|variant| mean(scenes.iter().filter_map(|runs| gain_of(runs, variant))));
        section.rows.push(["Mean".into(), String::new()].into_iter().chain(means.map(signed_percent)).collect());
        let count = |test: fn(&Run) -> bool| all().filter(|run| test(run)).count();
        section.notes = vec![
            format!(
                "Of {} runs, the robot fell in {} and missed its grasp in {}. A loaded hand slipped {:.1} mm at most.",
                all().count(),
                count(|run| run.fell),
                count(|run| run.grasped == Some(false)),
                all().map(|run| run.slip * 1e3).fold(0.0, f64::max),
            ),
            "The paper has -3%, +20% and +27% for contact, posture and both.".into(),
        ];
        Ok(section)
    }

    pub fn torques(&mut self, plan: &Plan) -> Result<Section, Error> {
        let scenes = self.of(plan, "torque", &WHOLE.map(|(variant, _)| variant))?;
        let mut section = Section::new("Torque: the bracing arm's 1 - |torque / limit|", scenes.iter().flatten());
        section.headings =
            vec!["Scene", "All joints: none", "paper", "maximin", "Tightest joint: none", "paper", "maximin"];
        let measures: [fn(&Run) -> Option<f64>; 2] = [|run| run.torque_margin, |run| run.tightest_torque_margin];
        let columns = || measures.into_iter().flat_map(|measure| (0..WHOLE.len()).map(move |run| (measure, run)));
        for runs in &scenes {
            let cells = columns().map(|(measure, run)| percent(measure(runs[run])));
            section.rows.push([runs[0].scene.clone()].into_iter().chain(cells).collect());
            let chart = traces(runs, 2);
            section.charts.push(chart.finish(&runs[0].scene, ["time (s)", "tightest joint's torque margin (%)"]));
        }
        let means = || columns().map(|(measure, run)| mean(scenes.iter().filter_map(|runs| measure(runs[run]))));
        section.rows.push(["Mean".into()].into_iter().chain(means().map(percent)).collect());
        let means: Vec<_> = means().collect();
        let gains = means.chunks(WHOLE.len()).flat_map(|means| {
            means.iter().zip(WHOLE).map(|(&mean, (variant, _))| {
                if VARIANTS[variant].0 == Retarget::None { String::new() } else { signed_percent(gain(means[0], mean)) }
            })
        });
        section.rows.push(["Gain".into()].into_iter().chain(gains).collect());
        section.notes = vec!["The paper has +12.6%, on hardware.".into()];
        Ok(section)
    }
}

/// One column of the traces of the [`WHOLE`] runs, in hundredths.
fn traces(runs: &[&Run], column: usize) -> Chart {
    let points = |run: &Run| run.trace.iter().map(|point| [point[0], point[column] * 100.0]).collect::<Vec<_>>();
    let along = |axis: usize| runs.iter().flat_map(|run| points(run)).map(move |point| point[axis]).chain([0.0]);
    let mut chart = Chart::new(SIZE, [[0.0, along(0).fold(1e-3, f64::max)], span(along(1))]);
    for (run, (variant, color)) in runs.iter().zip(WHOLE) {
        chart.line(points(run), color, false);
        chart.key(LABELS[variant], color);
    }
    chart
}
