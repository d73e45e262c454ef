//! Seeded damage to stances, scenes and profiles. Each must give an error with a cause, or something safe to run.

use handhold::{Analyzer, Error, Robot};
use handhold_lab::audit::Audit;
use handhold_runtime::Runner;
use handhold_scene::Scene;
use handhold_scene::stance_file;
use std::path::Path;

const NUMBERS: [&str; 14] =
    ["0", "-0.0", "-1", "nan", "inf", "1e308", "1e-308", "1e9", "-1e9", "1e5", "90", "0.001", "\"x\"", "[]"];

/// Replaces a number, drops, repeats or swaps a line, or cuts the text off.
fn damage(text: &str, random: &mut fastrand::Rng) -> String {
    let mut lines: Vec<String> = text.lines().map(String::from).collect();
    for _ in 0..random.usize(1..3) {
        let (index, other) = (random.usize(..lines.len()), random.usize(..lines.len()));
        let line = lines[index].clone();
        let is_digit = |letter: char| letter.is_ascii_digit() || "-.".contains(letter);
        let starts =
            line.match_indices([' ', '[']).map(|(at, _)| at + 1).filter(|&at| line[at..].starts_with(is_digit));
        match (random.u32(..12), random.choice(starts.collect::<Vec<_>>())) {
            (0..=8, Some(start)) => {
                let end = line[start..].find(|letter| !is_digit(letter)).map_or(line.len(), |length| start + length);
                lines[index].replace_range(start..end, NUMBERS[random.usize(..NUMBERS.len())]);
            }
            (9, _) => lines.insert(other, line),
            (10, _) => lines.swap(index, other),
            (11, _) => lines[index] = line.chars().take(random.usize(..=line.len())).collect(),
            _ => lines[index].clear(),
        }
    }
    lines.join("\n")
}

fn fuzz(sample: &str, rounds: u64, open: impl Fn(&Path) -> Result<(), Error>) {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut opened) = (folder.path().join("damaged.toml"), 0);
    let rounds = std::env::var("HANDHOLD_FUZZ_FACTOR").map_or(1, |factor| factor.parse().unwrap()) * rounds;
    for seed in 0..rounds {
        let text = damage(sample, &mut fastrand::Rng::with_seed(seed));
        std::fs::write(&path, &text).unwrap();
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| open(&path))) {
            Ok(Ok(())) => opened += 1,
            Ok(Err(error)) => assert!(error.to_string().len() > 12, "seed {seed}: {error}"),
            Err(_) => {
                panic!("seed {seed}: {:?}", text.lines().filter(|line| !sample.contains(line)).collect::<Vec<_>>())
            }
        }
    }
    assert!(opened > rounds / 10 && opened < rounds * 9 / 10, "{opened} of {rounds} opened");
}

/// Runs samples of the whole script, a tick each.
fn skim(scene: &Scene) -> Result<(), Error> {
    let mut session = Runner::ideal(scene)?;
    let mut audit = Audit::new(session.teleop());
    for tick in (0..15_000).step_by(150) {
        session.step(scene.script.input(tick));
        audit.add(session.teleop());
    }
    assert_eq!(audit.findings.not_finite, 0);
    Ok(())
}

#[test]
fn a_damaged_stance_is_refused_or_solved() {
    fuzz(include_str!("../../scene/tests/samples/stance-1.toml"), 1000, |path| {
        let opened = stance_file::open(path)?;
        let mut analyzer = Analyzer::new(&opened.robot);
        assert!(analyzer.solve(&opened.stance)?.vertices().as_flattened().iter().all(|value| value.is_finite()));
        analyzer.area_gradient();
        analyzer.postural_sensitivity(&[]);
        analyzer.balance();
        Ok(())
    });
}

#[test]
fn a_damaged_scene_is_refused_or_runs() {
    fuzz(include_str!("../../scene/tests/samples/scene-1.toml"), 600, |path| skim(&Scene::open(path)?));
}

#[test]
fn a_damaged_profile_is_refused_or_runs() {
    let file = Scene::open("g1-wall").unwrap().file;
    fuzz(include_str!("../../scene/tests/samples/profile-1.toml"), 600, |path| {
        skim(&Scene::new("fuzzed", file.clone(), Robot::open(path)?)?)
    });
}

#[test]
fn the_stored_samples_open_whole() {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../scene/tests/samples");
    let opened = stance_file::open(&samples.join("stance-1.toml")).unwrap();
    let (stance, elbow) = (&opened.stance, opened.robot.joint("right_elbow_joint").unwrap());
    assert_eq!((stance.contacts.len(), stance.loads.len(), stance.cone_edges), (7, 1, 6));
    assert_eq!((stance.contacts[6].max_force, opened.robot.joints()[elbow].torque_limit), (Some(80.0), 12.0));

    let scene = Scene::open(samples.join("scene-1.toml")).unwrap();
    assert_eq!((scene.setup.surfaces.len(), scene.file.operator.len(), scene.ticks()), (2, 5, 9000));
    assert_eq!((scene.setup.settings.upper_margin, scene.setup.footholds[0].friction), (Some(0.15), Some(0.6)));

    let robot = Robot::open(samples.join("profile-1.toml")).unwrap();
    let knee = &robot.joints()[robot.joint("left_knee").unwrap()];
    assert_eq!((robot.joints().len(), robot.mass(), knee.torque_limit), (18, 34.0, 90.0));
}
