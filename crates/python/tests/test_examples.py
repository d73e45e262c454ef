"""The examples, and the snippets of the manual."""

import re
import sys
from pathlib import Path

import dask_labels
import mujoco_loop
import numpy as np
import pink
import pink_margin_task
import plot_region
import pytest
import stdio_driver
from scipy.spatial.transform import Rotation

import handhold as hh


def test_the_manual_runs(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    manual = (Path(__file__).parents[3] / "docs" / "python.md").read_text(encoding="utf-8")
    snippets = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    assert snippets
    monkeypatch.chdir(tmp_path)
    exec("\n".join(snippets), {})
    assert [name for name in hh.__all__ if name[0] != "_" and name not in manual] == []


def test_plot_region(tmp_path: Path) -> None:
    friction, torque, feet = plot_region.main(str(tmp_path / "region.png")).values()
    assert friction.area > torque.area > feet.area
    assert (tmp_path / "region.png").read_bytes().startswith(b"\x89PNG")


def test_mujoco_loop() -> None:
    error, force, margin = mujoco_loop.main()
    assert error < 0.03 and force > 20 and margin is not None and margin > 0.02


@pytest.mark.skipif(sys.platform == "win32", reason="the command is a shell script")
def test_stdio_driver(g1: hh.Robot, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    command, scene = tmp_path / "handhold", tmp_path / "raise.toml"
    command.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m handhold "$@"\n')
    command.chmod(0o755)
    monkeypatch.setenv("HANDHOLD", str(command))
    scene.write_text("""robot = "g1"
        duration = 2.5
        operator = [{ time = 1.0, left_hand = { position = [0.3, 0.2, 1.0], direction = [1, 0, 0] } }]""")
    end = g1.standing()
    end.joints = np.array(stdio_driver.drive(str(scene)).positions)
    hand = g1.hand_contact("left", (0, 0, 1))
    link = g1.link_pose(end, hand.link)
    tip = link.position + Rotation.from_quat(link.quaternion_xyzw).apply(np.asarray(hand.point))
    assert tip == pytest.approx([0.3, 0.2, 1.0], abs=0.05)


def test_pink_raises_the_margin() -> None:
    before, after, drift = pink_margin_task.main()
    assert after > before + 0.01 and drift < 1e-3


def test_the_pink_jacobian_matches_finite_differences() -> None:
    configuration, task = pink_margin_task.start()
    nudge, direction = np.random.default_rng(0).normal(size=(2, configuration.model.nv))
    # With both soles exactly level the margin has a kink, so step off that.
    configuration.integrate_inplace(nudge, 0.01)
    ahead, behind = (
        pink.Configuration(configuration.model, configuration.data, configuration.integrate(direction, step))
        for step in (1e-7, -1e-7)
    )
    rate = (task.compute_error(ahead) - task.compute_error(behind)) / 2e-7
    assert task.compute_jacobian(configuration) @ direction == pytest.approx(rate, rel=1e-4)


def test_dask_labels(states: list[hh.State]) -> None:
    labels = dask_labels.main()
    assert labels["both"].margin[500:] == pytest.approx([state.margin for state in states[5000::10]], abs=1e-6)
    assert labels["both"].margin[-1] > labels["none"].margin[-1]
