"""lvdsemu.h for ctypes, and the loading of the library."""

import ctypes
import functools
import os
from ctypes import (POINTER, Structure, c_bool, c_char, c_char_p, c_double, c_int, c_int64,
                    c_size_t, c_void_p)
from pathlib import Path
from typing import Any

from ._error import Error, Status
from ._version import VERSION

SONAME = "liblvdsemu.so.1"


def _members(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


def _list_of(struct: Any) -> Any:
    return POINTER(POINTER(struct))


_TIMING = [
    *_members(c_double, "clock_hz refresh_hz"),
    *_members(c_int, "hactive hfront hsync hback htotal vactive vfront vsync vback vtotal"),
    *_members(c_char_p, "hsync_active vsync_active"),
]


class lvdsemu_error(Structure):
    _fields_ = [("message", c_char * 1024)]


class lvdsemu_options(Structure):
    _fields_ = [
        ("size", c_size_t),
        ("ports", c_char_p * 4),
        *_members(c_char_p, "layout mapping invert panel"),
        ("clock_hz", c_double),
        ("format", c_char_p),
        ("rate_hz", c_double),
        *_members(c_int, "channels threads"),
        ("max_queued", c_size_t),
        ("de_active", c_char_p),
        ("link", c_char_p),
        ("learn", c_char_p),
        ("eyes", c_int),
    ]


class lvdsemu_frame(Structure):
    _fields_ = [
        *_members(c_int, "width height depth"),
        *_members(c_void_p, "rgb low_bits"),
        ("index", c_int64),
        ("time_s", c_double),
        *_members(c_bool, "complete damaged"),
    ]


class lvdsemu_finding(Structure):
    _fields_ = [
        *_members(c_char_p, "id message"),
        ("frame", c_int64),
        ("line", c_int),
        ("time_s", c_double),
        ("count", c_int64),
    ]


class lvdsemu_check(Structure):
    _fields_ = [
        ("id", c_char_p),
        ("verdict", c_int),
        *_members(c_double, "measured min max"),
        *_members(c_char_p, "unit note"),
        *_members(c_int64, "count violations frame"),
        ("line", c_int),
        ("time_s", c_double),
    ]


class lvdsemu_mode(Structure):
    _fields_ = [*_members(c_int64, "first_frame frames"), *_TIMING]


class lvdsemu_port(Structure):
    _fields_ = [("clock", c_char_p), ("lane_count", c_int), ("lanes", c_char_p * 5)]


class lvdsemu_analog_channel(Structure):
    _fields_ = [("name", c_char_p), *_members(c_double, "min_v max_v")]


class lvdsemu_eye(Structure):
    _fields_ = [
        ("channel", c_char_p),
        *_members(c_int, "port lane"),
        *_members(c_double, "height_mv width_ps"),
        ("verdict", c_int),
        *_members(c_int64, "bits violations"),
    ]


class lvdsemu_report(Structure):
    _fields_ = [
        *_members(c_char_p, "layout mapping"),
        *_TIMING,
        *_members(c_int64, "complete_frames partial_frames"),
        ("skew_left_right_clocks", c_double),
        ("skew_even_odd_ns", c_double * 2),
        *_members(_list_of(lvdsemu_finding), "findings ambiguous"),
        ("checks", _list_of(lvdsemu_check)),
        ("failed_checks", c_int),
        ("modes", _list_of(lvdsemu_mode)),
        *_members(POINTER(c_char_p), "doubts problems"),
        ("ports", _list_of(lvdsemu_port)),
        ("inverted", POINTER(c_char_p)),
        ("analog_channels", _list_of(lvdsemu_analog_channel)),
        ("eyes", _list_of(lvdsemu_eye)),
    ]


class lvdsemu_lanes(Structure):
    _fields_ = [
        *_members(c_int, "ports lanes"),
        ("count", c_size_t),
        ("words", c_void_p),
        ("clock_hz", c_double),
    ]


_OUT, _ERROR, _OPTIONS = POINTER(c_void_p), POINTER(lvdsemu_error), POINTER(lvdsemu_options)

# The result of each function, then its arguments.
_FUNCTIONS: dict[str, list[Any]] = {
    "version": [c_char_p],
    "open_capture": [c_int, _OUT, c_char_p, _OPTIONS, _ERROR],
    "open_samples": [c_int, _OUT, c_int, c_double, _OPTIONS, _ERROR],
    "open_words": [c_int, _OUT, c_int, c_int, _OPTIONS, _ERROR],
    "open_pins": [c_int, _OUT, c_int, c_int, c_double, _OPTIONS, _ERROR],
    "push": [c_int, c_void_p, c_void_p, c_size_t, _ERROR],
    "finish": [c_int, c_void_p, _ERROR],
    "next_frame": [c_int, c_void_p, _OUT, _ERROR],
    "keep_frame": [c_void_p, c_void_p],
    "free_frame": [None, c_void_p],
    "save_frame": [c_int, POINTER(lvdsemu_frame), c_char_p, _ERROR],
    "measure": [POINTER(lvdsemu_report), c_void_p],
    "save_link": [c_int, c_void_p, c_char_p, _ERROR],
    "warnings": [POINTER(c_char_p), c_void_p],
    "close": [None, c_void_p],
    "serialise": [c_int, _OUT, c_int, c_int, c_void_p, c_void_p, _OPTIONS, _ERROR],
    "free_lanes": [None, c_void_p],
}


def _library_path() -> str:
    """`make install` leaves a link in the package, and `make` builds into the checkout."""
    package = Path(__file__).resolve().parent
    checkout = package.parent.parent.parent
    places = [package / SONAME]
    if (checkout / "emu" / "lvdsemu.h").exists():
        places.append(checkout / "build" / SONAME)
    found = next((str(place) for place in places if place.exists()), SONAME)
    return os.environ.get("LVDSEMU_LIBRARY") or found


def _release(version: str) -> list[int]:
    return [int(part) for part in version.split(".")[:2]]


@functools.cache
def library() -> ctypes.CDLL:
    path = _library_path()
    remedy = f"install lvdsemu {VERSION} or later, or set LVDSEMU_LIBRARY to its {SONAME}"
    try:
        loaded = ctypes.CDLL(path)
        for name, (result, *arguments) in _FUNCTIONS.items():
            function = getattr(loaded, "lvdsemu_" + name)
            function.restype, function.argtypes = result, arguments
    except (OSError, AttributeError) as cause:
        raise Error(f"cannot load the library ({cause}); {remedy}") from None
    version = loaded.lvdsemu_version().decode()
    if _release(version) < _release(VERSION):
        raise Error(f"{path} is version {version}; {remedy}")
    return loaded


def text(encoded: bytes) -> str:
    """Messages quote file and channel names, which may be in any encoding."""
    return encoded.decode(errors="replace")


def call(function: Any, *arguments: object) -> int:
    """Calls a function whose last argument is the error."""
    error = lvdsemu_error()
    status: int = function(*arguments, error)
    if status < 0:
        raise Error(text(error.message), Status(status))
    return status
