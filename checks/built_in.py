"""Holds the built-in robots against their makers' URDFs, on every stance of theirs in a folder of oracle cases.

python checks/built_in.py target/release/handhold CASES
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any


def answers(binary: str, stance: dict[str, Any]) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "stance.json")
        path.write_text(json.dumps(stance))
        found = json.loads(subprocess.run([binary, "region", path, "--json"], capture_output=True, check=True).stdout)
    return [found["mass"], *found["com"], found["area"], found["margin"] or 0.0]


def main(binary: str, cases: str) -> int:
    differences = []
    for line in (line for path in sorted(Path(cases).glob("*.jsonl")) for line in path.read_text().splitlines()):
        stance = json.loads(line)["stance"]
        urdf = Path(cases, stance.pop("urdf")).resolve()
        if (robot := urdf.name.split("_")[0]) in ("g1", "talos"):
            ours, theirs = answers(binary, stance | {"robot": robot}), answers(binary, stance | {"urdf": str(urdf)})
            differences.append(max(abs(a - b) for a, b in zip(ours, theirs, strict=True)))
    print(f"{len(differences)} stances; the largest difference is {max(differences):.1e}")
    return int(max(differences) > 1e-9)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
