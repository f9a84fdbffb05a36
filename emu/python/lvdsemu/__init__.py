"""A software panel for 7:1 LVDS display links, over liblvdsemu.

    with lvdsemu.open("capture.sr", mapping="vesa-24") as capture:
        for frame in capture:
            use(frame.rgb)
        print(capture.report().problems)

Keyword arguments are the members of lvdsemu_options. Every failure raises Error.
"""

from ._decoder import Capture, Decoder, Panel, PinPanel, SamplePanel, open
from ._error import Error, Status
from ._frame import Frame
from ._options import Option
from ._report import AnalogChannel, Check, Eye, Finding, Mode, Port, Report, Timing, Verdict
from ._serialise import Lanes, serialise
from ._version import VERSION as __version__

__all__ = [
    "AnalogChannel", "Capture", "Check", "Decoder", "Error", "Eye", "Finding", "Frame", "Lanes",
    "Mode", "Option", "Panel", "PinPanel", "Port", "Report", "SamplePanel", "Status", "Timing",
    "Verdict", "__version__", "open", "serialise",
]
