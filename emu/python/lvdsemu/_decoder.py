"""The decoders: of a capture, and of the words, samples or pins of a test bench."""

import contextlib
import os
import threading
from ctypes import c_void_p
from typing import Any, Iterator, Mapping, Optional, TypeVar, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments
from ._error import Error, Status
from ._frame import Frame, frame_over
from ._memory import Owned
from ._native import call, library
from ._options import Option, make_options
from ._report import Report, copy_out

_Self = TypeVar("_Self", bound="Decoder")


class _Handle:
    """A lvdsemu_decoder, which only one call may use at a time."""

    def __init__(self) -> None:
        get_process, close = os.getpid, library().lvdsemu_close
        opener = get_process()

        def is_ours() -> bool:
            return get_process() == opener

        def release(pointer: c_void_p) -> None:
            # A forked child has none of the decoder's threads, and would wait for them for ever.
            if is_ours():
                close(pointer)

        self.is_ours = is_ours
        self.owned = Owned(release)
        self._lock = threading.RLock()
        self._busy = False

    @contextlib.contextmanager
    def held(self) -> Iterator[c_void_p]:
        if not self.is_ours():
            raise Error("the decoder belongs to the process that opened it; open another")
        with self._lock:
            if self._busy:
                raise Error("the decoder was called from within one of its own calls")
            try:
                self._busy = True
                yield self.owned.pointer
            finally:
                self._busy = False


class Decoder:
    """What all decoders can do. Iterating gives frames. Calls from several threads take turns."""

    _handle: Optional[_Handle] = None

    def _open(self, function: Any, options: Mapping[str, Option], *arguments: object) -> None:
        if self._handle:
            raise Error("the decoder has been opened already")
        handle = _Handle()
        call(function, handle.owned.pointer, *arguments, make_options(options))
        self._handle = handle

    @contextlib.contextmanager
    def _decoder(self) -> Iterator[c_void_p]:
        with self._handle.held() if self._handle else contextlib.nullcontext() as pointer:
            if not pointer:
                raise Error("the decoder is closed")
            yield pointer

    def next_frame(self) -> Optional[Frame]:
        """None at the end of a capture, or until more is pushed. If the input is damaged, the
        error comes after the frames before the damage."""
        with self._decoder() as decoder:
            if not call(library().lvdsemu_next_frame, decoder, c_void_p()):
                return None
            kept = Owned(library().lvdsemu_free_frame)
            kept.pointer.value = library().lvdsemu_keep_frame(decoder)
        return frame_over(kept)

    def __iter__(self) -> Iterator[Frame]:
        return iter(self.next_frame, None)

    def report(self) -> Report:
        """What has been measured so far. It covers the whole input after `finish`, or once a
        capture has given its last frame."""
        with self._decoder() as decoder:
            measured = library().lvdsemu_measure(decoder)
            if not measured:
                raise Error("no link is known yet; take a frame or call finish() first",
                            Status.NO_LINK)
            report: Report = copy_out(measured.contents)
        return report

    def save_link(self, path: _arguments.FileName) -> None:
        """Writes the link as it is now known to a link file, for the option `link`."""
        encoded = _arguments.string("the path", path)
        with self._decoder() as decoder:
            call(library().lvdsemu_save_link, decoder, encoded)

    def warnings(self) -> list[str]:
        """What was odd in the input, and why the frames may not be those that were sent."""
        with self._decoder() as decoder:
            warnings: list[str] = copy_out(library().lvdsemu_warnings(decoder))
        return warnings

    def close(self) -> None:
        """Frames and reports stay valid. Closing twice does no harm."""
        if self._handle and self._handle.is_ours():
            with self._handle.held():
                self._handle.owned.release()

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> Any:
        raise Error("a decoder cannot be copied or pickled; open another")


class Capture(Decoder):
    """A file, which is read as its frames are taken."""

    def __init__(self, path: _arguments.FileName, **options: Option) -> None:
        self._open(library().lvdsemu_open_capture, options, _arguments.string("the path", path))

    def finish(self) -> None:
        """Reads to the end and drops the frames, for a caller that only wants the report."""
        for _ in self:
            pass


def open(path: _arguments.FileName, **options: Option) -> Capture:
    """Opens a capture in any format that the program reads, or standard input for "-"."""
    return Capture(path, **options)


class PushedDecoder(Decoder):
    """A decoder whose input comes from the caller."""

    def _push(self, data: NDArray[Any], count: int) -> None:
        with self._decoder() as decoder:
            call(library().lvdsemu_push, decoder, _arguments.address(data), count)

    def finish(self) -> None:
        """Nothing more will be pushed: decodes what is left, so that its frames can be taken."""
        with self._decoder() as decoder:
            call(library().lvdsemu_finish, decoder)


class Panel(PushedDecoder):
    """Takes the 7-bit words of 1, 2 or 4 ports of 3 to 5 lanes."""

    _shape = 1, 4

    def __init__(self, ports: int = 1, lanes: int = 4, **options: Option) -> None:
        shape = _arguments.count("ports", ports), _arguments.count("lanes", lanes)
        self._open(library().lvdsemu_open_words, options, *shape)
        self._shape = shape

    def push(self, words: Union[ArrayLike, bytes]) -> None:
        """One clock or many, port by port: flat, (clocks, ports * lanes), (ports, lanes) or
        (clocks, ports, lanes). The first bit on the wire is bit 6."""
        array = _arguments.as_bytes("words", words, 127)
        ports, lanes = self._shape
        unit = ports * lanes
        if array.size % unit or not (
                array.ndim == 1 or array.shape[-1] == unit or array.shape[-2:] == self._shape):
            raise Error(f"words of the shape {array.shape} are not whole clocks of {ports} x "
                        f"{lanes} lanes")
        self._push(array, array.size // unit)


class SamplePanel(PushedDecoder):
    """Takes samples of wires named D0, D1 and so on. `rate_hz` may be 0 if it is not known."""

    _channels = 1

    def __init__(self, channels: int, rate_hz: float = 0, **options: Option) -> None:
        channels = _arguments.count("channels", channels)
        self._open(library().lvdsemu_open_samples, options, channels,
                   _arguments.real("rate_hz", rate_hz))
        self._channels = channels

    def push(self, samples: Union[ArrayLike, bytes]) -> None:
        """One integer or many, with channel c in bit c. Or else bytes, or an array of rows of
        bytes, with channel c in bit c % 8 of a sample's byte c // 8."""
        unit = (self._channels + 7) // 8
        array = _arguments.integers("samples", samples, 2**(8 * min(unit, 8)) - 1)
        if isinstance(samples, (bytes, bytearray)) or array.ndim > 1:
            rows = _arguments.as_bytes("the bytes of samples", array)
            if rows.size % unit or (rows.ndim > 1 and rows.shape[-1] != unit):
                raise Error(f"a sample of {self._channels} channels takes {unit} bytes, which the "
                            f"shape {rows.shape} does not fit")
        elif unit > 8:
            raise Error("samples of more than 64 channels must be given as bytes")
        else:
            size = 1 << (unit - 1).bit_length()
            whole = np.ascontiguousarray(array, f"<u{size}").view(np.uint8)
            rows = np.ascontiguousarray(whole.reshape(-1, size)[:, :unit])
        self._push(rows, rows.size // unit)


class PinPanel(PushedDecoder):
    """Takes the changes of a transmitter's pins, with their times in ticks of `tick_s` seconds."""

    _pins = 0

    def __init__(self, ports: int = 1, lanes: int = 4, tick_s: float = 0,
                 **options: Option) -> None:
        ports, lanes = _arguments.count("ports", ports), _arguments.count("lanes", lanes)
        self._open(library().lvdsemu_open_pins, options, ports, lanes,
                   _arguments.real("tick_s", tick_s))
        self._pins = ports * (lanes + 1)

    def push(self, times: ArrayLike, levels: ArrayLike) -> None:
        """One change or many. Bit port * (lanes + 1) of `levels` is a port's clock, and its lanes
        follow. Times never fall, and of several changes at one time the last counts."""
        columns = (_arguments.integers("times", times, 2**63 - 1),
                   _arguments.integers("levels", levels, 2**self._pins - 1))
        if columns[0].shape != columns[1].shape or columns[0].ndim > 1:
            raise Error("times and levels must be two numbers, or two lists of one length")
        changes = np.empty((columns[0].size, 2), np.int64)
        changes[:, 0], changes[:, 1] = columns
        self._push(changes, len(changes))
