//! The commands as a user meets them: the manual's snippets, the outputs, and the errors.

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

const STANCE: &str = include_str!("../../scene/tests/samples/stance-1.toml");
const SCENE: &str = include_str!("../../scene/tests/samples/scene-1.toml");

fn handhold(folder: &Path, line: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_handhold"));
    command.current_dir(folder).args(line.split_whitespace()).output().unwrap()
}

#[track_caller]
fn json(folder: &Path, line: &str) -> Value {
    let output = handhold(folder, &format!("{line} --json"));
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn folder_with(name: &str, content: impl AsRef<[u8]>) -> tempfile::TempDir {
    let folder = tempfile::Builder::new().prefix("mes données").tempdir().unwrap();
    std::fs::write(folder.path().join(name), content).unwrap();
    folder
}

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A TOML block that starts with `# NAME.toml` is saved under that name. A command is run if it is quick and needs no
/// file that its page does not make; any other is only parsed.
#[test]
fn the_manuals_snippets_work() {
    let pages = std::fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let (mut ran, mut parsed) = (0, 0);
    for page in pages.chain([repository().join("README.md")]).filter(|page| page.extension().is_some_and(|e| e == "md"))
    {
        let (text, folder) = (std::fs::read_to_string(&page).unwrap(), tempfile::tempdir().unwrap());
        for (language, block) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
            let name =
                block.lines().next().and_then(|line| line.strip_prefix("# ")).filter(|name| name.ends_with(".toml"));
            if let Some(name) = name.filter(|_| language == "toml") {
                std::fs::write(folder.path().join(name), block).unwrap();
            }
            if language == "rust" && page.ends_with("README.md") {
                let example =
                    std::fs::read_to_string(repository().join("crates/handhold/examples/own_loop.rs")).unwrap();
                assert!(
                    block.lines().all(|line| example.contains(line.trim())),
                    "the README's loop is not the example's"
                );
            }
            let lines = block.lines().map(|line| line.split(" #").next().unwrap());
            for line in
                lines.filter_map(|line| line.strip_prefix("handhold ").or(line.strip_prefix("cargo run --release -- ")))
            {
                let words: Vec<&str> = line.split_whitespace().collect();
                let is_input = |(index, word): (usize, &&str)| {
                    word.contains('.')
                        && word.parse::<f64>().is_err()
                        && !["--plot", "--out"].contains(&words[index - 1])
                };
                let mut inputs = words.iter().enumerate().skip(1).filter(|&pair| is_input(pair));
                let runs = ["run", "region", "replay"].contains(&words[0])
                    && !line.contains("--physics")
                    && !line.contains("--perceive")
                    && inputs.all(|(_, input)| folder.path().join(input).exists());
                let output = handhold(folder.path(), &format!("{line} {}", if runs { "" } else { "--help" }));
                assert!(output.status.success(), "{page:?}: {line}: {}", String::from_utf8_lossy(&output.stderr));
                (ran, parsed) = (ran + usize::from(runs), parsed + 1);
            }
        }
    }
    assert!(ran >= 3 && parsed >= 10, "{ran} of {parsed}");
}

#[test]
fn the_manual_gives_every_setting_with_its_default() {
    let page = ["docs/formats.md", "docs/tuning.md"]
        .map(|page| std::fs::read_to_string(repository().join(page)).unwrap())
        .concat();
    for (name, default) in serde_json::to_value(handhold::Settings::default()).unwrap().as_object().unwrap() {
        let cell = default.as_f64().map_or(String::new(), |number| format!("{number} |"));
        assert!(page.contains(&format!("| `{name}` | {cell}")), "{name}");
    }
}

#[test]
fn a_run_writes_its_outputs_and_its_snapshots_are_stances() {
    let folder = folder_with("scene.toml", SCENE.replace("name = \"wall\"", "name = \"<script>alert(1)</script>\""));
    let summary = json(folder.path(), "run scene.toml --out out --snapshot 5.5");
    let snapshot = &summary["snapshots"][0];
    std::fs::write(folder.path().join("snapshot.json"), snapshot["stance"].to_string()).unwrap();
    let margin = json(folder.path(), "region snapshot.json")["margin"].as_f64().unwrap();
    assert!((margin - snapshot["margin"].as_f64().unwrap()).abs() < 1e-9);

    let read = |name: &str| std::fs::read_to_string(folder.path().join("out").join(name)).unwrap();
    let trajectory = read("trajectory.csv");
    let row: Vec<&str> = trajectory.lines().nth(5500).unwrap().split(',').collect();
    assert!(trajectory.starts_with("time,margin,") && trajectory.lines().count() == 9001);
    assert!(row[0] == "5.5" && (row[1].parse::<f64>().unwrap() - margin).abs() < 1e-6, "{row:?}");
    assert!(read("report.html").contains("<svg") && !read("report.html").contains("<script>alert"));

    let times = json(folder.path(), "bench snapshot.json");
    assert!(times["region_us"].as_f64() > Some(0.0) && times["gradient_us"].as_f64() > Some(0.0));
}

#[test]
fn a_stance_reads_the_same_however_it_was_saved() {
    let region =
        |bytes: &[u8]| json(folder_with("stance.toml", bytes).path(), "region stance.toml")["vertices"].clone();
    let windows = STANCE.replace('\n', "\r\n");
    let saved = [
        format!("\u{feff}{windows}").into_bytes(),
        format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [b"# caf\xe9\n", STANCE.as_bytes()].concat(),
        STANCE.replace("[0, 0, 0, 1]", "[0, 0, 0, 2.0]").replace("cone_edges = 6", "cone_edges = 6.0").into_bytes(),
    ];
    let clean = region(STANCE.as_bytes());
    saved.iter().for_each(|bytes| assert_eq!(region(bytes), clean));
}

#[test]
fn only_a_surface_that_faces_away_is_warned_of() {
    let table = "polygons = [{ corners = [[2, 0, 0.8], [2, 1, 0.8], [3, 0, 0.8]], normal = [0, 0, 1] }, ";
    let folder = folder_with("scene.toml", SCENE.replace("[0, -1, 0]", "[0, 1, 0]").replace("polygons = [", table));
    let warnings = json(folder.path(), "run scene.toml")["warnings"].take();
    assert!(matches!(&warnings.as_array().unwrap()[..], [one] if one.as_str().unwrap().starts_with("polygons[1]")));
}

#[test]
fn a_plot_is_not_written_under_another_formats_name() {
    let folder = folder_with("stance.toml", STANCE);
    assert_eq!(handhold(folder.path(), "region stance.toml --plot a.png").status.code(), Some(2));
    assert!(!folder.path().join("a.png").exists());
}

#[test]
fn a_slip_gets_a_message_that_names_its_cause() {
    let nested = format!("robot = {}", "[".repeat(100_000));
    let slips = [
        ("region", STANCE.replace("left_knee_joint", "left_nee_joint"), 2, "left_knee_joint"),
        ("region", STANCE.replace("max_force", "maxforce"), 2, "max_force"),
        ("region", STANCE.replace("[0, 0, 0, 1]", "[0, 0, 0, 0]"), 2, "quaternion_xyzw: is zero"),
        ("region", STANCE.replace("version = 1", "version = 99"), 2, "version"),
        ("region", STANCE.replace("left_knee_joint = 0.6", "left_knee_joint = 35"), 0, "degrees"),
        ("region", STANCE.replace("normal = [-1, 0, 0]", "normal = [1, 0, 0]"), 0, "points away"),
        ("region", STANCE.replace("version = 1", "version =\u{a0}1"), 2, "no-break space"),
        ("region", format!("```toml\n{STANCE}```"), 2, "Markdown fence"),
        ("region", nested, 2, "line 1"),
        ("run", SCENE.replace("normal = [-1, 0, 0]", "normal = [1, 0, 0]"), 0, "points away"),
        ("run", SCENE.replace("[0, -1, 0]", "[0, 1, 0]"), 0, "polygons[0].normal points away"),
        ("run", STANCE.to_owned(), 2, "looks like a stance"),
        ("region", SCENE.to_owned(), 2, "looks like a scene"),
        ("run --out slip.toml", SCENE.to_owned(), 2, "takes a folder"),
        ("run", SCENE.replace("min_margin = 0.04", "min_margin = 4"), 2, "min_margin"),
        ("run", SCENE.replace("load = \"right\"", "load = \"rigth\""), 2, "`right`"),
    ];
    for (command, text, code, cause) in slips {
        let output = handhold(folder_with("slip.toml", text).path(), &format!("{command} slip.toml --json"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(code) && message.contains(cause), "{cause}: {message}");
        assert!(code == 0 || (message.contains("slip.toml") && output.stdout.is_empty()), "{message}");
    }
}

#[test]
fn a_loss_of_balance_leads_the_summary() {
    let light = include_str!("../../scene/scenes/g1-wall.toml");
    let [light, heavy] = [light.into(), light.replace("[object]", "[object]\nmass = 12")].map(|scene: String| {
        let folder = folder_with("scene.toml", format!("settings.period = 0.004\n{scene}"));
        String::from_utf8(handhold(folder.path(), "run scene.toml").stdout).unwrap()
    });
    assert!(heavy.lines().nth(1).unwrap().starts_with("Balance  LOST"), "{heavy}");
    assert_eq!(["Gain", "succeeded"].map(|word| [light.contains(word), heavy.contains(word)]), [[true, false]; 2]);
}

#[test]
fn a_generated_scene_is_the_same_for_its_seed_and_an_assisted_run_of_it_replays_exactly() {
    let folder = tempfile::tempdir().unwrap();
    assert!(handhold(folder.path(), "generate --seed 6 --count 2 --out scenes").status.success());
    let written = ["front-6", "corner-7"]
        .map(|name| std::fs::read(folder.path().join(format!("scenes/g1-{name}.toml"))).unwrap());
    assert!(handhold(folder.path(), "generate --seed 7").stdout == written[1] && written[0] != written[1]);
    let run = json(folder.path(), "run scenes/g1-corner-7.toml --assist full --retarget none --out out");
    assert!(run["assist"] == "full" && run["grasp"]["success"] == true, "{run}");
    let replay = String::from_utf8(handhold(folder.path(), "replay out/recording.mcap").stdout).unwrap();
    assert!(replay.contains("assist full") && replay.contains("identical"), "{replay}");
}

#[test]
fn a_scene_waits_for_its_walk_unless_it_has_a_duration() {
    let scene = "robot = 'g1'\nsettings.period = 0.004\noperator = [{ time = 0.1, walk = { position = [0.3, 0] } }]\n";
    let [open, cut] = ["", "duration = 1"]
        .map(|more| json(folder_with("scene.toml", format!("{scene}{more}")).path(), "run scene.toml"));
    let (steps, number) = (open["steps"].as_array().unwrap(), |value: &Value| value.as_f64().unwrap());
    assert!(steps.len() >= 3 && steps.iter().all(|step| step["landed"] == true), "{steps:?}");
    let last = steps.last().unwrap();
    let spare = number(&open["duration"]) - number(&last["time"]) - number(&last["duration"]);
    assert!((0.4..3.0).contains(&spare) && cut["duration"] == 1.0, "{spare}");
}
