"""A virtual panel for cocotb test benches.

    monitor = Monitor(dut.lvds_clk, dut.lvds_d, mapping="jeida-18")
    frame = await monitor.next_frame()
    monitor.finish()
    assert not monitor.report().problems
"""

from typing import Any, Iterator, Optional, Sequence

import cocotb
from cocotb.triggers import Event, RisingEdge
from cocotb.utils import get_sim_steps, get_sim_time

from . import Error, Frame, Option, Panel, PinPanel, Report, Status
from ._decoder import PushedDecoder

__all__ = ["Monitor", "WordMonitor"]

_BATCH = 256
_WORD_BITS = 7
_WEAK_AS_STRONG = str.maketrans("LH", "01")
_UNKNOWN_AS_0 = str.maketrans("UXZW-", "00000")


class _Signal:
    """A signal of any width. Bits that are neither 0 nor 1 read as 0."""

    def __init__(self, handle: Any) -> None:
        if not hasattr(handle, "value_change") or not hasattr(handle, "__len__"):
            raise Error(f"{handle!r} is not a wire or a vector of wires")
        self.handle = handle
        self.width = len(handle)
        self._was_known = False
        self.unknown_at_ns: Optional[float] = None  # the first time, not counting the start

    def read(self) -> int:
        bits = str(self.handle.value)
        if bits.strip("01"):
            bits = bits.upper().translate(_WEAK_AS_STRONG)
        if not bits.strip("01"):
            self._was_known = True
            return int(bits, 2)
        if self._was_known and self.unknown_at_ns is None:
            self.unknown_at_ns = get_sim_time("ns")
        return int(bits.translate(_UNKNOWN_AS_0), 2)


def _signals(handles: Any) -> list[_Signal]:
    if isinstance(handles, (list, tuple)):
        return [signal for handle in handles for signal in _signals(handle)]
    return [_Signal(handles)]


def _width(signals: Sequence[_Signal]) -> int:
    return sum(signal.width for signal in signals)


def _lanes_per_port(bits: int, bits_per_lane: int, ports: object) -> int:
    if not isinstance(ports, int) or ports < 1 or bits % (ports * bits_per_lane):
        raise Error(f"{bits} bits of data do not make whole lanes on {ports} ports")
    return bits // (ports * bits_per_lane)


class _Monitor:
    def __init__(self, panel: PushedDecoder, signals: Sequence[_Signal]) -> None:
        self._panel = panel
        self._signals = signals
        self._tasks: list[Any] = []
        self._pushed = Event()
        self._finished = False

    def _push_batch(self) -> None:
        raise NotImplementedError

    async def next_frame(self) -> Frame:
        """Waits for the next frame. It comes a little after its last line, and the first ones
        wait until the link has been worked out."""
        while (frame := self._panel.next_frame()) is None:
            if self._finished:
                raise Error("the monitor has finished, and has no more frames", Status.INPUT)
            self._pushed.clear()
            await self._pushed.wait()
        return frame

    def __iter__(self) -> Iterator[Frame]:
        """The frames that are ready, without waiting."""
        return iter(self._panel)

    def finish(self) -> None:
        """Stops watching and decodes what is left. Raises Error if there was no link."""
        if not self._finished:
            self._finished = True
            for task in self._tasks:
                task.cancel()
            self._push_batch()
        self._panel.finish()

    def report(self) -> Report:
        """What has been measured so far; after `finish`, in all."""
        return self._panel.report()

    def warnings(self) -> list[str]:
        """The decoder's warnings, and one for each signal that went back to X or Z."""
        return self._panel.warnings() + [
            f"{signal.handle._path} was neither 0 nor 1 at {signal.unknown_at_ns} ns, and was "
            "read as 0" for signal in self._signals if signal.unknown_at_ns is not None]


class Monitor(_Monitor):
    """Watches a transmitter's serial pins, from now until `finish` or the end of the test.

    `clock` and `lanes` are each a signal or a list of signals; of a differential pair, give P.
    Lanes count from the lowest bit of the first signal, port by port. There is a port for each
    clock, unless `ports` says that several share one. The other keywords are the library's options.
    """

    def __init__(self, clock: Any, lanes: Any, ports: Optional[int] = None,
                 **options: Option) -> None:
        clocks, data = _signals(clock), _signals(lanes)
        ports = _width(clocks) if ports is None else ports
        per_port = _lanes_per_port(_width(data), 1, ports)
        if _width(clocks) < 1 or ports % _width(clocks):
            raise Error(f"{ports} ports cannot share {_width(clocks)} clocks")
        self._pins = PinPanel(ports, per_port, 1 / get_sim_steps(1, "sec"), **options)
        super().__init__(self._pins, clocks + data)
        self._levels = 0
        self._times: list[int] = []
        self._changes: list[int] = []

        first_pins = [port * (per_port + 1) for port in range(ports)]
        sharing = ports // _width(clocks)
        masks = [sum(1 << pin for pin in first_pins[port:port + sharing])
                 for port in range(0, ports, sharing)]
        masks += [2 << pin + lane for pin in first_pins for lane in range(per_port)]
        for signal in self._signals:
            self._tasks.append(cocotb.start_soon(self._watch(signal, masks[:signal.width])))
            del masks[:signal.width]

    async def _watch(self, signal: _Signal, masks: Sequence[int]) -> None:
        """`masks` has, for each bit of the signal, the panel's pins that it drives."""
        others, change = ~sum(masks), signal.handle.value_change
        while True:
            value = signal.read()
            self._levels = self._levels & others | sum(
                mask for bit, mask in enumerate(masks) if value >> bit & 1)
            self._times.append(get_sim_time("step"))
            self._changes.append(self._levels)
            if len(self._times) >= _BATCH:
                self._push_batch()
            await change

    def _push_batch(self) -> None:
        self._pushed.set()
        self._pins.push(self._times, self._changes)
        self._times, self._changes = [], []


class WordMonitor(_Monitor):
    """Watches the 7-bit words that go into the serialisers, on each rising edge of `clock`.

    `words` is a signal or a list of signals. Lanes count from the lowest seven bits of the first,
    port by port, and a word's highest bit is first on the wire. Set `clock_hz` to check rates.
    """

    def __init__(self, clock: Any, words: Any, ports: int = 1, **options: Option) -> None:
        data = _signals(words)
        self._words = Panel(ports, _lanes_per_port(_width(data), _WORD_BITS, ports), **options)
        super().__init__(self._words, data)
        self._batch = bytearray()
        self._tasks.append(cocotb.start_soon(self._watch(RisingEdge(_Signal(clock).handle))))

    async def _watch(self, edge: Any) -> None:
        shifts = range(0, _width(self._signals), _WORD_BITS)
        while True:
            await edge
            bits = 0
            for signal in reversed(self._signals):
                bits = bits << signal.width | signal.read()
            self._batch.extend(bits >> shift & 0x7F for shift in shifts)
            if len(self._batch) >= _BATCH * len(shifts):
                self._push_batch()

    def _push_batch(self) -> None:
        self._pushed.set()
        self._words.push(bytes(self._batch))
        self._batch.clear()
