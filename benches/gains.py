"""Measures what retargeting and assistance gain on generated scenes, and draws the postures at the grasp.

Usage: python benches/gains.py HANDHOLD [FOLDER [SHEET.png]]

With no FOLDER of scenes it draws twelve near and six far ones for each built-in robot. A sheet needs matplotlib.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean
from typing import Any

import tomllib

Json = dict[str, Any]

LEANING = [5 + step / 2 for step in range(13)]  # s
LATE = 16.0  # s: when the hand closes, where the robot is left to lean by itself
PERIOD = 0.005  # s: coarser than the default, which gives much the same figures in a fifth of the time
NEAR_STOP = 0.04  # rad


def handhold(*words: str) -> str:
    return subprocess.run([sys.argv[1], *words], capture_output=True, text=True, check=True).stdout


def run(scene: Json, *options: str) -> Json:
    """The summary, with the mean margin through the lean and the snapshot at the grasp."""
    closing = next(key["time"] for key in scene["operator"] if "close" in key)
    times = sorted({*LEANING, closing})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scene.json")
        path.write_text(json.dumps(scene | {"duration": times[-1] + 0.01, "settings": {"period": PERIOD}}))
        summary = json.loads(handhold("run", str(path), "--json", *(f"--snapshot={time}" for time in times), *options))
    at = dict(zip(times, summary["snapshots"], strict=True))
    return summary | {"leaning": mean(at[time]["margin"] or 0 for time in LEANING), "at_grasp": at[closing]}


def hands_only(scene: Json, braces: bool) -> Json:
    """The same job by an operator who never leans, and perhaps never braces."""
    side = next(key["close"] for key in scene["operator"] if "close" in key)
    hand = f"{side}_hand"
    target = next(key[hand] for key in scene["operator"] if isinstance(key.get(hand), dict))
    bracing = [key for key in scene["operator"] if braces and key["time"] < 4]
    reaching = [{"time": 4, hand: "home"}, {"time": 7, hand: target}, {"time": LATE, "close": side}]
    return scene | {"operator": bracing + reaching}


def on_stops(scene: Json, summary: Json) -> set[str]:
    joints, at = (
        json.loads(handhold("info", scene["robot"], "--json"))["joints"],
        summary["at_grasp"]["stance"]["joints"],
    )
    room = {j["name"]: min(at.get(j["name"], 0) - j["lower"], j["upper"] - at.get(j["name"], 0)) for j in joints}
    return {name for name in room if room[name] < NEAR_STOP}


def report(name: str, scenes: list[Json], runs: list[Json], plain: list[Json], gains: list[float]) -> None:
    loss = max(a["grasp"]["position_error"] - b["grasp"]["position_error"] for a, b in zip(runs, plain, strict=True))
    stops = sum(bool(on_stops(s, a) - on_stops(s, b)) for s, a, b in zip(scenes, runs, plain, strict=True))
    print(f"{name:20} mean {mean(gains) - 1:+.0%}, worst {min(gains) - 1:+.0%}", end="; ")
    print(f"grasp at most {1000 * loss:.1f} mm worse; a joint newly on a stop in {stops} of {len(scenes)}", flush=True)


def measure(paths: list[Path], sheet: str | None) -> None:
    scenes = {path.stem: tomllib.loads(path.read_text()) for path in paths}
    names = [name for name in scenes if not name.endswith("-far")]
    near, far = [scenes[name] for name in names], [scenes[name] for name in scenes if name not in names]
    plain = [run(scene, "--retarget=none") for scene in near]
    for law in ("maximin", "paper"):
        runs = [run(scene, f"--law={law}") for scene in near]
        report(law, near, runs, plain, [a["leaning"] / b["leaning"] for a, b in zip(runs, plain, strict=True)])
        if sheet and law == "maximin":
            import postures

            postures.draw(sheet, list(zip(names, near, plain, runs, strict=True)))
    runs = [run(hands_only(scene, braces=True), "--assist=com") for scene in near]
    gains = [a["at_grasp"]["margin"] / b["at_grasp"]["margin"] for a, b in zip(runs, plain, strict=True)]
    report("--assist com", near, runs, plain, gains)
    runs = [run(hands_only(scene, braces=False), "--assist=full") for scene in far]
    margins = [100 * a["at_grasp"]["margin"] for a in runs if a["grasp"]["position_error"] < 0.02]
    if margins:
        print(f"{'--assist full':20} {len(margins)} of {len(far)} reached", end="; ")
        print(f"margin at the grasp: mean {mean(margins):.1f} cm, worst {min(margins):.1f} cm")


def main(folder: str | None = None, sheet: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as drawn:
        for robot, seed in () if folder else (("g1", "101"), ("talos", "201")):
            handhold("generate", robot, "--seed", seed, "--count=12", "--out", drawn)
            handhold("generate", robot, "--seed", seed, "--count=6", "--far", "--out", drawn)
        measure(sorted(Path(folder or drawn).glob("*.toml")), sheet)


if __name__ == "__main__":
    main(*sys.argv[2:]) if len(sys.argv) > 1 else sys.exit(__doc__)
