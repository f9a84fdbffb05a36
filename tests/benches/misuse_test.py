import copy
import ctypes
import gc
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import lvdsemu
from lvdsemu import Panel, PinPanel, SamplePanel, Status
from pictures import picture


def finished_panel(frames=2):
    panel = Panel(mapping="vesa-24")
    panel.push(np.tile(lvdsemu.serialise(picture()).words, (frames, 1, 1)))
    panel.finish()
    return panel


def closed_panel():
    with finished_panel() as panel:
        return panel


MISTAKES = [
    (lambda: lvdsemu.open("absent.sr"), Status.INPUT, "absent.sr"),
    (lambda: lvdsemu.open(b"absent\xff.sr"), Status.INPUT, "absent"),
    (lambda: lvdsemu.open(None), Status.USAGE, "string or a path"),
    (lambda: lvdsemu.open("a\0.sr"), Status.USAGE, "null"),
    (lambda: lvdsemu.open("a", maping="vesa-24"), Status.USAGE, "mapping"),
    (lambda: lvdsemu.open("a", size=8), Status.USAGE, "no option"),
    (lambda: lvdsemu.open("a", ports=["A"] * 5), Status.USAGE, "at most 4"),
    (lambda: lvdsemu.open("a", ports=2), Status.USAGE, "string"),
    (lambda: Panel(layout="triple"), Status.USAGE, "triple"),
    (lambda: Panel(layout=3), Status.USAGE, "string"),
    (lambda: Panel(ports=3), Status.USAGE, "1, 2 or 4"),
    (lambda: Panel(ports=2**32 + 1), Status.LIMIT, "limit"),
    (lambda: Panel(lanes=3.5), Status.USAGE, "whole number"),
    (lambda: Panel(clock_hz="fast"), Status.USAGE, "number"),
    (lambda: Panel(clock_hz=float("nan")), Status.USAGE, "finite"),
    (lambda: Panel(clock_hz=10**400), Status.LIMIT, "too large"),
    (lambda: Panel(max_queued=-1), Status.USAGE, "negative"),
    (lambda: Panel().push([1, 2, 3]), Status.USAGE, "whole clocks"),
    (lambda: Panel().push(5), Status.USAGE, "whole clocks"),
    (lambda: Panel().push(np.zeros((4, 10), int)), Status.USAGE, "whole clocks"),
    (lambda: Panel().push([1, 2, 3, 128]), Status.USAGE, "0 to 127"),
    (lambda: Panel().push([1, 2, 3, -1]), Status.USAGE, "0 to 127"),
    (lambda: Panel().push([1, 2, 3, 0.5]), Status.USAGE, "whole numbers"),
    (lambda: Panel().push([[1, 2], [3]]), Status.USAGE, "whole numbers"),
    (lambda: Panel().push("abcd"), Status.USAGE, "whole numbers"),
    (lambda: Panel().push(None), Status.USAGE, "whole numbers"),
    (lambda: Panel().report(), Status.NO_LINK, "yet"),
    (lambda: Panel().save_link("a.link"), Status.NO_LINK, "yet"),
    (lambda: Panel().finish(), Status.NO_LINK, "no link"),
    (lambda: Panel().__init__(2, 5), Status.USAGE, "already"),
    (lambda: Panel.__new__(Panel).push([0] * 4), Status.USAGE, "closed"),
    (lambda: lvdsemu.Decoder().report(), Status.USAGE, "closed"),
    (lambda: copy.copy(Panel()), Status.USAGE, "copied"),
    (lambda: pickle.dumps(Panel()), Status.USAGE, "pickled"),
    (lambda: finished_panel().push([0] * 4), Status.USAGE, "finished"),
    (lambda: closed_panel().push([0] * 4), Status.USAGE, "closed"),
    (lambda: closed_panel().report(), Status.USAGE, "closed"),
    (lambda: list(closed_panel()), Status.USAGE, "closed"),
    (lambda: SamplePanel(257), Status.LIMIT, "256"),
    (lambda: SamplePanel(12).push(b"abc"), Status.USAGE, "2 bytes"),
    (lambda: SamplePanel(8).push(256), Status.USAGE, "0 to 255"),
    (lambda: SamplePanel(70).push(1), Status.USAGE, "as bytes"),
    (lambda: PinPanel().push([1, 2], [0]), Status.USAGE, "one length"),
    (lambda: PinPanel().push(1, 32), Status.USAGE, "0 to 31"),
    (lambda: PinPanel().push([5, 4], [0, 1]), Status.INPUT, "goes back"),
    (lambda: PinPanel().push(2**62, 0), Status.LIMIT, "limit"),
    (lambda: lvdsemu.serialise(np.zeros((4, 4), int)), Status.USAGE, "shape"),
    (lambda: lvdsemu.serialise(picture(), [[0]]), Status.USAGE, "shape"),
    (lambda: lvdsemu.serialise(np.zeros((0, 4, 3))), Status.USAGE, "one pixel"),
    (lambda: lvdsemu.serialise(picture(100000, 1)), Status.LIMIT, "limit"),
    (lambda: finished_panel().next_frame().save("absent/a.png"), Status.OUTPUT, "absent"),
]


@pytest.mark.filterwarnings("ignore:Creating an ndarray from ragged")
@pytest.mark.parametrize("mistake, status, words", MISTAKES)
def test_a_mistake_raises_error(mistake, status, words):
    with pytest.raises(lvdsemu.Error, match=words) as raised:
        mistake()
    assert pickle.loads(pickle.dumps(raised.value)).status is status


def test_frames_and_views_outlive_their_decoder():
    panel = finished_panel(3)
    frames = list(panel)
    view, pickled = frames[0].rgb[3:5], pickle.dumps(frames[1])
    frames[2].rgb[:] = 0
    panel.close()
    panel.close()
    del panel, frames
    gc.collect()
    for frame in finished_panel(3):
        frame.rgb[:] = 1
    np.testing.assert_array_equal(view, picture()[3:5])
    np.testing.assert_array_equal(pickle.loads(pickled).rgb, picture())


def test_a_cut_capture_gives_its_frames_and_then_the_error(program):
    program("synth --size 256x128 --frames 40 -o a.lvds")
    os.truncate("a.lvds", os.path.getsize("a.lvds") - 1001)
    frames = []
    with pytest.raises(lvdsemu.Error, match="a.lvds"):
        frames.extend(lvdsemu.open("a.lvds"))
    assert len(frames) >= 30


def test_threads_share_a_decoder_and_one_may_close_it(program):
    program("synth --size 256x128 --frames 60 -o a.lvds")
    capture = lvdsemu.open("a.lvds")

    def take(_):
        indices = []
        with pytest.raises(lvdsemu.Error, match="closed"):
            while True:
                for frame in capture:
                    indices.append(frame.index)
                    if frame.index == 40:
                        capture.close()
                    capture.report()
        return indices

    with ThreadPoolExecutor(4) as pool:
        indices = sorted(sum(pool.map(take, range(4)), []))
    assert len(indices) > 40 and indices == list(range(len(indices)))


def test_a_forked_child_leaves_the_decoder_alone_and_exit_needs_no_close(program):
    program("synth --size 256x128 --frames 8 -o a.sr")
    script = """if True:
        import os, sys, lvdsemu
        capture = lvdsemu.open("a.sr", threads=3)
        first = capture.next_frame()
        if os.fork() == 0:
            try:
                capture.next_frame()
            except lvdsemu.Error:
                sys.exit(7)
        print(os.waitstatus_to_exitcode(os.wait()[1]), len(list(capture)))"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"7 7\n", b"")


def in_use():
    """The bytes that malloc has handed out, and the open files."""
    class Heap(ctypes.Structure):
        _fields_ = [("figures", ctypes.c_size_t * 10)]

    mallinfo2 = ctypes.CDLL(None).mallinfo2
    mallinfo2.restype = Heap
    gc.collect()
    figures = mallinfo2().figures
    return figures[4] + figures[7], len(os.listdir("/proc/self/fd"))


def test_nothing_leaks(program):
    program("synth --size 128x64 --frames 3 -o a.lvds")

    def abandon_everything():
        lvdsemu.open("a.lvds").next_frame()
        finished_panel().report()
        with pytest.raises(lvdsemu.Error):
            lvdsemu.open("a.lvds", layout="triple")

    abandon_everything()
    heap, files = in_use()
    for _ in range(12):
        abandon_everything()
    assert in_use()[0] - heap < 48 * 1024 and in_use()[1] == files
    kept = [lvdsemu.open("a.lvds").next_frame() for _ in range(12)]
    assert in_use()[0] - heap > len(kept) * 20 * 1024
