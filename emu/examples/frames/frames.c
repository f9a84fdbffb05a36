/* Lists the frames of a capture, then says what the link is and what is wrong with it.
 *
 *     cc frames.c $(pkg-config --cflags --libs lvdsemu) -o frames && ./frames capture.sr */
#include <stdio.h>

#include <lvdsemu.h>

static void print_report(const lvdsemu_report *report)
{
    printf("%s %s, %dx%d at %.2f MHz\n", report->layout, report->mapping, report->hactive,
           report->vactive, report->clock_hz / 1e6);
    for (const lvdsemu_finding *const *finding = report->findings; *finding; finding++)
        printf("%s: %s\n", (*finding)->id, (*finding)->message);
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fprintf(stderr, "usage: frames CAPTURE (liblvdsemu %s)\n", lvdsemu_version());
        return 2;
    }
    lvdsemu_decoder *decoder;
    lvdsemu_error error;
    const lvdsemu_frame *frame;
    int status = lvdsemu_open_capture(&decoder, argv[1], NULL, &error);
    while (status >= 0 && (status = lvdsemu_next_frame(decoder, &frame, &error)) > 0)
        printf("frame %lld: %dx%d%s\n", (long long)frame->index, frame->width, frame->height,
               frame->complete ? "" : ", partial");
    if (status < 0)
        fprintf(stderr, "%s\n", error.message);
    else
        print_report(lvdsemu_measure(decoder));
    lvdsemu_close(decoder);
    return status < 0;
}
