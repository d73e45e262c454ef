"""Measures what a tick from Python costs over one from Rust, and how fast `label` is.

Usage: python benches/python_speed.py, with the package installed. Each time is the least of many short batches.
"""

import os
import pickle
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import handhold as hh

sys.path.insert(0, str(Path(__file__).parents[1] / "examples" / "python"))
import brace  # noqa: E402

RUNS, BATCH = 300, 256


def seconds(
    work: Callable[[], object],
) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def tick_overhead(robot: hh.Robot) -> None:
    """Unpickling a `Teleop` replays its inputs in a Rust loop, which gives the same ticks in the same binary."""
    fresh = pickle.dumps(hh.Teleop(robot, surfaces=[brace.WALL]))
    script = list(brace.script(pickle.loads(fresh)))[:BATCH]

    def from_python() -> hh.Teleop:
        teleop: hh.Teleop = pickle.loads(fresh)
        for arguments in script:
            teleop.tick(**arguments)
        return teleop

    def reading_joints() -> None:
        teleop = pickle.loads(fresh)
        for arguments in script:
            _ = teleop.tick(**arguments).configuration.joints

    played = pickle.dumps(from_python())
    works = [lambda: pickle.loads(fresh), lambda: pickle.loads(played), from_python, reading_joints]
    setup, *best = np.min([[seconds(work) for work in works] for _ in range(RUNS)], axis=0)
    rust, python, reading = (1e6 * (each - setup) / len(script) for each in best)
    print(f"tick from Rust          {rust:6.2f} us")
    print(f"tick from Python        {python:6.2f} us  ({python - rust:+.2f})")
    print(f"  and read its joints   {reading:6.2f} us  ({reading - rust:+.2f})")


def labelling(robot: hh.Robot) -> None:
    """Braced frames with nine contacts, in random order. Each is solved from a cold start, kinematics included."""
    frames = [state.configuration for state in brace.play(robot) if state.right.phase == "loaded"]
    order = np.random.default_rng(0).permutation(len(frames))
    position, quaternion, joints = (
        np.array([getattr(frame, key) for frame in frames])[order] for key in ("position", "quaternion_xyzw", "joints")
    )
    contacts = [*robot.foot_contacts(), robot.hand_contact("right", brace.WALL_NORMAL)]

    def least(start: int, end: int, threads: int | None, runs: int) -> float:
        rows: dict[str, Any] = {
            "position": position[start:end],
            "quaternion_xyzw": quaternion[start:end],
            "joints": joints[start:end],
        }
        work = partial(hh.label, robot, contacts, threads=threads, **rows)
        return min(seconds(work) for _ in range(runs))

    count = 8 * BATCH
    alone = sum(least(start, start + BATCH, 1, RUNS // 8) for start in range(0, count, BATCH))
    print(f"label, one core         {count / alone:8,.0f} stances/s")
    print(f"label, {os.cpu_count()} cores          {count / least(0, count, None, RUNS // 8):8,.0f} stances/s")


if __name__ == "__main__":
    tick_overhead(hh.Robot("g1"))
    labelling(hh.Robot("g1"))
