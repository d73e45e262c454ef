"""A stereo camera on loopback, through pyzmq: 1280 by 480, 30 pictures a second.

The left eye sees red and the right eye blue, and six bars along the top give a picture's number. It prints its
address, and then each picture's number and when it was sent.
It takes `bad`, `pause` and `go` on its input, and ends when that closes.
"""

import io
import itertools
import os
import random
import select
import sys
import time

import zmq
from PIL import Image, ImageDraw

BARS = 6
BAR = 64
PERIOD = 1 / 30


def jpeg(image: Image.Image) -> bytes:
    file = io.BytesIO()
    image.save(file, "JPEG", quality=80)
    return file.getvalue()


def pictures() -> list[bytes]:
    """The grain makes them as long as a real camera's, about 100 kB."""
    image = Image.new("RGB", (1280, 480), (40, 40, 230))
    image.paste((230, 40, 40), (0, 0, 640, 480))
    image = Image.blend(image, Image.effect_noise(image.size, 45).convert("RGB"), 0.12)
    made = []
    for number in range(2**BARS):
        for bar in range(BARS):
            ImageDraw.Draw(image).rectangle((BAR * bar, 0, BAR * bar + BAR, BAR), "white" if number >> bar & 1 else 0)
        made.append(jpeg(image))
    return made


def bad_messages() -> list[bytes]:
    """Six that must be skipped. Those that are pictures are green."""
    green = jpeg(Image.new("RGB", (1280, 480), "lime"))
    noise = random.Random(1).randbytes(4000)
    scrambled = green[:2000] + noise + green[6000:]
    too_wide, too_long = jpeg(Image.new("RGB", (9000, 64), "lime")), green + bytes(20 << 20)
    return [b"", noise, green[: len(green) // 2], scrambled, too_wide, too_long]


def main() -> None:
    made, bad, paused = pictures(), bad_messages(), False
    with zmq.Context() as context, context.socket(zmq.PUB) as socket:
        socket.linger, socket.heartbeat_ivl, socket.heartbeat_timeout = 0, 200, 2500
        port = int(sys.argv[1]) if sys.argv[1:] else "*"
        socket.bind(f"tcp://127.0.0.1:{port}")
        print(socket.getsockopt_string(zmq.LAST_ENDPOINT), flush=True)
        for number in itertools.cycle(range(len(made))):
            while select.select([0], [], [], PERIOD - time.monotonic() % PERIOD)[0]:
                if not (words := os.read(0, 100).split()):
                    return
                paused = b"pause" in words or (paused and b"go" not in words)
                for message in bad if b"bad" in words else []:
                    socket.send(message)
            if not paused:
                sent = time.time()
                socket.send(made[number])
                print(number, 1000 * sent, flush=True)


if __name__ == "__main__":
    main()
