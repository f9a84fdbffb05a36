import dataclasses
import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest

import lvdsemu
from pictures import picture, pin_levels

MODE = 'Modeline "small" 40 96 100 108 120 24 28 30 36 -HSync +VSync'


def assert_frames(panel, count, rgb):
    frames = list(panel)
    assert [frame.index for frame in frames] == list(range(count))
    for frame in frames:
        assert frame.complete and not frame.damaged and frame.rgb.dtype == np.uint8
        np.testing.assert_array_equal(frame.rgb, rgb)
    return frames


def test_a_capture_gives_what_the_commands_give(program):
    program("synth --size 256x96 --layout dual --frames 3 --fault inverted-pair -o a.sr")
    program("decode a.sr -o %d.ppm")
    info = json.loads(program("info a.sr --json"))
    with lvdsemu.open(Path("a.sr"), threads=2) as capture:
        frames = list(capture)
        report = capture.report()
    assert len(frames) == report.complete_frames == 3
    for frame in frames:
        assert frame.rgb.shape == (96, 256, 3)
        assert Path(f"{frame.index}.ppm").read_bytes().endswith(frame.rgb.tobytes())
    assert (report.layout, report.mapping) == (info["link"]["layout"], info["link"]["mapping"])
    assert report.findings[0].id == "inverted-pair"
    for finding, printed in zip(report.findings, info["findings"]):
        assert dataclasses.asdict(finding).items() <= printed.items()
    assert report.problems == [f"{found.id}: {found.message}" for found in report.findings]
    assert report.skew_left_right_clocks is None and frames[1].time_s > frames[0].time_s


def test_a_finding_has_its_place():
    words = np.tile(lvdsemu.serialise(picture()).words, (4, 1, 1)).reshape(4, -1, 4)
    active = np.flatnonzero(words[2, :, 2] & 0x40)
    words[2, active[6 * 96 - 1], 2] &= 0x3F
    with lvdsemu.Panel(mapping="vesa-24", clock_hz=50e6) as panel:
        panel.push(words.reshape(-1, 4))
        panel.finish()
        finding = panel.report().findings[0]
    assert (finding.frame, finding.line, finding.count) == (2, 5, 1)
    assert finding.time_s == pytest.approx((2 * words.shape[1] + active[5 * 96]) / 50e6, abs=3e-6)


def test_ports_may_be_lists_and_finish_reads_to_the_end(program):
    program("synth --size 128x32 --layout single --mapping jeida-18 --frames 3 -o a.vcd")
    for ports in ("0,1,2,3", ["0,1,2,3"], [[0, 1, 2, 3]]):
        with lvdsemu.open("a.vcd", ports=ports, invert=None) as capture:
            capture.finish()
            assert capture.report().complete_frames == 3 and not list(capture)


@pytest.mark.parametrize("layout, mapping", [("single", "vesa-24"), ("quad", "jeida-30")])
def test_a_picture_comes_back_through_words(layout, mapping):
    rgb, low_bits = picture(), picture()[..., 0] % 64
    lanes = lvdsemu.serialise(rgb, low_bits, layout=layout, mapping=mapping)
    panel = lvdsemu.Panel(ports=lanes.ports, lanes=lanes.lanes, layout=layout, mapping=mapping)
    panel.push(lanes.words)
    panel.push(lanes.words.tobytes())
    panel.push(np.asfortranarray(lanes.words.reshape(len(lanes.words), -1).astype(">i4")))
    for clock in lanes.words:
        panel.push(clock.ravel().tolist())
    panel.push([])
    assert len(lanes.words) * 4 < 16000 and not list(panel)
    panel.finish()
    frame = assert_frames(panel, 4, rgb)[0]
    assert frame.time_s is None and panel.report().clock_hz is None
    if mapping == "jeida-30":
        np.testing.assert_array_equal(frame.low_bits, low_bits)
        green = rgb[..., 1].astype(int) * 4 + low_bits // 4 % 4
        np.testing.assert_array_equal(frame.levels()[..., 1], green)
    else:
        assert frame.low_bits is None
        np.testing.assert_array_equal(frame.levels(), rgb)


def test_samples_come_as_integers_or_as_bytes():
    lanes = lvdsemu.serialise(picture(), layout="quad")
    samples = pin_levels(lanes.words).repeat(3)
    rows = samples.astype("<u4").view(np.uint8).reshape(-1, 4)[:, :3]
    with lvdsemu.SamplePanel(20, 21 * 50e6, layout="quad", mapping="vesa-24") as panel:
        panel.push(int(samples[0]))
        for part in (samples[1:], rows, rows.tobytes()):
            panel.push(part)
        panel.finish()
        assert_frames(panel, 3, picture())
        assert panel.report().clock_hz == pytest.approx(50e6)


def test_pins_are_timed_and_checked_against_a_panel():
    levels = np.tile(pin_levels(lvdsemu.serialise(picture(), panel=MODE).words), 3)
    with lvdsemu.PinPanel(1, 4, 1e-12, panel=MODE.replace(" 100 ", " 102 ")) as panel:
        panel.push(np.arange(len(levels)) * 3571, levels)
        panel.finish()
        assert_frames(panel, 3, picture())
        report = panel.report()
    checks = {check.id: check for check in report.checks}
    assert checks["clock"].verdict == "pass" and checks["clock"].frame is None
    assert checks["hfront"].verdict is lvdsemu.Verdict.FAIL and checks["hfront"].violations > 0
    assert (checks["hfront"].measured, checks["hfront"].min, checks["hfront"].frame) == (4, 6, 0)
    assert len(report.problems) == report.failed_checks == 2
    assert (report.hfront, report.hsync_active, report.vsync_active) == (4, "low", "high")


def test_a_learnt_link_is_saved_and_used_again():
    rgb = np.random.default_rng(3).integers(0, 256, (32, 96, 3), np.uint8)
    words = np.tile(lvdsemu.serialise(rgb).words[..., [1, 3, 2, 0]] ^ [0, 0x7F, 0, 0], (3, 1, 1))
    Path("shown.ppm").write_bytes(b"P6 96 32 255 " + rgb.tobytes())
    for options in ({"learn": "shown.ppm"}, {"link": Path("board.link")}):
        with lvdsemu.Panel(**options) as panel:
            panel.push(words)
            panel.finish()
            assert_frames(panel, 3, rgb)
            panel.save_link("board.link")
            report = panel.report()
        assert report.ports == [lvdsemu.Port("p0_clk", 4, ["p0_d3", "p0_d0", "p0_d2", "p0_d1"])]
        assert report.inverted == ["p0_d1"]


def test_analog_channels_and_eyes_are_those_of_the_command(program):
    program("synth --panel n150x4 --size 64x16 --loss 2 -o a.csv")
    info = json.loads(program("info a.csv --json"))
    with lvdsemu.open("a.csv", eyes=True) as capture:
        capture.finish()
        report = capture.report()
    assert len(report.eyes) == len(info["eyes"]) == 3
    for eye, printed in zip(report.eyes, info["eyes"]):
        assert (eye.channel, eye.verdict) == (printed["channel"], printed["status"])
        assert [eye.height_mv, eye.width_ps] == pytest.approx(
            [printed["height_mv"], printed["width_ps"]], rel=1e-3)
    assert [channel.max_v for channel in report.analog_channels] == pytest.approx(
        np.loadtxt("a.csv", delimiter=",", skiprows=2)[:, 1:].max(axis=0))


def test_each_mode_is_listed():
    with lvdsemu.Panel(mapping="vesa-24") as panel:
        for width in (96, 96, 96, 96, 64, 64, 64):
            panel.push(lvdsemu.serialise(picture(width)).words)
        panel.finish()
        modes = panel.report().modes
    assert [(mode.first_frame, mode.hactive) for mode in modes] == [(0, 96), (4, 64)]


def test_warnings_are_handed_over(capfd):
    words = lvdsemu.serialise(np.full((24, 96, 3), 90)).words
    with lvdsemu.Panel() as panel:
        assert panel.warnings() == []
        panel.push(np.tile(words, (3, 1, 1)))
        panel.finish()
        assert "rests on a guess" in panel.warnings()[0]
        assert panel.warnings() == panel.report().doubts
    assert capfd.readouterr() == ("", "")


def test_a_frame_is_saved(program):
    program("synth --size 128x32 --mapping vesa-30 -o a.lvds")
    frame = next(iter(lvdsemu.open("a.lvds")))
    frame.save("saved.png")
    program("synth --image saved.png --mapping vesa-30 -o b.lvds")
    np.testing.assert_array_equal(next(iter(lvdsemu.open("b.lvds"))).levels(), frame.levels())


def test_the_examples_run_from_the_checkout(make):
    status, output = make("emu/examples/frames", "c", "python", f"PYTHON={sys.executable}")
    assert status == 0, output
    assert len(re.findall("^frame 1: 320x240", output, re.M)) == 2
    assert len(re.findall("^inverted-pair: ", output, re.M)) == 2
