"""Measures what a tick from Python costs over one from Rust, and how fast `label` is.

Usage: python benches/python_speed.py, with the package installed. Each time is the least of many short batches.
"""

import os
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

RUNS, BATCH = 1000, 32


def seconds(
    work: Callable[[], object],
) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def tick_overhead(robot: hh.Robot) -> None:
    """Restoring a `Teleop` replays its inputs in a Rust loop, which gives the same ticks in the same binary."""

    def restorer(teleop: hh.Teleop) -> Callable[[], hh.Teleop]:
        reduced: Any = teleop.__reduce__()
        return partial(reduced[0], *reduced[1])

    def from_python(teleop: hh.Teleop) -> None:
        for arguments in script:
            teleop.tick(**arguments)

    def reading_joints(teleop: hh.Teleop) -> None:
        for arguments in script:
            _ = teleop.tick(**arguments).configuration.joints

    teleop = hh.Teleop(robot, surfaces=[brace.WALL])
    fresh, script = restorer(teleop), list(brace.script(teleop))[:BATCH]
    from_python(teleop)
    played = restorer(teleop)
    times = [
        [seconds(work) for work in (fresh, played, partial(from_python, fresh()), partial(reading_joints, fresh()))]
        for _ in range(RUNS)
    ]
    setup, rust, python, reading = 1e6 * np.min(times, axis=0) / BATCH
    rust -= setup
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

    count = 32 * BATCH
    alone = sum(least(start, start + BATCH, 1, RUNS // 20) for start in range(0, count, BATCH))
    print(f"label, one core         {count / alone:8,.0f} stances/s")
    print(f"label, {os.cpu_count()} cores          {count / least(0, count, None, RUNS // 20):8,.0f} stances/s")


if __name__ == "__main__":
    tick_overhead(hh.Robot("g1"))
    labelling(hh.Robot("g1"))
