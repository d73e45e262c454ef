//! Tracks and exports. `checks/export.py` reads an export's tables and video with other libraries.

use crate::{TICKS, play, record};
use handhold_record::{Export, ExportError, Track};
use std::path::{Path, PathBuf};

const EXPORT: Export = Export { fps: 25, task: None, video: true };

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    entries
}

#[test]
fn a_track_holds_the_state_of_every_twentieth_tick() {
    let folder = tempfile::tempdir().unwrap();
    let recorded = record(&folder.path().join("a.mcap"));
    let track = Track::read(&folder.path().join("a.mcap")).unwrap();
    assert_eq!(track.samples.len(), TICKS / 20);
    for (sample, configuration) in track.samples.iter().zip(recorded.iter().skip(19).step_by(20)) {
        assert_eq!((&sample.joints, sample.base), (&configuration.joints, configuration.base));
    }
    let first_version = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/recording-1.mcap");
    assert_eq!(Track::read(&first_version).unwrap().samples.len(), 50);
}

#[test]
fn an_export_is_whole_or_absent_and_replaces_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let [good, bad, out] = ["a.mcap", "b.mcap", "set"].map(|name| folder.path().join(name));
    record(&good);
    std::fs::write(&bad, "not a recording").unwrap();
    let (before, twice) = (entries(folder.path()), [good.clone(), good.clone()]);
    assert!(matches!(EXPORT.write(&[good, bad], &out, &|| false), Err(ExportError::BadInput(_))));
    assert!(matches!(EXPORT.write(&twice, &out, &|| true), Err(ExportError::Stopped)));
    assert_eq!(entries(folder.path()), before);

    let exported = EXPORT.write(&twice, &out, &|| out.exists()).unwrap();
    assert_eq!((exported.episodes, exported.frames, exported.video), (2, 48, false));
    let info = std::fs::read(out.join("meta/info.json")).unwrap();
    assert!(matches!(EXPORT.write(&twice[..1], &out, &|| false), Err(ExportError::BadInput(_))));
    assert!(std::fs::read(out.join("meta/info.json")).unwrap() == info && entries(folder.path()).len() == 3);
}

#[test]
fn what_has_no_states_to_compare_is_not_called_identical() {
    let folder = tempfile::tempdir().unwrap();
    let (whole, part) = (folder.path().join("a.mcap"), folder.path().join("b.mcap"));
    record(&whole);
    let bytes = std::fs::read(&whole).unwrap();
    for (last, is_identical) in [(0, false), (500_000_000, false), (u64::MAX, true)] {
        let mut writer = mcap::Writer::new(std::fs::File::create(&part).unwrap()).unwrap();
        for message in mcap::MessageStream::new(&bytes).unwrap().map(Result::unwrap) {
            if message.log_time <= last || !["/handhold/state", "/handhold/end"].contains(&&*message.channel.topic) {
                writer.write(&message).unwrap();
            }
        }
        writer.finish().unwrap();
        let (replay, session, _) = play(&part, usize::MAX).unwrap();
        assert_eq!((replay.is_identical(session.ticks), Track::read(&part).is_ok()), (is_identical, last > 0));
    }
}
