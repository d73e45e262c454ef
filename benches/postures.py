"""Draws a built-in robot's capsules at the grasp, without retargeting and with it, for many scenes on one sheet."""

from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import tomllib

Json = dict[str, Any]

PROFILES = Path(__file__).parents[1] / "crates" / "robot" / "builtin"
COLUMNS = 5
# The picture's right, its up, and the way to the eye, which is ahead of the robot and to its right.
VIEW = np.array([[0.87, 0.5, 0], [-0.1, 0.17, 0.98], [0.49, -0.85, 0.2]])
# In heights of the standing pelvis: from one figure to the next, and how many points a line that thick is wide.
SPACING, POINTS = 1.75, 58


def turn(axis: Any, angle: float) -> Any:
    cross = np.cross(np.eye(3), np.asarray(axis, dtype=float))
    return np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross


def capsules(profile: Json, stance: Json) -> list[tuple[Any, float, str]]:
    """Each capsule's and each finger's two ends in the world, its radius, and its link."""
    links = {link["name"]: link for link in profile["links"]}

    def pose(name: str) -> tuple[Any, Any]:
        link = links[name]
        if "parent" not in link:
            *axis, real = stance["base"]["quaternion_xyzw"]
            sine = np.linalg.norm(axis) + 1e-30
            return turn(np.divide(axis, sine), 2 * np.arctan2(sine, real)), np.array(stance["base"]["position"])
        rotation, origin = pose(link["parent"])
        origin = origin + rotation @ link.get("xyz", [0, 0, 0])
        for axis, angle in reversed(list(zip(np.eye(3), link.get("rpy", [0, 0, 0]), strict=True))):
            rotation = rotation @ turn(axis, angle)
        return rotation @ turn(link.get("axis", [0, 0, 1]), stance["joints"].get(link.get("joint"), 0)), origin

    fingers = [
        {"link": h["link"], "from": [0, 0, 0], "to": h["tip"], "radius": 0.012} for h in profile["hands"].values()
    ]
    parts = [(part, *pose(part["link"])) for part in profile["capsules"] + fingers]
    return [(at + np.array([p["from"], p["to"]]) @ rotation.T, p["radius"], p["link"]) for p, rotation, at in parts]


def corners(panel: Json) -> Any:
    normal = np.divide(panel["normal"], np.linalg.norm(panel["normal"]))
    across = np.cross([0, 0, 1], normal) if abs(normal[2]) < 1 - 1e-9 else np.array([1.0, 0, 0])
    axes = np.array([across, np.cross(normal, across)]) / np.linalg.norm(across)
    return panel["center"] + np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * panel["size"] / 2 @ axes


def draw(path: str, rows: list[tuple[str, Json, Json, Json]]) -> None:
    """A row is a name, a scene, and its two runs."""
    lines = -(-len(rows) // COLUMNS)
    figure, grid = plt.subplots(lines, COLUMNS, figsize=(4 * COLUMNS, 2.5 * lines), squeeze=False, layout="tight")
    for axes in grid.flat:
        axes.set(aspect="equal", xlim=(-1.1, 3.2), ylim=(-0.15, 2.1))
        axes.axis("off")
    for axes, (name, scene, *runs) in zip(grid.flat, rows, strict=False):
        profile = tomllib.loads((PROFILES / f"{scene['robot']}.toml").read_text())
        size = runs[0]["snapshots"][0]["stance"]["base"]["position"][2]
        for index, run in enumerate(runs):
            view, offset = VIEW.T / size, np.array([index * SPACING, 0, 0])
            body = capsules(profile, run["at_grasp"]["stance"])
            parts = [(ends @ view + offset, radius, link) for ends, radius, link in body]
            for ends, radius, link in sorted(parts, key=lambda part: part[0][:, 2].sum()):
                color = "tab:blue" if "left" in link else "tab:red" if "right" in link else "gray"
                axes.plot(*ends.T[:2], linewidth=2 * POINTS * radius / size, color=color, solid_capstyle="round")
            for panel in scene["surfaces"]:
                axes.fill(*(corners(panel) @ view + offset).T[:2], color="green", alpha=0.2)
            axes.plot(*(scene["object"]["position"] @ view + offset)[:2], "k*")
        axes.set_title(f"{name}: " + " → ".join(f"{100 * run['at_grasp']['margin']:.0f}" for run in runs) + " cm")
    figure.savefig(path, dpi=80)
