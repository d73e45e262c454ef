"""Times Handhold's plane extraction against Open3D's `segment_plane`, on one core and in one run.

    python benches/planes_peer.py [CLOUD...]

Needs Linux, NumPy and Open3D. A simulated 640 x 480 frame is always measured. Open3D is asked only for the large planes that
Handhold found, stops as soon as it has them, and is credited with the quickest of several settings that finds them
all. Neither side is timed for reading the file, and Open3D is not timed for removing points between planes.
"""

import argparse
import importlib
import itertools
import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

# Open3D sizes its thread pool on loading, so the process is held to one core first.
os.environ["OMP_NUM_THREADS"] = "1"
CORES = os.sched_getaffinity(0)
os.sched_setaffinity(0, {min(CORES)})
open3d = importlib.import_module("open3d")

ROOT = Path(__file__).resolve().parent.parent
# A plane is large if it has this share of the cloud's readings.
LARGE = 0.03
# Two planes are the same within this angle, and this distance at the centre of Handhold's per metre of its range.
SAME_DEGREES = 5.0
SAME_METRES = 0.02
THRESHOLDS = (0.01, 0.02, 0.05, 0.1)
ITERATIONS = (100, 1000)  # Open3D's default, and its tutorial's.
SEEDS = 3


@dataclass(frozen=True)
class Plane:
    normal: list[float]
    center: list[float]

    def matches(self, model: Any) -> bool:
        """Whether Open3D's `(a, b, c, d)` is this plane."""
        parallel = abs(np.dot(model[:3], self.normal)) > np.cos(np.radians(SAME_DEGREES))
        gap = abs(np.dot(model[:3], self.center) + model[3])
        return bool(parallel and gap < SAME_METRES * max(1.0, float(np.linalg.norm(self.center))))


@dataclass(frozen=True)
class Attempt:
    missed: int
    milliseconds: float


def build() -> str:
    """Builds the example that times Handhold, and returns its path."""
    command = "cargo build --release -p handhold-planes --example measure --message-format=json-render-diagnostics"
    os.sched_setaffinity(0, CORES)
    lines = subprocess.run(command.split(), cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout.splitlines()
    os.sched_setaffinity(0, {min(CORES)})
    return str(next(path for line in lines if (path := json.loads(line).get("executable"))))


def segment(cloud: Any, wanted: list[Plane], threshold: float, iterations: int, seed: int) -> Attempt:
    """Takes planes out of `cloud` until it has all that are wanted, or twice as many as that."""
    open3d.utility.random.seed(seed)
    seconds = 0.0
    for _ in range(2 * len(wanted)):
        if not wanted or len(cloud.points) < 3:
            break
        start = time.process_time()
        model, inliers = cloud.segment_plane(threshold, 3, iterations)
        seconds += time.process_time() - start
        wanted = [plane for plane in wanted if not plane.matches(model)]
        cloud = cloud.select_by_index(inliers, invert=True)
    return Attempt(len(wanted), 1e3 * seconds)


def compare(path: Path, ours: dict[str, Any]) -> None:
    cloud = open3d.io.read_point_cloud(str(path), remove_nan_points=True, remove_infinite_points=True)
    large = [plane for plane in ours["planes"] if plane["points"] >= LARGE * len(cloud.points)]
    wanted = [Plane(plane["normal"], plane["center"]) for plane in large]
    print(f"{path.name}: {len(cloud.points)} readings")
    print(f"  Handhold {ours['extract_ms']:7.1f} ms  {len(ours['planes'])} planes, {len(wanted)} of them large")
    if not wanted:
        return
    results: list[tuple[int, float, float, int]] = []
    for iterations, threshold in itertools.product(ITERATIONS, THRESHOLDS):
        if any(missed == 0 and fewer < iterations for missed, _, _, fewer in results):
            break
        attempts = [segment(cloud, wanted, threshold, iterations, seed) for seed in range(SEEDS)]
        attempts.sort(key=lambda attempt: (attempt.missed, attempt.milliseconds))
        typical = attempts[SEEDS // 2]
        results.append((typical.missed, typical.milliseconds, threshold, iterations))
    missed, milliseconds, threshold, iterations = min(results)
    found = f"{len(wanted) - missed} of the {len(wanted)}, at {threshold} m and {iterations} iterations"
    print(f"  Open3D   {milliseconds:7.1f} ms  {found}")
    ratio = "   none, as the planes differ" if missed else f"{milliseconds / ours['extract_ms']:7.1f}"
    print(f"  ratio    {ratio}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clouds", nargs="*", type=Path, help="PCD or PLY files")
    clouds = parser.parse_args().clouds
    program = build()

    def measure(*arguments: str | Path) -> Any:
        return json.loads(subprocess.run([program, *arguments], check=True, stdout=subprocess.PIPE).stdout)

    print(f"Open3D {open3d.__version__}")
    with tempfile.TemporaryDirectory() as folder:
        frame = Path(folder) / "simulated.pcd"
        compare(frame, measure("--simulate", frame))
    for path in clouds:
        compare(path, measure(path))


if __name__ == "__main__":
    main()
