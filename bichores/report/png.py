"""A picture that stands inside the page."""

import struct
import zlib
from base64 import b64encode
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray


def png_address(pixels: NDArray[np.uint8], palette: Sequence[str]) -> str:
    """A `data:` address for a PNG whose pixels are positions in a palette of `#rrggbb` colours."""
    height, width = pixels.shape
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0),  # 8 bits a pixel, from a palette
        b"PLTE" + bytes.fromhex("".join(colour[1:] for colour in palette)),
        b"IDAT" + zlib.compress(b"".join(b"\0" + row.tobytes() for row in pixels)),
        b"IEND",
    )
    framed = ((len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) for chunk in chunks)
    return "data:image/png;base64," + b64encode(b"\x89PNG\r\n\x1a\n" + b"".join(framed)).decode()
