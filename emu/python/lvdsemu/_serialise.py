"""Pictures to words."""

from dataclasses import dataclass
from typing import Optional

from numpy.typing import ArrayLike

from . import _arguments
from ._memory import Bytes, Owned
from ._native import call, library, lvdsemu_lanes
from ._options import Option, make_options


@dataclass(frozen=True, eq=False)
class Lanes:
    """One period of video, from the middle of one vertical blanking to the middle of the next."""

    words: Bytes
    """(clocks, ports, lanes), as Panel.push takes them."""
    ports: int
    lanes: int
    clock_hz: float


def serialise(rgb: ArrayLike, low_bits: Optional[ArrayLike] = None, **options: Option) -> Lanes:
    """Sends a picture that is laid out as in Frame, to test a receiver with."""
    pixels, low = _arguments.picture(rgb, low_bits)
    made = Owned(library().lvdsemu_free_lanes)
    call(library().lvdsemu_serialise, made.pointer, pixels.shape[1], pixels.shape[0],
         _arguments.address(pixels), _arguments.address(low), make_options(options))
    lanes = lvdsemu_lanes.from_address(made.pointer.value or 0)
    return Lanes(made.array(lanes.words, lanes.count, lanes.ports, lanes.lanes),
                 lanes.ports, lanes.lanes, lanes.clock_hz)
