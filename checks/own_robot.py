"""Drafts a profile with `handhold init` alone for several humanoids, and requires each to complete the wall scene.

pip install example-robot-data
python checks/own_robot.py target/release/handhold [MORE.urdf...]
"""

import importlib.metadata
import json
import subprocess
import sys
import tempfile
from pathlib import Path

HUMANOIDS = ("g1_29dof_rev_1_0.urdf", "human.urdf", "romeo_small.urdf", "talos_reduced.urdf")


def completes(binary: str, urdf: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        profile = Path(folder, "robot.toml")
        subprocess.run([binary, "init", urdf, "--out", profile], capture_output=True, check=True)
        ran = subprocess.run([binary, "run", "wall", "--robot", profile, "--json"], capture_output=True, check=True)
    run = json.loads(ran.stdout)
    refusals = [status["message"] for status in run["statuses"] if status["code"] == "refused"]
    print(Path(urdf).name, run["grasp"], f"least margin {run['overall_min_margin']:.3f}", *refusals)
    return bool(
        run["grasp"]["success"] and run["braced_time"] > 7 and run["overall_min_margin"] > 0.038 and not refusals
    )


def main(binary: str, *more: str) -> int:
    files = {file.name: str(file.locate()) for file in importlib.metadata.files("example-robot-data") or []}
    outcomes = [completes(binary, urdf) for urdf in [*(files[name] for name in HUMANOIDS), *more]]
    return int(not all(outcomes))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
