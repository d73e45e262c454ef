"""A camera, and a page that watches the console and its video.

It prints a line once it sees both, and on SIGTERM how much of each it was sent.
Usage: audience.py CAMERA_ADDRESS CONSOLE_PORT
"""

import asyncio
import io
import signal
import sys
from contextlib import suppress

import numpy as np
import zmq
from PIL import Image
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed
from websockets.typing import Origin

SIZE, RATE = (1280, 480), 30
counts = {"socket": 0, "video": 0}


async def film(address: str) -> None:
    jpeg, noise = io.BytesIO(), np.random.default_rng(1).integers(0, 256, (120, 320, 3), np.uint8)
    Image.fromarray(noise).resize(SIZE).save(jpeg, "JPEG", quality=80)
    camera: zmq.Socket[bytes] = zmq.Context.instance().socket(zmq.PUB)
    camera.bind(address)
    while True:
        camera.send(jpeg.getvalue())
        await asyncio.sleep(1 / RATE)


async def watch(port: str, path: str) -> None:
    with suppress(ConnectionClosed):
        async with connect(
            f"ws://127.0.0.1:{port}/{path}", origin=Origin(f"http://127.0.0.1:{port}"), proxy=None, max_size=None
        ) as page:
            while True:
                if path == "video":
                    await page.send("next")
                await page.recv()
                counts[path] += 1
                if counts[path] == 1 and all(counts.values()):
                    print("watching", flush=True)


async def main(camera: str, port: str) -> None:
    everything = asyncio.gather(film(camera), *(watch(port, path) for path in counts))
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, everything.cancel)
    with suppress(asyncio.CancelledError):
        await everything
    print(*counts.values())


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
