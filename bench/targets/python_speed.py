"""python_speed.py PROGRAM FRAMES: times the Python module against FRAMES, the C example.

Both take every frame of a capture and then its report. Each time is the least processor time of
several runs in turn. The C example's time to start is taken off, since Python's is not counted.
"""

import functools
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable

import lvdsemu

TARGET = 0.8
RUNS = 7
CAPTURES = {
    "quad.lvds": (24, "--panel itqx20h"),
    "xga.lvds": (120, "--panel n150x4"),
    "small.lvds": (1000, "--size 320x240"),
    "xga.sr": (8, "--panel n150x4"),
    "small.vcd": (8, "--size 320x240"),
}


def seconds(who: int, work: Callable[[], object]) -> float:
    before = resource.getrusage(who)
    work()
    after = resource.getrusage(who)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def process_seconds(*command: str) -> float:
    run = functools.partial(subprocess.run, command, capture_output=True)
    return seconds(resource.RUSAGE_CHILDREN, run)


def read(path: str, frames: int) -> None:
    with lvdsemu.open(path) as capture:
        taken = sum(frame.complete and frame.rgb.size > 0 for frame in capture)
        if not taken == capture.report().complete_frames == frames:
            sys.exit(f"{path} gave {taken} frames, not {frames}")


def share_of_speed(example: str, path: str, frames: int) -> float:
    subprocess.run([example, path], check=True, capture_output=True)
    runs = [(process_seconds(example), process_seconds(example, path),
             seconds(resource.RUSAGE_SELF, functools.partial(read, path, frames)))
            for _ in range(RUNS)]
    start, library, module = (min(times) for times in zip(*runs))
    share: float = (library - start) / module
    print(f"{Path(path).name:12}{frames:7}{(library - start) * 1e3:9.0f} ms{module * 1e3:9.0f} ms"
          f"{share:8.0%}")
    return share


def main(program: str, example: str) -> None:
    print(f"{'capture':12}{'frames':>7}{'library':>12}{'module':>12}{'speed':>8}")
    shares = []
    for name, (frames, flags) in CAPTURES.items():
        with tempfile.TemporaryDirectory() as folder:
            path = str(Path(folder, name))
            subprocess.run([program, "synth", *flags.split(), "--frames", str(frames), "-o", path],
                           check=True)
            shares.append(share_of_speed(example, path, frames))
    if min(shares) < TARGET:
        sys.exit(f"the module has less than {TARGET:.0%} of the library's speed")


if __name__ == "__main__":
    main(*sys.argv[1:])
