//! The hostile operator, in physics.

use super::Plan;
use super::section::{Section, centimetres};
use crate::progress::Progress;
use handhold::Error;
use handhold_runtime::study::{in_parallel, soak};

pub fn run(plan: &Plan, seconds: u32) -> Result<Section, Error> {
    let progress = Progress::new("soak", Some(u64::from(seconds) * plan.scenes.len() as u64));
    let soaks =
        in_parallel(&plan.scenes, plan.threads, |scene| soak::run(scene, seconds, plan.seed, || progress.add(1)))?;
    let mut section = Section::new("Soak: a hostile operator", &soaks);
    section.headings = vec!["Scene", "Outcome", "Braced", "Largest CoM error", "Largest slip"];
    for soak in &soaks {
        section.rows.push(vec![
            soak.scene.clone(),
            format!("{} {:.0} s", if soak.fell { "fell at" } else { "stood for" }, soak.duration),
            format!("{:.0} s", soak.braced_time),
            centimetres(Some(soak.com_error)),
            centimetres(Some(soak.slip)),
        ]);
    }
    Ok(section)
}
