/* Reads Netpbm images: colour (P6, P3) and grey (P5, P2), binary and plain. */
#include "render/image/samples.h"

#define MAX_NUMBER 99999999u

typedef struct reader {
    const uint8_t *data;
    size_t size, at;
    bool plain;
    int colours;
    unsigned width, height, maxval;
} reader;

static bool is_space(uint8_t byte)
{
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

static bool at_digit(const reader *in)
{
    return in->at < in->size && in->data[in->at] >= '0' && in->data[in->at] <= '9';
}

/* Stops at the comment's line end, which counts as white space. */
static void skip_comment(reader *in)
{
    if (in->at < in->size && in->data[in->at] == '#')
        while (in->at < in->size && in->data[in->at] != '\n' && in->data[in->at] != '\r')
            in->at++;
}

static int read_number(reader *in, const char *what, unsigned *number, lvds_error *error)
{
    for (skip_comment(in); in->at < in->size && is_space(in->data[in->at]); skip_comment(in))
        in->at++;
    if (in->at == in->size)
        return lvds_fail(error, LVDS_ERR_INPUT, "byte %zu: the PPM is cut short before %s", in->at,
                         what);
    if (!at_digit(in))
        return lvds_fail(error, LVDS_ERR_INPUT, "byte %zu: the PPM should have %s here", in->at,
                         what);
    for (*number = 0; at_digit(in); in->at++) {
        *number = *number * 10 + (unsigned)(in->data[in->at] - '0');
        if (*number > MAX_NUMBER)
            return lvds_fail(error, LVDS_ERR_INPUT, "byte %zu: too large a number for %s", in->at,
                             what);
    }
    return 0;
}

static int read_header(reader *in, lvds_error *error)
{
    in->plain = in->data[1] == '3' || in->data[1] == '2';
    in->colours = in->data[1] == '3' || in->data[1] == '6' ? 3 : 1;
    in->at = 2;
    if (read_number(in, "its width", &in->width, error) < 0 ||
        read_number(in, "its height", &in->height, error) < 0 ||
        read_number(in, "its maxval", &in->maxval, error) < 0)
        return LVDS_ERR_INPUT;
    if (in->maxval == 0 || in->maxval > RENDER_MAX_16_BITS)
        return lvds_fail(error, LVDS_ERR_INPUT, "byte %zu: the PPM's maxval is %u, not 1 to 65535",
                         in->at, in->maxval);
    skip_comment(in);
    if (in->at == in->size || !is_space(in->data[in->at]))
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "byte %zu: the PPM's header should end in white space", in->at);
    in->at++;
    return 0;
}

static int read_sample(reader *in, unsigned *sample, lvds_error *error)
{
    if (!in->plain) {
        *sample = in->data[in->at++];
        if (in->maxval > RENDER_MAX_8_BITS)
            *sample = *sample << 8 | in->data[in->at++];
    } else if (read_number(in, "a sample", sample, error) < 0) {
        return LVDS_ERR_INPUT;
    }
    if (*sample > in->maxval)
        return lvds_fail(error, LVDS_ERR_INPUT, "byte %zu: the sample %u is over the maxval of %u",
                         in->at - 1, *sample, in->maxval);
    return 0;
}

int render_ppm_decode(const uint8_t *data, size_t size, lvds_frame **image, lvds_error *error)
{
    reader in = {.data = data, .size = size};
    int status = read_header(&in, error);
    if (status < 0 || (status = render_image_new(image, in.width, in.height, in.maxval, error)) < 0)
        return status;
    size_t pixels = (size_t)in.width * in.height;
    size_t bytes = pixels * (size_t)in.colours * (in.maxval > RENDER_MAX_8_BITS ? 2 : 1);
    if (!in.plain && bytes > size - in.at)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "byte %zu: the PPM is cut short; %ux%u pixels need %zu bytes more", size,
                         in.width, in.height, bytes - (size - in.at));
    for (size_t pixel = 0; pixel < pixels; pixel++) {
        unsigned rgb[3] = {0};
        for (int c = 0; c < 3; c++) {
            if (c >= in.colours)
                rgb[c] = rgb[0];
            else if (read_sample(&in, &rgb[c], error) < 0)
                return LVDS_ERR_INPUT;
        }
        render_image_put(*image, pixel, rgb, in.maxval);
    }
    return 0;
}
