"""Labels a small data set of trajectories with their margins, on a local Dask cluster."""

from typing import Any

import brace
import numpy as np
from dask.distributed import Client, LocalCluster

import handhold as hh


def trajectory(states: list[hh.State]) -> dict[str, Any]:
    """Arrays with a row for each frame, as a data set would hold them."""
    configurations, feet = [state.configuration for state in states], len(states[0].stance.contacts)
    return {
        "position": np.array([each.position for each in configurations]),
        "quaternion_xyzw": np.array([each.quaternion_xyzw for each in configurations]),
        "joints": np.array([each.joints for each in configurations]),
        "active": np.array([[True] * feet + [state.right.phase == "loaded"] for state in states]),
    }


def main() -> dict[str, hh.Labels]:
    robot = hh.Robot("g1")
    contacts = [*robot.foot_contacts(), robot.hand_contact("right", brace.WALL_NORMAL)]
    data = {name: trajectory(brace.play(robot, retarget=name)[::10]) for name in ("none", "contact", "both")}

    # A pickled robot holds its whole model, so the workers need none of its files. Dask supplies the cores.
    local = "127.0.0.1"
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host=local,
            dashboard_address=f"{local}:0",
            worker_dashboard_address=f"{local}:0",
            scheduler_kwargs={"dashboard": False},
        ) as cluster,
        Client(cluster) as client,
    ):
        futures = {name: client.submit(hh.label, robot, contacts, threads=1, **each) for name, each in data.items()}
        labels: dict[str, hh.Labels] = client.gather(futures)
    for name, each in labels.items():
        print(f"retarget {name}: {len(each.margin)} frames, margin {100 * each.margin[-1]:.1f} cm at full reach")
    return labels


if __name__ == "__main__":
    main()
