"""Lists the frames of a capture, then says what the link is and what is wrong with it.

    python3 frames.py capture.sr
"""

import sys

import lvdsemu


def describe(path: str) -> None:
    with lvdsemu.open(path) as capture:
        for frame in capture:
            partial = "" if frame.complete else ", partial"
            print(f"frame {frame.index}: {frame.width}x{frame.height}{partial}, "
                  f"mean level {frame.rgb.mean():.1f}")
        report = capture.report()
        print(f"{report.layout} {report.mapping}, {report.hactive}x{report.vactive}")
        for line in report.problems + capture.warnings():
            print(line)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: frames.py CAPTURE")
    try:
        describe(sys.argv[1])
    except lvdsemu.Error as error:
        sys.exit(str(error))
