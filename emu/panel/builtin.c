/* The built-in panels, as profiles. */
#include <strings.h>

#include "emu/panel/panel.h"
#include "lvds/util.h"

/* clang-format off */

/* Only the ITSX93C's data sheet gives figures for the power sequence; the others borrow them. */
#define POWER_SEQUENCE \
    "power-rise = - / - / 10\n" \
    "power-signals = required\n" \
    "power-lamp = 180 / - / -\n" \
    "power-lamp-off = 0 / - / -\n" \
    "power-off = 150 / - / -\n"

/* No pin may be more than 0.3 V above VDD, which is taken at its typical value. */
#define SUPPLY_OF_3V3 \
    "pin-absolute = -0.3 / - / 3.6\n" \
    "vdd = 3.0 / 3.3 / 3.6\n" \
    "vdd-ripple = - / - / 100\n" \
    "vdd-absolute = -0.3 / - / 4.0\n"

/* What the data sheets of the ITXG77 and the N150X4 agree on. */
#define IDTECH_XGA \
    "[panel]\n" \
    "version = 1\n" \
    "maker = IDTech\n" \
    "maker-id = IDT\n" \
    "layout = single\n" \
    "mapping = jeida-18\n" \
    "de-active = high\n" \
    "hsync-active = low\n" \
    "vsync-active = low\n" \
    "[limits]\n" \
    "clock = 50 / 65 / 67\n" \
    "hactive = 1024\n" \
    "hfront = 0 / 24 / -\n" \
    "htotal = 1206 / 1344 / 2047\n" \
    "hrate = - / 48.363 / -\n" \
    "vactive = 768\n" \
    "vfront = 1 / 3 / -\n" \
    "vsync = 1 / 6 / -\n" \
    "vback = 7 / 29 / 63\n" \
    "vtotal = 777 / 806 / 1023\n" \
    "refresh = 55 / 60 / 61\n" \
    "vback-static = required\n" \
    "jitter = - / - / 150\n" \
    "clock-modulation = - / - / 20\n" \
    "vid = 100 / - / 600\n" \
    "vcm-offset = -50 / 0 / 50\n" \
    SUPPLY_OF_3V3 \
    POWER_SEQUENCE

/* Engineering Specification OEM I-77-02. */
static const char itxg77[] =
    IDTECH_XGA
    "[panel]\n"
    "name = ITXG77\n"
    "width-mm = 285.7\n"
    "height-mm = 214.3\n"
    "[limits]\n"
    "hsync = 2 / 136 / -\n"
    "hback = 1 / 160 / -\n"
    "hblank = 90 / 320 / -\n"
    "hsync-plus-back = - / - / 514\n"
    "setup = 600 / - / -\n"
    "hold = 600 / - / -\n"
    "vcm = 1.0 / 1.2 / 1.4\n"
    "[pins]\n"
    "port-0 = the signal connector: 15/14 6/5 9/8 12/11\n"
    "[optics]\n"
    "undriven = white\n"
    "luminance = 160\n"
    "contrast = 250\n"
    "rise-ms = 30\n"
    "fall-ms = 30\n"
    "red = 0.577 0.338\n"
    "green = 0.310 0.554\n"
    "blue = 0.158 0.124\n"
    "white = 0.313 0.329\n";

/* Engineering Specification OEM I-N150X4-L14-01, which gives rise and fall only as a sum. */
static const char n150x4[] =
    IDTECH_XGA
    "[panel]\n"
    "name = N150X4\n"
    "width-mm = 304.128\n"
    "height-mm = 228.096\n"
    "[limits]\n"
    "hsync = 8 / 136 / -\n"
    "hback = 8 / 160 / 510\n"
    "hsync-plus-back = 33 / - / -\n"
    "vsync-hsync-fixed = required\n"
    "setup = 500 / - / -\n"
    "hold = 500 / - / -\n"
    "vcm = 1.0 / 1.2 / 1.5\n"
    "[pins]\n"
    "port-0 = the signal connector: 18/17 9/8 12/11 15/14\n"
    "[optics]\n"
    "undriven = black\n"
    "luminance = 250\n"
    "contrast = 400\n"
    "gamma = 2.2\n"
    "rise-ms = 30\n"
    "fall-ms = 30\n"
    "white = 0.313 0.329\n";

/* Engineering Specification OEM93C-04. It asks for the same timing on both ports and gives no
 * figure; the one assumed is just under half a clock, past which pixels pair up wrongly. */
static const char itsx93c[] =
    "[panel]\n"
    "version = 1\n"
    "name = ITSX93C\n"
    "maker = IBM\n"
    "maker-id = IBM\n"
    "width-mm = 304.5\n"
    "height-mm = 228.4\n"
    "layout = dual\n"
    "mapping = jeida-18\n"
    "de-active = high\n"
    "hsync-active = high\n"
    "vsync-active = high\n"
    "[limits]\n"
    "clock = - / 54 / 60\n"
    "hactive = 700\n"
    "hfront = 8 / 24 / -\n"
    "hsync = 10 / 56 / -\n"
    "hback = 8 / 64 / -\n"
    "hsync-plus-back = - / - / 1023\n"
    "htotal = 820 / 844 / 1023\n"
    "hrate = - / 63.98 / 69.51\n"
    "vactive = 1050\n"
    "vfront = 1 / 1 / -\n"
    "vsync = 1 / 3 / -\n"
    "vsync-time = 15.78 / 46.7 / -\n"
    "vback = 7 / 12 / 63\n"
    "vtotal = 1059 / 1066 / 2047\n"
    "refresh = 56.25 / 60 / 61\n"
    "setup = 800 / - / -\n"
    "hold = 800 / - / -\n"
    "skew-even-odd = -8 / 0 / 8\n"
    "vid = 100 / - / -\n"
    "vcm = - / 1.2 / -\n"
    SUPPLY_OF_3V3
    POWER_SEQUENCE
    "[pins]\n"
    "port-0 = the signal connector: 16/15 7/6 10/9 13/12\n"
    "port-1 = the signal connector: 28/27 19/18 22/21 25/24\n"
    "[optics]\n"
    "undriven = white\n"
    "luminance = 150\n"
    "contrast = 200\n"
    "rise-ms = 30\n"
    "fall-ms = 30\n"
    "red = 0.577 0.338\n"
    "green = 0.310 0.563\n"
    "blue = 0.158 0.157\n"
    "white = 0.310 0.346\n";

/* Engineering Specification OEM I-920H-02. The bit map is assumed. */
static const char itqx20h[] =
    "[panel]\n"
    "version = 1\n"
    "name = ITQX20H\n"
    "maker = IDTech\n"
    "maker-id = IDT\n"
    "width-mm = 423.9\n"
    "height-mm = 318.0\n"
    "layout = quad\n"
    "mapping = jeida-24\n"
    "de-active = high\n"
    "hsync-active = low\n"
    "vsync-active = low\n"
    "[limits]\n"
    "clock = 60 / 65 / 66\n"
    "hactive = 512\n"
    "hfront = 8 / 12 / 172\n"
    "hsync = 8 / 68 / 172\n"
    "hback = 8 / 80 / 172\n"
    "hblank = 128 / 160 / 188\n"
    "htotal = 640 / 672 / 700\n"
    "hrate = 92.86 / 96.72 / 96.72\n"
    "vactive = 1536\n"
    "vfront = 2 / 6 / 14\n"
    "vsync = 2 / 12 / 14\n"
    "vback = 7 / 58 / 64\n"
    "vblank = 11 / 76 / 92\n"
    "vtotal = 1547 / 1612 / 1628\n"
    "refresh = - / 60 / -\n"
    "vsync-hsync-gap = 7 / - / -\n"
    "constant-timing = required\n"
    "setup = 600 / - / -\n"
    "hold = 600 / - / -\n"
    "skew-even-odd = -2 / 0 / 2\n"
    "skew-left-right = -4 / 0 / 4\n"
    "vid = 100 / - / -\n"
    "vcm = - / 1.2 / -\n"
    "vdd = 11.4 / 12 / 12.6\n"
    "vdd-ripple = - / - / 100\n"
    "vdd-absolute = -0.3 / - / 13.2\n"
    "blon-high = 2.0 / 3.3 / 5.25\n"
    "blon-low = -0.1 / 0 / 0.8\n"
    "blon-absolute = -1.0 / - / 5.3\n"
    "vbl = 11.4 / 12 / 12.6\n"
    "vbl-absolute = -0.3 / - / 13.2\n"
    "vdim = 0 / - / 3.0\n"
    "vdim-absolute = -0.3 / - / 5.3\n"
    "vcont = 0.2 / 1.0 / 1.6\n"
    POWER_SEQUENCE
    "[pins]\n"
    "port-0 = J1: 23/24 29/30 27/28 25/26 21/22\n"
    "port-1 = J1: 13/14 19/20 17/18 15/16 11/12\n"
    "port-2 = J2: 23/24 29/30 27/28 25/26 21/22\n"
    "port-3 = J2: 13/14 19/20 17/18 15/16 11/12\n"
    "[optics]\n"
    "undriven = black\n"
    "luminance = 235\n"
    "contrast = 300\n"
    "gamma = 2.2\n"
    "rise-ms = 25\n"
    "fall-ms = 25\n"
    "red = 0.638 0.340\n"
    "green = 0.292 0.611\n"
    "blue = 0.146 0.085\n"
    "white = 0.294 0.309\n";

/* clang-format on */

static const struct {
    const char *name, *part_number, *profile;
} panels[] = {
    {"itxg77", "itxg77", itxg77},
    {"n150x4", "n150x4-l14", n150x4},
    {"itsx93c", "itsx93c", itsx93c},
    {"itqx20h", "itqx20h", itqx20h},
};

const char *emu_panel_builtin(size_t index)
{
    return index < LVDS_COUNT(panels) ? panels[index].name : NULL;
}

const char *emu_builtin_profile(const char *name)
{
    for (size_t i = 0; i < LVDS_COUNT(panels); i++)
        if (strcasecmp(name, panels[i].name) == 0 || strcasecmp(name, panels[i].part_number) == 0)
            return panels[i].profile;
    return NULL;
}
