"""Assistance and suggestions."""

import pickle

import brace
import numpy as np
import pytest

import handhold as hh

FAR = hh.HandInput(position=(0.9, 0.28, 0.9), direction=(1, 0.1, -0.1))


def test_a_suggestion_is_accepted_and_a_pickle_keeps_all_of_it(g1: hh.Robot) -> None:
    teleop = hh.Teleop(g1, surfaces=[brace.WALL], settings={"period": 0.01})
    for _ in range(500):
        teleop.tick(suggest=True, object=FAR)
    found = teleop.suggestions
    assert found.verdict == "needs_brace" and found.best is not None and found.needed is not None
    assert found.spots[found.best].reach > found.needed

    teleop.tick(suggest=True, object=FAR, accept=True, assist="com")
    for _ in range(500):
        state = teleop.tick()
    assert (state.right.phase, teleop.suggestions.spots) == ("loaded", [])
    assert state.com[0] > teleop.rest_com[0] + 0.1
    restored = pickle.loads(pickle.dumps(teleop))
    assert np.array_equal(restored.tick().configuration.joints, teleop.tick().configuration.joints)


def test_bad_assistance_names_its_cause(g1: hh.Robot) -> None:
    with pytest.raises(hh.InputError, match="assist"):
        hh.Teleop(g1).tick(assist="some")  # type: ignore[arg-type]
    with pytest.raises(hh.InputError, match="object.position"):
        hh.Teleop(g1).tick(object=hh.HandInput(position=(np.nan, 0, 0), direction=(1, 0, 0)))
