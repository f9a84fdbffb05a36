// A Verilator test bench in which liblvdsemu stands in for the panel. It compares every pixel that
// arrives with what the design is meant to draw, and holds the link against the panel's data sheet.
#include <cstdio>
#include <cstdlib>

#include <lvdsemu.h>

#include "Vdisplay.h"

namespace
{

constexpr double bit_rate_hz = 455e6;
constexpr int width = 1024, height = 768, frames = 2;
// The frames, with the vertical blanking before each and after the last.
constexpr long bit_clocks = 7L * 1344 * (frames * 806 + 37);

lvdsemu_error error;

int must(int status)
{
    if (status < 0) {
        std::fprintf(stderr, "%s\n", error.message);
        std::exit(2);
    }
    return status;
}

long wrong_pixels(const lvdsemu_frame &frame)
{
    if (!frame.complete || frame.width != width || frame.height != height)
        return long{width} * height;
    long wrong = 0;
    const uint8_t *pixel = frame.rgb;
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++, pixel += 3)
            wrong += pixel[0] >> 2 != (x / 2 + frame.index) % 64 || pixel[1] >> 2 != y % 64 ||
                     pixel[2] >> 2 != (x / 4 + y / 2) % 64;
    return wrong;
}

// Takes the frames that have arrived, and returns how many of them are right.
int take_frames(lvdsemu_decoder *panel)
{
    int right = 0;
    const lvdsemu_frame *frame;
    while (must(lvdsemu_next_frame(panel, &frame, &error))) {
        long wrong = wrong_pixels(*frame);
        std::printf("frame %d: %dx%d, %ld wrong pixels\n", static_cast<int>(frame->index),
                    frame->width, frame->height, wrong);
        right += wrong == 0;
    }
    return right;
}

bool is_healthy(const lvdsemu_report &report)
{
    for (auto finding = report.findings; *finding; finding++)
        std::printf("%s: %s\n", (*finding)->id, (*finding)->message);
    for (auto check = report.checks; *check; check++)
        if ((*check)->verdict == LVDSEMU_FAIL)
            std::printf("%s is %g %s; the panel takes %g to %g\n", (*check)->id, (*check)->measured,
                        (*check)->unit, (*check)->min, (*check)->max);
    return !report.findings[0] && report.failed_checks == 0;
}

} // namespace

int main(int argc, char **argv)
{
    lvdsemu_options options = lvdsemu_default_options();
    options.panel = argc > 1 ? argv[1] : "n150x4";
    options.ports[0] = "D0,D1,D2,D3";
    lvdsemu_decoder *panel;
    must(lvdsemu_open_samples(&panel, 4, bit_rate_hz, &options, &error));

    Vdisplay design;
    int right = 0;
    for (long i = 0; i < bit_clocks; i++) {
        design.bit_clock = 0;
        design.eval();
        design.bit_clock = 1;
        design.eval();
        auto sample = static_cast<uint8_t>(design.lvds_clk | design.lvds_d << 1);
        must(lvdsemu_push(panel, &sample, 1, &error));
        right += take_frames(panel);
    }
    design.final();
    must(lvdsemu_finish(panel, &error));
    right += take_frames(panel);

    bool passed = is_healthy(*lvdsemu_measure(panel)) && right == frames;
    lvdsemu_close(panel);
    std::puts(passed ? "PASS" : "FAIL");
    return passed ? 0 : 1;
}
