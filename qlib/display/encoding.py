"""A PNG file in a hurry, for a picture that follows a slider.

Pillow tries several filters on every row of pixels before it compresses them. A plot is mostly flat
colour, which compresses as well with no filter, and that takes a third of the time.
"""

import struct
import zlib

import numpy as np
from PIL import Image

SIGNATURE = b"\x89PNG\r\n\x1a\n"


def quick_png(image: Image.Image) -> bytes:
    """Return an RGB or RGBA image as a PNG without transparency."""
    colours = np.frombuffer(image.tobytes("raw", "RGB"), np.uint8).reshape(image.height, -1)
    rows = np.zeros((image.height, 1 + 3 * image.width), np.uint8)  # a first 0 means no filter
    rows[:, 1:] = colours
    header = struct.pack(">II5B", *image.size, 8, 2, 0, 0, 0)  # 8 bits each of red, green and blue
    chunks = [b"IHDR" + header, b"IDAT" + zlib.compress(rows.data, level=1), b"IEND"]
    return SIGNATURE + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
