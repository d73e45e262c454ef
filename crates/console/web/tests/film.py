"""Joins pictures into a WebP that loops: film.py FILE MILLISECONDS PICTURE..."""

import sys

from PIL import Image

first, *rest = (Image.open(path).convert("RGB") for path in sys.argv[3:])
first.save(sys.argv[1], save_all=True, append_images=rest, duration=int(sys.argv[2]), loop=0, quality=60, kmax=0)
