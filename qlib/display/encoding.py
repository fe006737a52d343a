"""The forms in which a picture that follows a slider reaches the screen soonest."""

import base64
import struct
import zlib
from typing import Any

import ipywidgets as widgets
import numpy as np
from PIL import Image

SIGNATURE = b"\x89PNG\r\n\x1a\n"


def quick_png(image: Image.Image) -> bytes:
    """Return an RGB or RGBA image as a PNG without transparency.

    Pillow would try several filters on every row of pixels. A plot is mostly flat colour, which
    compresses as well with no filter, and that takes a third of the time.
    """
    colours = np.frombuffer(image.tobytes("raw", "RGB"), np.uint8).reshape(image.height, -1)
    rows = np.zeros((image.height, 1 + 3 * image.width), np.uint8)  # a first 0 means no filter
    rows[:, 1:] = colours
    header = struct.pack(">II5B", *image.size, 8, 2, 0, 0, 0)  # 8 bits each of red, green and blue
    chunks = [b"IHDR" + header, b"IDAT" + zlib.compress(rows.data, level=1), b"IEND"]
    return SIGNATURE + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )


class InlineImage(widgets.Image):
    """An image whose `value`, a PNG, is sent as a data URL.

    The usual way is a blob, which the browser must first store and then fetch back.
    """

    def get_state(self, key: Any = None, drop_defaults: bool = False) -> dict[str, Any]:
        state = super().get_state(key, drop_defaults)
        if "format" in state:
            state["format"] = "url"
        if "value" in state:
            state["value"] = b"data:image/png;base64," + base64.b64encode(self.value)
        return state
