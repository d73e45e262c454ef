"""The `handhold` command, and the stubs."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = [sys.executable, "-m", "handhold"]


def test_it_runs_and_passes_on_its_exit_code(stool: Path) -> None:
    output = subprocess.run([*COMMAND, "info", stool, "--json"], capture_output=True, check=True).stdout
    assert json.loads(output)["mass"] == 8
    failed = subprocess.run([*COMMAND, "region", "missing.toml"], capture_output=True)
    assert failed.returncode == 2 and b"missing.toml" in failed.stderr


@pytest.mark.skipif(os.name != "posix", reason="it needs POSIX signals")
def test_ctrl_c_stops_a_command_that_is_in_rust(stool: Path) -> None:
    # The stance's warning shows that the command is running. It then blocks, since nobody reads the plot.
    stance, plot = stool.with_name("stance.json"), stool.with_name("plot.svg")
    stance.write_text(json.dumps({"urdf": stool.name}))
    os.mkfifo(plot)
    with subprocess.Popen(
        [*COMMAND, "region", stance, "--plot", plot],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert process.stderr and b"warning" in process.stderr.readline()
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == -signal.SIGINT
        finally:
            process.kill()


def test_the_stubs_match_the_module(tmp_path: Path) -> None:
    # A State makes its attributes when they are read, so only an instance has them.
    allowed = tmp_path / "allowed"
    allowed.write_text("handhold._core.__all__\nhandhold._core.State.[a-z].*\nhandhold._core.State.__(dir|getattr)__\n")
    command = [sys.executable, "-m", "mypy.stubtest", "handhold._core", "--ignore-unused-allowlist"]
    result = subprocess.run([*command, "--allowlist", str(allowed)], capture_output=True, text=True, cwd=tmp_path)
    assert result.returncode == 0, result.stdout
