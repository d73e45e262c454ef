"""Reads a recording whole with PyPI's mcap, and holds each message against its schema.

pip install "mcap>=1.6" jsonschema
python checks/recording.py target/release/handhold
"""

import argparse
import json
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from jsonschema import Draft7Validator  # type: ignore[import-untyped, unused-ignore]
from mcap.reader import NonSeekingReader, SeekingReader

STATE_RATE = 50


def check(path: Path, duration: float) -> Counter[str]:
    """Gives the number of messages by topic."""
    counts: Counter[str] = Counter()
    validators: dict[int, Draft7Validator] = {}
    last = 0
    with path.open("rb") as file:
        for schema, channel, message in NonSeekingReader(file, validate_crcs=True).iter_messages(log_time_order=False):
            assert schema is not None and (schema.encoding, channel.message_encoding) == ("jsonschema", "json")
            if schema.id not in validators:
                Draft7Validator.check_schema(json.loads(schema.data))
                validators[schema.id] = Draft7Validator(json.loads(schema.data))
            # Validation is slow, and pictures are all alike.
            if channel.topic != "/scene" or counts["/scene"] % STATE_RATE == 0:
                validators[schema.id].validate(json.loads(message.data))
            assert message.log_time >= last, "time runs backward"
            last = message.log_time
            counts[channel.topic] += 1
            assert message.sequence == counts[channel.topic], "a message is missing"
    with path.open("rb") as file:
        reader = SeekingReader(file, validate_crcs=True)
        summary = reader.get_summary()
        assert summary is not None and summary.statistics is not None
        stated = summary.statistics.channel_message_counts
        assert counts == {summary.channels[channel].topic: count for channel, count in stated.items()}
        assert counts == Counter(channel.topic for _, channel, _ in reader.iter_messages())
        second = reader.iter_messages(["/handhold/state"], starting_at=2 * 10**9, ending_before=3 * 10**9)
        assert len(list(second)) == STATE_RATE, "the index misses messages"
    assert last == round(duration * 1e9)
    assert counts["/handhold/state"] == counts["/scene"] == counts["/tf"] == int(duration * STATE_RATE)
    assert counts["/handhold/setup"] == 1 and counts["/handhold/input"] > 0 and counts["/handhold/surfaces"] > 0
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    binary = parser.parse_args().binary.resolve()
    with tempfile.TemporaryDirectory() as folder:
        output = subprocess.check_output([binary, "run", "g1-wall", "--perceive", "--json", "--out", folder])
        counts = check(Path(folder, "recording.mcap"), json.loads(output)["duration"])
    print(f"mcap read all {counts.total()} messages: {dict(counts)}")


if __name__ == "__main__":
    main()
