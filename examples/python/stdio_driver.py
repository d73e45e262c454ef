"""A robot on the other end of `handhold drive --link stdio`. Replace `Robot` with your own simulator or driver.

    python stdio_driver.py [SCENE]

This one needs no package. Its joints are free, and follow their drives; its body is held upright, as on a stand.
"""

import json
import os
import subprocess
import sys
from typing import Any

Message = dict[str, Any]


class Robot:
    def __init__(self, greeting: Message) -> None:
        self.period: float = greeting["period"]
        self.attitude: list[float] = greeting["start"]["base"]["quaternion_xyzw"]
        self.positions: list[float] = greeting["start"]["positions"]
        self.rates = [0.0] * len(greeting["joints"])
        self.torques = [0.0] * len(greeting["joints"])

    def observe(self) -> Message:
        return {
            "positions": self.positions,
            "rates": self.rates,
            "torques": self.torques,
            "gyroscope": [0.0, 0.0, 0.0],
            "accelerometer": [0.0, 0.0, 9.81],
            "quaternion_xyzw": self.attitude,
        }

    def apply(self, command: Message) -> None:
        """The feed-forward torque carries the load. Each joint moves so that its spring and its damper balance."""
        for joint, (stiffness, damping) in enumerate(zip(command["stiffness"], command["damping"], strict=True)):
            pull = stiffness * (command["positions"][joint] - self.positions[joint]) + damping * command["rates"][joint]
            self.rates[joint] = pull / (damping + stiffness * self.period)
            self.positions[joint] += self.rates[joint] * self.period
        self.torques = command["torques"]


def drive(scene: str) -> Robot:
    """Runs a scene to its end, one line each way for each period."""
    words = [os.environ.get("HANDHOLD", "handhold"), "drive", scene, "--link", "stdio"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as link:
        assert link.stdin is not None and link.stdout is not None
        robot = Robot(json.loads(link.stdout.readline()))
        command: Message = {"done": False}
        while not command["done"]:
            print(json.dumps(robot.observe()), file=link.stdin)
            command = json.loads(link.stdout.readline())
            robot.apply(command)
    if link.returncode != 0 or command["status"] != "following":
        sys.exit(f"the drive ended {command['status']}, with exit code {link.returncode}")
    return robot


if __name__ == "__main__":
    print("The joints ended at", [round(position, 2) for position in drive([*sys.argv, "g1-wall"][1]).positions])
