import sys
from pathlib import Path

import pytest

import handhold as hh

sys.path.insert(0, str(Path(__file__).parents[3] / "examples" / "python"))


@pytest.fixture(scope="session")
def g1() -> hh.Robot:
    return hh.Robot("g1")


@pytest.fixture(scope="session")
def states(g1: hh.Robot) -> list[hh.State]:
    """A whole brace and reach."""
    import brace

    return brace.play(g1)


@pytest.fixture
def stool(tmp_path: Path) -> Path:
    """A URDF with a continuous joint, a slider, a mimic joint, an infinite limit, a massless link and an odd name."""
    inertial = '<inertial><origin xyz=".1 0 .05"/><mass value="2"/><inertia ixx=".1" iyy=".1" izz=".1"/></inertial>'
    path = tmp_path / "stool.urdf"
    path.write_text(f"""<robot name="stool">
      <link name="seat">{inertial}</link> <link name="a&amp;b">{inertial}</link>
      <link name="rod">{inertial}</link> <link name="twin">{inertial}</link> <link name="mark"/>
      <joint name="spin" type="continuous"><parent link="seat"/><child link="a&amp;b"/>
        <origin xyz="0 .2 0" rpy=".3 .2 .1"/><axis xyz="0 1 0"/></joint>
      <joint name="slide" type="prismatic"><parent link="a&amp;b"/><child link="rod"/><axis xyz="0 0 1"/>
        <limit lower="-1" upper="1" effort="50" velocity="inf"/></joint>
      <joint name="copy" type="prismatic"><parent link="seat"/><child link="twin"/><axis xyz="1 0 0"/>
        <limit lower="-3" upper="3" effort="50" velocity="1"/><mimic joint="slide" multiplier="2" offset=".1"/></joint>
      <joint name="marker" type="fixed"><parent link="rod"/><child link="mark"/></joint>
    </robot>""")
    return path
