"""Plots the region of a braced G1, and what the hand and the torque limits each do to it.

Usage: python plot_region.py [FILE.png]
"""

import sys
from dataclasses import replace

import brace
import matplotlib.pyplot as plt

import handhold as hh


def main(path: str = "region.png") -> dict[str, hh.Region]:
    robot = hh.Robot("g1")
    braced = brace.play(robot)[-1]
    stances = {
        "braced, friction alone": replace(braced.stance, actuation=False),
        "braced, with torque limits": braced.stance,
        "feet alone": replace(braced.stance, contacts=robot.foot_contacts()),
    }
    regions = {name: hh.analyze(robot, stance).region for name, stance in stances.items()}

    figure, axes = plt.subplots(layout="constrained")
    for (name, region), color in zip(regions.items(), ["lightblue", "navajowhite", "darkseagreen"], strict=True):
        assert region.margin is not None
        axes.fill(*region.vertices.T, color=color, label=f"{name}: margin {100 * region.margin:.1f} cm")
    axes.plot(*braced.com[:2], "ko", label="CoM")
    axes.plot(*braced.right.position[:2], "k^", label="bracing hand")
    axes.set(xlabel="x (m)", ylabel="y (m)", aspect="equal", title="Where the G1's CoM can stand still")
    figure.legend(loc="outside lower center", ncols=2)
    figure.savefig(path, dpi=120)
    return regions


if __name__ == "__main__":
    main(*sys.argv[1:])
