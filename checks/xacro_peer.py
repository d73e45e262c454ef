"""Holds Handhold's xacro against ROS's on generated files. None may be misread, and at most 2% refused.

pip install xacro
python checks/xacro_peer.py target/release/handhold [--files 1000]
"""

import argparse
import collections
import contextlib
import io
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import xacro  # type: ignore[import-untyped, unused-ignore]
from xacro_files import files

Result = tuple[float, list[str]]


def theirs(path: Path, arguments: dict[str, str]) -> Result | None:
    try:
        with contextlib.redirect_stderr(io.StringIO()):
            robot = xacro.process_file(str(path), mappings=dict(arguments)).documentElement
    except xacro.XacroException:
        return None
    names = [node.getAttribute("name") for node in robot.childNodes if node.nodeName == "joint"]
    return float(robot.getElementsByTagName("mass")[0].getAttribute("value")), names


def ours(binary: Path, path: Path, arguments: dict[str, str]) -> Result | str:
    pairs = [f"{name}:={value}" for name, value in arguments.items()]
    ran = subprocess.run([binary, "info", path, *pairs, "--json"], capture_output=True, text=True, check=False)
    if ran.returncode == 2:
        return ran.stderr.strip()
    robot = json.loads(ran.stdout)
    return robot["mass"], [joint["name"] for joint in robot["joints"]]


def verdict(binary: Path, seed: int) -> str:
    texts, arguments = files(seed)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "parts").mkdir()
        for name, text in texts.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        path = Path(folder, "robot.xacro")
        expected, found = theirs(path, arguments), ours(binary, path, arguments)
    if isinstance(found, str):
        word = "refused by both" if expected is None else "refused"
    else:
        word = "the same" if found == expected else "misread"
    if word in ("refused", "misread"):
        print(f"seed {seed} is {word}:\n  {found}\n  {expected}")
    return word


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path, help="the handhold command")
    parser.add_argument("--files", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0, help="of the first file")
    args = parser.parse_args()
    counts = collections.Counter(verdict(args.binary, args.seed + index) for index in range(args.files))
    print(", ".join(f"{counts[word]} {word}" for word in ("the same", "misread", "refused", "refused by both")))
    return int(counts["misread"] > 0 or counts["refused"] > 0.02 * counts["the same"] or counts["the same"] == 0)


if __name__ == "__main__":
    sys.exit(main())
