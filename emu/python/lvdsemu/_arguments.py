"""Checks of the caller's values. ctypes and numpy would wrap or truncate them without a word."""

import numbers
import os
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import NDArray

from ._error import Error, Status
from ._memory import Bytes

FileName = Union[str, bytes, "os.PathLike[str]"]

_INT_MAX = 2**31 - 1


def count(name: str, value: object) -> int:
    if not isinstance(value, numbers.Integral) or int(value) < 0:
        raise Error(f"{name} must be a whole number that is not negative, not {value!r}")
    if int(value) > _INT_MAX:
        raise Error(f"{name} is past the limit of {_INT_MAX}", Status.LIMIT)
    return int(value)


def real(name: str, value: object) -> float:
    if not isinstance(value, numbers.Real):
        raise Error(f"{name} must be a number, not {value!r}")
    try:
        return float(value)
    except OverflowError:
        raise Error(f"{name} is too large", Status.LIMIT) from None


def string(name: str, value: Any) -> bytes:
    try:
        encoded = os.fsencode(value)
    except (TypeError, UnicodeError):
        raise Error(f"{name} must be a string or a path, not {value!r}") from None
    if b"\0" in encoded:
        raise Error(f"{name} has a null character in it")
    return encoded


def integers(name: str, values: Any, most: int) -> NDArray[Any]:
    """An array of whole numbers from 0 to `most`, in the type that they came in."""
    try:
        is_bytes = isinstance(values, bytes)
        array = np.frombuffer(values, np.uint8) if is_bytes else np.asarray(values)
    except (TypeError, ValueError, OverflowError) as cause:
        raise Error(f"{name} must be an array of whole numbers: {cause}") from None
    if array.size == 0:
        return np.zeros(array.shape, np.uint8)
    kind = array.dtype.kind
    fits = kind == "b" or (kind == "u" and np.iinfo(array.dtype).max <= most)
    if kind not in "biu" or not (fits or (0 <= int(array.min()) and int(array.max()) <= most)):
        raise Error(f"{name} must be whole numbers from 0 to {most}")
    return array


def as_bytes(name: str, values: object, most: int = 255) -> Bytes:
    return np.ascontiguousarray(integers(name, values, most), np.uint8)


def picture(rgb: object, low_bits: object) -> tuple[Bytes, Optional[Bytes]]:
    pixels = as_bytes("rgb", rgb)
    if pixels.ndim != 3 or pixels.shape[2] != 3:
        raise Error(f"rgb must have the shape (height, width, 3), not {pixels.shape}")
    count("the picture's size", max(pixels.shape))
    low = None if low_bits is None else as_bytes("low_bits", low_bits, 63)
    if low is not None and low.shape != pixels.shape[:2]:
        raise Error(f"low_bits must have the shape {pixels.shape[:2]}, not {low.shape}")
    return pixels, low


def address(array: Optional[NDArray[Any]]) -> Optional[int]:
    return None if array is None else array.ctypes.data
