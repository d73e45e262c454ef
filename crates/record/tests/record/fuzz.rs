//! Seeded damage. `HANDHOLD_FUZZ_ROUNDS` makes a longer run of it.

use super::{TICKS, play, record};
use fastrand::Rng;
use serde_json::{Value, json};
use std::path::Path;

fn rounds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("HANDHOLD_FUZZ_ROUNDS").map_or(usual, |rounds| rounds.parse().unwrap())
}

#[test]
fn damaged_bytes_are_never_played() {
    let folder = tempfile::tempdir().unwrap();
    let (whole, path) = (folder.path().join("whole.mcap"), folder.path().join("damaged.mcap"));
    let (recorded, whole, mut outcomes) = (record(&whole), std::fs::read(whole).unwrap(), [0; 2]);
    for seed in rounds(100) {
        let (mut random, mut bytes) = (Rng::with_seed(seed), whole.clone());
        let reach = if random.bool() { 8000 } else { bytes.len() - 8 };
        let place = random.usize(..reach);
        match seed % 4 {
            0 => bytes.truncate(place),
            1 => bytes[place] ^= 1 << random.u8(..8),
            2 => bytes[place..place + 8].fill(0xff),
            _ => drop(bytes.drain(place..place + 8)),
        }
        std::fs::write(&path, bytes).unwrap();
        match play(&path, usize::MAX) {
            Ok((replay, _, played)) => {
                assert!(recorded.starts_with(&played), "seed {seed}");
                assert!(played.len() == TICKS || replay.cut_off.is_some(), "seed {seed} ends early and says nothing");
                outcomes[0] += usize::from(!played.is_empty() && played.len() < TICKS);
            }
            Err(error) => outcomes[1] += usize::from(error.to_string().contains("damaged.mcap: ")),
        }
    }
    assert!(outcomes.iter().all(|&count| count > 10), "{outcomes:?}");
}

/// The JSON pointer of every value in a document.
fn pointers(value: &Value, at: String, found: &mut Vec<String>) {
    match value {
        // The robot's dozens of links would otherwise draw nearly all the damage.
        Value::Array(items) => {
            (0..items.len().min(5)).for_each(|index| pointers(&items[index], format!("{at}/{index}"), found))
        }
        Value::Object(fields) => fields.iter().for_each(|(key, field)| pointers(field, format!("{at}/{key}"), found)),
        _ => {}
    }
    found.push(at);
}

fn write(path: &Path, messages: &[mcap::Message]) {
    let mut writer = mcap::Writer::new(std::fs::File::create(path).unwrap()).unwrap();
    messages.iter().for_each(|message| writer.write(message).unwrap());
    writer.finish().unwrap();
}

#[test]
fn odd_values_in_a_sound_file_are_refused_or_leave_the_robot_finite() {
    let folder = tempfile::tempdir().unwrap();
    let (whole, path) = (folder.path().join("whole.mcap"), folder.path().join("odd.mcap"));
    record(&whole);
    let bytes = std::fs::read(whole).unwrap();
    let mut messages: Vec<_> = mcap::MessageStream::new(&bytes).unwrap().map(Result::unwrap).collect();
    messages.retain(|message| message.log_time <= 40_000_000 || message.channel.topic.ends_with("surfaces"));
    let odd = json!([null, 0, -1, 2, 1e-300, 1e9, -1e308, u64::MAX, true, "", "pelvis", "../x", [], [0, 0, 0], {}]);
    let mut outcomes = [0; 2];
    for seed in rounds(400) {
        let (mut random, mut messages) = (Rng::with_seed(seed), messages.clone());
        let last = messages.len() - 1;
        let mut surfaces: Value = serde_json::from_slice(&messages[last].data).unwrap();
        surfaces["tick"] = 41.into();
        messages[last].data = surfaces.to_string().into_bytes().into();
        let message = &mut messages[[0, 0, 1, last, random.usize(..last)][seed as usize % 5]];
        let (mut document, mut places) = (serde_json::from_slice(&message.data).unwrap(), Vec::new());
        pointers(&document, String::new(), &mut places);
        *document.pointer_mut(&random.choice(places).unwrap()).unwrap() = odd[random.usize(..15)].clone();
        message.data = document.to_string().into_bytes().into();
        write(&path, &messages);
        match play(&path, 60) {
            Ok((_, session, played)) => {
                assert!(played.iter().all(|one| one.is_sound(session.scene.robot.joints().len())), "seed {seed}");
                outcomes[0] += 1;
            }
            Err(error) => {
                assert!(error.to_string().contains("odd.mcap: "), "seed {seed}: {error}");
                outcomes[1] += 1;
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 40), "{outcomes:?}");
}
