import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import handhold as hh


def test_a_recording_reads_into_arrays_that_agree_with_the_robot(tmp_path: Path) -> None:
    subprocess.run([sys.executable, "-m", "handhold", "run", "g1-wall", "--out", tmp_path], check=True)
    recording = hh.read_recording(tmp_path / "recording.mcap")
    assert (recording.name, recording.cut_off, recording.joints.shape) == ("g1-wall", False, (750, 29))
    assert np.allclose(recording.time, 0.02 * np.arange(1, 751))
    assert recording.contacts[400].tolist() == [1, 1, 0, 1] and recording.closed[450].tolist() == [True, False]
    assert recording.margin[400] > 0.04
    position, turn = np.split(recording.base[400], [3])
    posture = hh.Configuration(position=position, quaternion_xyzw=turn, joints=recording.joints[400])
    wrist = recording.robot.link_pose(posture, "right_wrist_yaw_link")
    assert np.linalg.norm(recording.hand_poses[400, 1, :3] - wrist.position) == pytest.approx(0.12)
    with pytest.raises(hh.InputError, match="MCAP"):
        hh.read_recording(tmp_path / "trajectory.csv")


def test_a_robot_takes_xacro_arguments_and_is_reviewed(stool: Path) -> None:
    path = stool.with_suffix(".xacro")
    path.write_text(stool.read_text().replace('effort="50"', 'effort="$(arg force)"'))
    robot = hh.Robot.from_urdf(path, xacro_arguments={"force": 1e6})
    assert robot.torque_limits[1] == 1e6 and any("absurdly high" in warning for warning in robot.warnings)
    assert not any("absurdly" in warning for warning in robot.with_torque_limits({"slide": 50}).warnings)
