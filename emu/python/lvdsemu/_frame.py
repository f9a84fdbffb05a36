"""Decoded frames."""

import math
from dataclasses import dataclass, field
from typing import Optional

import numpy as np
from numpy.typing import NDArray

from . import _arguments
from ._memory import Bytes, Owned
from ._native import call, library, lvdsemu_frame


@dataclass(frozen=True, eq=False)
class Frame:
    """One picture. It is the caller's own, and outlives its decoder."""

    rgb: Bytes = field(repr=False)
    """(height, width, 3). Six bits are widened as v << 2 | v >> 4; ten give their top eight."""
    low_bits: Optional[Bytes] = field(repr=False)
    """(height, width) at depth 10: the other two bits of each colour, as 00BBGGRR."""
    width: int
    height: int
    depth: int
    """Bits per colour on the link: 6, 8 or 10."""
    index: int
    """Counts every frame from 0, partial ones too."""
    time_s: Optional[float]
    """When its first line began; None if there is no time base."""
    complete: bool
    """The input spans all its lines."""
    damaged: bool
    """Some of its pixels are missing or cannot be trusted."""

    def levels(self) -> NDArray[np.uint16]:
        """The colours as they were sent, from 0 to 2**depth - 1, in the shape of `rgb`."""
        ten_bits = self.rgb.astype(np.uint16) << 2
        if self.low_bits is not None:
            ten_bits |= self.low_bits[..., None] >> np.array([0, 2, 4], np.uint8) & 3
        return (ten_bits >> 10 - self.depth).astype(np.uint16)

    def save(self, path: _arguments.FileName) -> None:
        """Writes a PNG file, of 16 bits a colour at depth 10."""
        rgb, low_bits = _arguments.picture(self.rgb, self.low_bits)
        frame = lvdsemu_frame(rgb.shape[1], rgb.shape[0], 8 if low_bits is None else 10,
                              _arguments.address(rgb), _arguments.address(low_bits))
        call(library().lvdsemu_save_frame, frame, _arguments.string("the path", path))


def frame_over(kept: Owned) -> Frame:
    """Takes over a lvdsemu_frame without copying its pixels."""
    frame = lvdsemu_frame.from_address(kept.pointer.value or 0)
    size = frame.height, frame.width
    return Frame(rgb=kept.array(frame.rgb, *size, 3),
                 low_bits=kept.array(frame.low_bits, *size) if frame.low_bits else None,
                 width=frame.width, height=frame.height, depth=frame.depth, index=frame.index,
                 time_s=None if math.isnan(frame.time_s) else frame.time_s,
                 complete=frame.complete, damaged=frame.damaged)
