"""Exports recordings, and reads the data set back with pyarrow, pandas and FFmpeg, as LeRobot does.

The expected values come from the recordings themselves, read with PyPI's mcap. One is rewritten by that package, in
zstd chunks and with a camera whose pictures tell their own time.

pip install av mcap pandas pillow pyarrow
python checks/export.py target/release/handhold [--keep DIR]
"""

import argparse
import base64
import io
import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import av
import numpy as np
import pandas as pd  # type: ignore[import-untyped, unused-ignore]
import pyarrow.parquet as pq
from mcap.reader import make_reader
from mcap.writer import Writer
from PIL import Image

FPS, CAMERA_PERIOD, SIZE = 30, 0.1, (64, 48)
TASK = 'brace, then grasp the "café" mug'
VIDEO = "observation.images.head"


def messages(path: Path) -> list[tuple[str, int, bytes]]:
    with path.open("rb") as file:
        return [(c.topic, m.log_time, m.data) for _, c, m in make_reader(file).iter_messages(log_time_order=False)]


def with_camera(source: Path, target: Path) -> None:
    """The red of each picture is its number."""
    with target.open("wb") as file:
        writer, channels, pictures = Writer(file), dict[str, int](), 0
        writer.start()
        for topic, time, data in messages(source):
            batch = [(topic, time, data)]
            if topic == "/handhold/state" and time >= (due := round((pictures + 1) * CAMERA_PERIOD * 1e9)):
                pictures += 1
                Image.new("RGB", SIZE, (pictures, 200, 30)).save(jpeg := io.BytesIO(), "JPEG", quality=100)
                picture = {"format": "jpeg", "data": base64.b64encode(jpeg.getvalue()).decode()}
                batch.append(("/camera", due, json.dumps(picture).encode()))
            for name, stamp, content in batch:
                channels[name] = channels.get(name) or writer.register_channel(name, "json", 0)
                writer.add_message(channels[name], stamp, content, stamp)
        writer.finish()


def check_episode(rows: Any, recording: Path, names: list[str]) -> None:
    found = [(time / 1e9, json.loads(data)) for topic, time, data in messages(recording) if topic == "/handhold/state"]
    times, states = np.array([time for time, _ in found]), [state for _, state in found]
    at = times[0] + np.arange(len(rows)) / FPS
    assert at[-1] + 1 / FPS <= times[-1] + 1e-9 < at[-1] + 2 / FPS
    assert np.allclose(rows["timestamp"], at - times[0], atol=1e-5)
    assert list(rows["frame_index"]) == list(range(len(rows)))

    def assert_follows(column: Any, values: list[float], delay: float = 0) -> None:
        assert np.ptp(column) > 0 or np.ptp(values) < 1e-6
        assert np.allclose(column, np.interp(at + delay, times, values), atol=1e-6)

    state, action = np.stack(rows["observation.state"]), np.stack(rows["action"])
    for index, name in enumerate(names[:-2]):
        assert_follows(state[:, index], [s.get("simulated", s["desired"])["joints"][name] for s in states])
        assert_follows(action[:, index], [s["desired"]["joints"][name] for s in states], 1 / FPS)
    assert_follows(rows["margin"], [s["margin"] for s in states])
    for index, side in enumerate(("left", "right")):
        assert_follows(np.stack(rows["contacts"])[:, 2 + index], [s["hands"][side]["load"] for s in states])
    assert np.stack(rows["contacts"])[:, 2:].max() == 1 and set(action[:, -2:].flat) == {0, 1}


def check_video(root: Path, info: Any, episode: Any, start: float) -> None:
    place = {key: episode[f"videos/{VIDEO}/{key}"] for key in ("chunk_index", "file_index")}
    with av.open(str(root / info["video_path"].format(video_key=VIDEO, **place))) as movie:
        frames = [(frame.time, frame.to_ndarray(format="rgb24")) for frame in movie.decode(video=0)]
    assert len(frames) == episode["length"] == round(FPS * episode[f"videos/{VIDEO}/to_timestamp"])
    for index, (time, pixels) in enumerate(frames):
        assert abs(time - index / FPS) < 1e-6 and list(pixels.shape) == info["features"][VIDEO]["shape"]
        assert abs(int(pixels[0, 0, 0]) - max(1, int((start + time) / CAMERA_PERIOD + 1e-6))) <= 3


def check(root: Path, recordings: list[Path], tasks: list[str]) -> None:
    info, stats = (json.loads((root / "meta" / name).read_text()) for name in ("info.json", "stats.json"))
    table = pq.read_table(root / info["data_path"].format(chunk_index=0, file_index=0))
    data, episodes = table.to_pandas(), pd.read_parquet(root / "meta/episodes/chunk-000/file-000.parquet")
    assert list(data["index"]) == list(range(info["total_frames"])) and len(episodes) == info["total_episodes"]
    assert set(table.column_names) == set(info["features"]) - {VIDEO} and set(stats) == set(info["features"])
    for name in table.column_names:
        values, feature = np.stack(data[name].to_numpy()).reshape(len(data), -1), info["features"][name]
        assert ([values.shape[1]], str(values.dtype)) == (feature["shape"], feature["dtype"]), name
        values = values.astype(float)
        expected = {"mean": values.mean(0), "std": values.std(0), "min": values.min(0), "max": values.max(0)}
        expected |= {f"q{percent:02}": np.percentile(values, percent, axis=0) for percent in (1, 10, 50, 90, 99)}
        assert all(np.allclose(stats[name][key], value, atol=1e-9) for key, value in expected.items()), name
    for (_, episode), recording, task in zip(episodes.iterrows(), recordings, tasks, strict=True):
        rows = data[episode["dataset_from_index"] : episode["dataset_to_index"]]
        assert set(rows["episode_index"]) == {episode["episode_index"]} and list(episode["tasks"]) == [task]
        assert pd.read_parquet(root / "meta/tasks.parquet").iloc[rows["task_index"].iloc[-1]].name == task
        check_episode(rows, recording, info["features"]["action"]["names"])
        if VIDEO in info["features"]:
            check_video(root, info, episode, 0.02)
            assert np.allclose(np.reshape(stats[VIDEO]["mean"], 3)[1:] * 255, [200, 30], atol=3)
    print(f"{root.name}: {info['total_episodes']} episodes and {info['total_frames']} frames are as recorded")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--keep", type=Path, help="a new folder for the recordings and the data sets")
    args = parser.parse_args()

    def handhold(*words: str | Path) -> Any:
        return json.loads(subprocess.check_output([args.binary, *words, "--json"]))

    with tempfile.TemporaryDirectory() as scratch:
        folder, scenes = args.keep or Path(scratch), ["g1-wall", "g1-behind"]
        plain, filmed = ([folder / scene / name for scene in scenes] for name in ("recording.mcap", "filmed.mcap"))
        for scene, source, target, more in zip(scenes, plain, filmed, ([], ["--physics"]), strict=True):
            handhold("run", scene, "--out", source.parent, *more)
            with_camera(source, target)
        assert handhold("replay", filmed[0])["identical"], "a recording in zstd chunks replays differently"
        handhold("export", *plain, "--format", "lerobot", "--out", folder / "plain")
        check(folder / "plain", plain, scenes)
        handhold("export", *filmed, "--format", "lerobot", "--out", folder / "filmed", "--task", TASK)
        check(folder / "filmed", filmed, [TASK] * 2)
        assert (folder / "filmed/videos").is_dir()


if __name__ == "__main__":
    main()
