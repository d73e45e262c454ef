"""From the gantry to a brace and a grasp, and the fingers of each kind of hand."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
import tomllib
from stand_in import BINARY, FULL, timing, trial

WALL = (Path(__file__).parents[2] / "crates/scene/scenes/g1-wall.toml").read_text()
RUNS, NEEDED = (10, 9) if FULL else (1, 1)
# A grasp is within this distance, in metres, and this angle. A brace presses with at least this force, in newtons.
NEAR, ALIGNED_DEG, BRACED = 0.05, 20, 10
CLOSES = 'robot = "g1"\nduration = 0.8\n[[operator]]\ntime = 0.05\nclose = "left"\n'


def braces_and_grasps(folder: Path, seed: int) -> bool:
    """As the stand-in sees it. The short form ends at the grasp."""
    goal = tomllib.loads(WALL)["object"]
    with trial(folder, "--out", folder, scene=WALL, seed=seed, hands="dex3", reliable=seed % 2 == 1) as robot:
        body, hands = robot.body, robot.hands
        assert hands
        robot.start()
        robot.begin()

        def is_over() -> bool:
            return robot.has_said("scene has ended") or robot.has_said("tilted") or robot.commands[-1].damps

        robot.until(lambda: hands.is_closing("left") or is_over())
        (tip, direction), push = body.hand("left"), body.push("right")
        robot.until(lambda: not FULL or is_over())
        stood, commands = not (body.fell or robot.commands[-1].damps or robot.has_said("tilted")), robot.commands[:]
        robot.press("B")
        robot.end()
    miss = np.linalg.norm(tip - goal["position"])
    angle = np.degrees(np.arccos(direction @ goal["approach"] / np.linalg.norm(goal["approach"])))
    (rate, period, latency), link = timing(commands), robot.summary()["link"]
    own = {key: link[key] for key in ("period_us", "latency_us", "longest_gap_ms")}
    print(f"\nseed {seed}: stood {stood}, braced with {push:.0f} N, grasped {miss * 100:.1f} cm and {angle:.0f}° off")
    print(f"{rate:.1f} Hz, p99 of the period {period:.2f} ms and from state to command {latency:.2f} ms; its own {own}")
    print(
        f"{robot.said().count('went stale')} holds; the stand-in paused for {robot.longest_pause * 1e3:.0f} ms at most"
    )
    if not stood:
        print(robot.said())
    return bool(stood and push > BRACED and miss < NEAR and angle < ALIGNED_DEG)


def test_it_arms_braces_and_grasps_and_the_recording_replays(tmp_path: Path) -> None:
    folders = [tmp_path / str(seed) for seed in range(1, RUNS + 1)]
    for folder in folders:
        folder.mkdir()
    assert sum(braces_and_grasps(folder, int(folder.name)) for folder in folders) >= NEEDED
    replay = subprocess.run(
        [BINARY, "replay", folders[0] / "recording.mcap", "--json"], capture_output=True, check=True
    )
    summary = json.loads(replay.stdout)
    assert summary["identical"] and {"not_started", "ramping", "not_begun"} < {s["code"] for s in summary["statuses"]}
    assert (folders[0] / "report.html").exists() and (folders[0] / "trajectory.csv").stat().st_size > 1e6


@pytest.mark.parametrize(("kind", "lead"), [("dex3", 0.4), ("dex1", 0.18), ("inspire-dfx", 0.1), ("inspire-ftp", 100)])
def test_a_hand_closes_with_a_capped_squeeze_and_lets_go_in_damping(kind: str, lead: float, tmp_path: Path) -> None:
    with trial(tmp_path, scene=CLOSES, hands=kind) as robot:
        hands = robot.hands
        assert hands
        robot.start()
        robot.begin()
        squeezing = {"dex3": slice(1, 7), "dex1": slice(1)}.get(kind, slice(5))
        robot.until(lambda: (hands.positions == hands.blocked)[0, squeezing].all())
        robot.await_words("The scene has ended")
        robot.until(lambda: np.allclose(np.abs(hands.targets - hands.positions)[0, squeezing], lead, rtol=1e-4))
        robot.run(0.1)
        assert np.abs(hands.targets - hands.positions).max() < lead * 1.001 and not hands.is_closing("right")
        assert not robot.commands[-1].damps
        if kind == "dex3":
            assert [motor.mode for motor in hands.last["left"].motor_cmd] == list(range(0x10, 0x17))
        robot.press("B")
        assert robot.end(None) == 0
    assert np.allclose(hands.targets, hands.positions)
