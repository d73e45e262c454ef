"""The commands keep their rate while the console serves a page, passes on video and records."""

import select
import signal
import subprocess
import sys
import time
from pathlib import Path

from stand_in import BINARY, FULL, timing, trial

PORT, CAMERA = 8440, "tcp://127.0.0.1:55555"
SECONDS = 20 if FULL else 1


def test_the_commands_keep_their_rate_beside_the_console(tmp_path: Path) -> None:
    recording = tmp_path / "console.mcap"

    def command(scene: Path, domain: int) -> list[object]:
        link = ["--link", "unitree", "--interface", "lo", "--domain", domain, "--hands", "dex3"]
        return [BINARY, "teleop", scene, *link, "--port", PORT, "--video", CAMERA, "--stereo", "--record", recording]

    with trial(tmp_path, command=command, hands="dex3") as robot:
        robot.await_words("Press start")
        audience = [sys.executable, str(Path(__file__).with_name("audience.py")), CAMERA, str(PORT)]
        with subprocess.Popen(audience, stdout=subprocess.PIPE) as page:
            try:
                output = page.stdout
                assert output
                robot.until(lambda: select.select([output], [], [], 0)[0])
                robot.start()
                robot.begin("no one is driving")
                first = len(robot.commands)
                robot.run(SECONDS)
                commands = robot.commands[first:]
                assert not (robot.body.fell or commands[-1].damps)
                robot.process.send_signal(signal.SIGTERM)
                signalled = time.time()
                assert robot.end(None) == 0
            finally:
                page.terminate()
            frames, pictures = map(int, page.communicate()[0].split()[1:])
    damped = next(command.time for command in robot.commands if command.damps) - signalled
    rate, period, latency = timing(commands)
    print(f"\n{rate:.1f} Hz, p99 of the period {period:.2f} ms and from state to command {latency:.2f} ms")
    print(f"{frames} frames, {pictures} pictures, damping after {damped * 1e3:.1f} ms")
    assert robot.commands[-1].damps and frames > 0 and pictures > 0 and recording.stat().st_size > 1e6
    assert not FULL or (495 < rate < 505 and period < 3 and damped < 0.02 and pictures > 25 * SECONDS)
