"""The console on the stand-in, in Chromium. `robot.ts` works the page, and this sees what the robot hears meanwhile."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stand_in import BINARY, Trial, trial

WEB = Path(__file__).parents[2] / "crates/console/web"
LEFT_KNEE = 3


@contextmanager
def console(folder: Path, *options: str) -> Iterator[Trial]:
    def command(scene: Path, domain: int) -> list[object]:
        page = ["env", f"HANDHOLD={BINARY}", WEB / "node_modules/.bin/tsx", WEB / "tests/robot.ts", folder]
        return [*page, scene, "--link", "unitree", "--interface", "lo", "--domain", domain, *options]

    with trial(folder, command=command) as robot:
        robot.motors["temperature"][LEFT_KNEE] = 50, 77
        try:
            yield robot
        finally:
            # It closes its browser and its server as it ends.
            status = robot.end(None)
        assert status == 0


@contextmanager
def at(robot: Trial, folder: Path, name: str) -> Iterator[None]:
    robot.await_words(f"at {name}")
    yield
    (folder / name).touch()


def test_a_page_that_listens_shows_the_link_and_the_heat(tmp_path: Path) -> None:
    with console(tmp_path, "--listen") as robot, at(robot, tmp_path, "listening"):
        assert not robot.commands


def test_a_page_arms_stops_and_damps_the_robot_and_cannot_reset_it(tmp_path: Path) -> None:
    with console(tmp_path) as robot:
        with at(robot, tmp_path, "waiting"):
            assert not robot.commands
        with at(robot, tmp_path, "standing"):
            robot.lower()
        with at(robot, tmp_path, "balancing"):
            robot.body.letting_go = True
        with at(robot, tmp_path, "stopped"):
            robot.run(0.5)
            assert robot.commands and not (robot.body.fell or any(command.damps for command in robot.commands))
        with at(robot, tmp_path, "damping"):
            robot.until(lambda: robot.commands[-1].damps)
