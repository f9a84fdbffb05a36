"""The report as plain data, with the members of lvdsemu.h. What the input cannot tell is None."""

import ctypes
import enum
import itertools
import math
from dataclasses import dataclass
from typing import Any, Optional

from . import _native


@dataclass(frozen=True)
class Finding:
    """The place is that of its first occurrence; a fault of the whole link has none."""

    id: str
    message: str
    frame: Optional[int]
    line: Optional[int]
    time_s: Optional[float]
    count: Optional[int]


class Verdict(str, enum.Enum):
    PASS = "pass"
    FAIL = "fail"
    UNMEASURABLE = "unmeasurable"


@dataclass(frozen=True)
class Check:
    """One limit of the panel's data sheet. The place is that of the first violation."""

    id: str
    verdict: Verdict
    measured: Optional[float]
    min: Optional[float]
    max: Optional[float]
    unit: str
    note: str
    count: int
    violations: int
    frame: Optional[int]
    line: Optional[int]
    time_s: Optional[float]


@dataclass(frozen=True)
class Timing:
    """In pixels of the whole panel, and in lines."""

    clock_hz: Optional[float]
    refresh_hz: Optional[float]
    hactive: Optional[int]
    hfront: Optional[int]
    hsync: Optional[int]
    hback: Optional[int]
    htotal: Optional[int]
    vactive: Optional[int]
    vfront: Optional[int]
    vsync: Optional[int]
    vback: Optional[int]
    vtotal: Optional[int]
    hsync_active: Optional[str]
    vsync_active: Optional[str]


@dataclass(frozen=True)
class Mode(Timing):
    """The timing of a run of frames."""

    first_frame: int
    frames: int


@dataclass(frozen=True)
class Port:
    """The names of its channels. A wire that was not probed is None."""

    clock: Optional[str]
    lane_count: int
    lanes: list[Optional[str]]


@dataclass(frozen=True)
class AnalogChannel:
    name: str
    min_v: Optional[float]
    max_v: Optional[float]


@dataclass(frozen=True)
class Eye:
    channel: str
    port: int
    lane: int
    height_mv: Optional[float]
    width_ps: Optional[float]
    verdict: Verdict
    bits: int
    violations: int


@dataclass(frozen=True)
class Report(Timing):
    """What was found, measured and judged. The timing is that of the most frames."""

    layout: str
    mapping: str
    complete_frames: int
    partial_frames: int
    skew_left_right_clocks: Optional[float]
    skew_even_odd_ns: list[Optional[float]]
    findings: list[Finding]
    ambiguous: list[Finding]
    checks: list[Check]
    failed_checks: int
    modes: list[Mode]
    doubts: list[str]
    problems: list[str]
    """Each finding and each failed check, as a sentence. A healthy link has none."""
    ports: list[Port]
    inverted: list[str]
    analog_channels: list[AnalogChannel]
    eyes: list[Eye]
    """Empty unless the capture was opened with eyes=True."""


_CLASSES: dict[type, type] = {
    _native.lvdsemu_finding: Finding,
    _native.lvdsemu_check: Check,
    _native.lvdsemu_mode: Mode,
    _native.lvdsemu_port: Port,
    _native.lvdsemu_analog_channel: AnalogChannel,
    _native.lvdsemu_eye: Eye,
    _native.lvdsemu_report: Report,
}


def _member(struct: ctypes.Structure, name: str) -> Any:
    value = getattr(struct, name)
    if name == "lanes":
        return copy_out(value)[:struct.lane_count]
    return list(Verdict)[value] if name == "verdict" else copy_out(value)


def copy_out(value: Any) -> Any:
    """A copy that refers to none of the library's memory."""
    if isinstance(value, bytes):
        return _native.text(value)
    if isinstance(value, float):
        return None if math.isnan(value) else value
    if isinstance(value, int):
        return None if value == -1 else value
    if isinstance(value, ctypes.Array):
        return [copy_out(item) for item in value]
    if isinstance(value, ctypes.Structure):
        return _CLASSES[type(value)](**{name: _member(value, name) for name, *_ in value._fields_})
    if value is None:
        return None
    items = itertools.takewhile(lambda item: isinstance(item, bytes) or item, value)
    return [copy_out(item if isinstance(item, bytes) else item.contents) for item in items]
