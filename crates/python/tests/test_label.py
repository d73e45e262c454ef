"""Batch labelling."""

import _thread
import signal
import threading
from dataclasses import replace
from typing import Any

import brace
import numpy as np
import pytest
from dask_labels import trajectory

import handhold as hh


@pytest.fixture
def contacts(g1: hh.Robot) -> list[hh.Contact]:
    return [*g1.foot_contacts(), g1.hand_contact("right", brace.WALL_NORMAL)]


@pytest.fixture
def frames(states: list[hh.State]) -> dict[str, Any]:
    return trajectory(states[::20])


def test_labels_match_single_stances(g1: hh.Robot, contacts: list[hh.Contact], frames: dict[str, Any]) -> None:
    random = np.random.default_rng(0)
    normals = np.array([each.normal for each in contacts]) + random.normal(scale=0.1, size=(*frames["active"].shape, 3))
    frames["active"][7] = False
    loads = [hh.Load("left_wrist_yaw_link", (0, 0, 0), (0, 0, -10))]
    labels = hh.label(g1, contacts, normals=normals, loads=loads, cone_edges=6, threads=3, **frames)
    assert labels.margin[7] == -np.inf
    for frame, active in enumerate(frames.pop("active")):
        touching = [replace(contacts[index], normal=normals[frame, index]) for index in np.flatnonzero(active)]
        configuration = hh.Configuration(**{key: rows[frame] for key, rows in frames.items()})
        analysis = hh.analyze(g1, hh.Stance(configuration, touching, loads=loads, cone_edges=6))
        assert labels.margin[frame] == pytest.approx(analysis.region.margin or -np.inf, abs=1e-12)
        assert labels.area[frame] == pytest.approx(analysis.region.area, abs=1e-12)
        assert labels.com[frame].tolist() == analysis.com.tolist()


def test_layout_and_threads_change_nothing(g1: hh.Robot, contacts: list[hh.Contact], frames: dict[str, Any]) -> None:
    expected = hh.label(g1, contacts, threads=1, **frames).margin
    frames.update(joints=np.asfortranarray(frames["joints"]), position=frames["position"].tolist())
    assert hh.label(g1, contacts, **frames).margin.tolist() == expected.tolist()
    none: dict[str, Any] = {key: np.asarray(rows)[:0] for key, rows in frames.items()}
    assert hh.label(g1, contacts, **none).com.shape == (0, 3)


def test_errors_name_the_array_or_the_frame(g1: hh.Robot, contacts: list[hh.Contact], frames: dict[str, Any]) -> None:
    with pytest.raises(hh.InputError, match=r"active: expected the shape \[400, 8\], not \[400, 9\]"):
        hh.label(g1, contacts[:8], **frames)
    with pytest.raises(hh.InputError, match="threads"):
        hh.label(g1, contacts, threads=0, **frames)
    frames["joints"][[130, 300], 3] = np.nan
    with pytest.raises(hh.InputError, match="frame 130.*left_knee_joint"):
        hh.label(g1, contacts, threads=4, **frames)


def test_python_runs_meanwhile_and_can_interrupt(
    g1: hh.Robot, contacts: list[hh.Contact], frames: dict[str, Any]
) -> None:
    # Were the GIL kept or the interrupt ignored, the call would go on for minutes and end at the bad last frame.
    many: dict[str, Any] = {key: np.repeat(rows, 250, axis=0) for key, rows in frames.items()}
    many["joints"][-1] = np.nan
    # A shell's background job starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt) as caught:
        threading.Timer(0.1, _thread.interrupt_main).start()
        hh.label(g1, contacts, cone_edges=64, threads=2, **many)
    assert caught.value.__context__ is None
