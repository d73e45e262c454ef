"""Reads a recording's `/camera` with PyPI's mcap and Pillow, and prints each picture's time in seconds as JSON."""

import base64
import io
import json
import sys

from mcap.reader import NonSeekingReader
from PIL import Image

times, last = [], 0
with open(sys.argv[1], "rb") as file:
    for schema, channel, message in NonSeekingReader(file, validate_crcs=True).iter_messages(log_time_order=False):
        assert message.log_time >= last, "time runs backward"
        last = message.log_time
        if channel.topic == "/camera":
            assert schema is not None and schema.name == "foxglove.CompressedImage"
            assert json.loads(schema.data)["properties"]["data"]["contentEncoding"] == "base64"
            picture = json.loads(message.data)
            image = Image.open(io.BytesIO(base64.b64decode(picture["data"]))).convert("RGB")
            assert (picture["format"], image.size) == ("jpeg", (1280, 480))
            assert image.getchannel("G").crop((0, 100, 1280, 480)).histogram()[255] == 0, "a bad picture was kept"
            times.append(picture["timestamp"]["sec"] + picture["timestamp"]["nsec"] / 1e9)
print(json.dumps(times))
