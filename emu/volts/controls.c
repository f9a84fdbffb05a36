#include "emu/volts/controls.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "emu/volts/comparator.h"
#include "emu/volts/history.h"
#include "lvds/util.h"
#include "render/picture/lcd_response.h"

#define MOST_VOLTS 5.3 /* the absolute maximum */

typedef struct control {
    int channel;  /* or -1 */
    double volts; /* if it is constant; else NaN */
    emu_volt_history history;
} control;

struct emu_controls {
    control ports[2]; /* as the DAC numbers them */
};

static int find_source(control *line, const lvds_signal *signal, const char *flag, const char *text,
                       lvds_error *error)
{
    line->channel = -1;
    line->volts = NAN;
    if (!text)
        return 0;
    const char *rest;
    double volts = lvds_strtod(text, &rest);
    if (rest != text && (!*rest || strcasecmp(rest + (*rest == ' '), "V") == 0)) {
        line->volts = volts;
        return volts >= 0 && volts <= MOST_VOLTS
                   ? 0
                   : lvds_fail(error, LVDS_ERR_USAGE,
                               "%s takes 0 to %g volts or a channel's name, not \"%s\"", flag,
                               MOST_VOLTS, text);
    }
    if ((line->channel = lvds_signal_find(signal, text, error)) < 0)
        return line->channel;
    if (!emu_channel_is_analog(&signal->channels[line->channel]))
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "%s: %s is a logic channel; give one in volts, or the voltage itself",
                         flag, text);
    return 0;
}

int emu_controls_open(emu_controls **opened, const lvds_signal *signal, const char *vcont,
                      const char *vdim, lvds_error *error)
{
    *opened = NULL;
    if (!vcont && !vdim)
        return 0;
    emu_controls *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    int status = find_source(&self->ports[RENDER_DAC_GAMMA], signal, "--vcont", vcont, error);
    if (status == 0)
        status = find_source(&self->ports[RENDER_DAC_BACKLIGHT], signal, "--vdim", vdim, error);
    if (status < 0)
        emu_controls_close(&self);
    *opened = self;
    return status;
}

void emu_controls_want(const emu_controls *self, bool *wanted)
{
    for (size_t port = 0; port < LVDS_COUNT(self->ports); port++)
        if (self->ports[port].channel >= 0)
            wanted[self->ports[port].channel] = true;
}

int emu_controls_read(emu_controls *self, capture *source, lvds_error *error)
{
    for (control *line = self->ports; line < self->ports + LVDS_COUNT(self->ports); line++) {
        lvds_voltages samples;
        int status = line->channel < 0
                         ? 0
                         : capture_voltages(source, (size_t)line->channel, &samples, error);
        if (status < 0)
            return status;
        if (status > 0)
            emu_volt_history_add(&line->history, &samples);
    }
    return 0;
}

void emu_controls_apply(emu_controls *self, double tick, render_settings *settings)
{
    for (int port = 0; port < (int)LVDS_COUNT(self->ports); port++) {
        control *line = &self->ports[port];
        double volts = line->channel < 0 ? line->volts : emu_volt_history_at(&line->history, tick);
        if (!isnan(volts))
            render_set_dac(settings, port, render_dac_code(port, volts));
    }
}

void emu_controls_close(emu_controls **self)
{
    free(*self);
    *self = NULL;
}
