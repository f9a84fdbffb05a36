#include "tests/support/transcript.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/support.h"

typedef struct notes {
    FILE *file;
    char *text;
    size_t size, edges;
} notes;

static void open_notes(notes *self)
{
    self->file = open_memstream(&self->text, &self->size);
    cr_assert_not_null(self->file);
}

static void move_notes(notes *self, FILE *to)
{
    fclose(self->file);
    fputs(self->text, to);
    free(self->text);
}

static long long in_units(const lvds_signal *signal, int64_t tick, double unit_s)
{
    return signal->tick_s > 0 && unit_s > 0 ? llround((double)tick * signal->tick_s / unit_s)
                                            : tick;
}

/* The notes after the channels' are for the span. */
static int note_blocks(capture *source, double unit_s, notes *all, lvds_error *error)
{
    const lvds_signal *signal = &source->info.signal;
    notes *span = &all[signal->channel_count];
    lvds_block block;
    int64_t end = 0;
    int status, count = 0;
    for (; (status = capture_read(source, &block, error)) > 0; count++) {
        if (count == 0 || block.after_gap)
            fprintf(span->file, count ? "|%lld" : "[%lld", in_units(signal, block.start, unit_s));
        end = block.end;
        for (size_t c = 0; c < signal->channel_count; c++) {
            const lvds_track *track = &block.tracks[c];
            if (count == 0)
                fprintf(all[c].file, "=%d", track->level);
            for (size_t e = 0; e < track->edge_count; e++)
                fprintf(all[c].file, "%c%lld", all[c].edges++ ? ',' : '@',
                        in_units(signal, track->times[e], unit_s));
        }
    }
    if (count)
        fprintf(span->file, "..%lld)", in_units(signal, end, unit_s));
    return status;
}

static const char *spell(const lvds_signal *signal, notes *all)
{
    notes whole;
    open_notes(&whole);
    for (size_t c = 0; c < signal->channel_count; c++) {
        fputs(signal->channels[c].name, whole.file);
        move_notes(&all[c], whole.file);
        fputc(' ', whole.file);
    }
    for (size_t b = 0; b < signal->bus_count; b++) {
        fputs(signal->buses[b].name, whole.file);
        for (size_t bit = 0; bit < signal->buses[b].width; bit++)
            fprintf(whole.file, "%c%zu", bit ? ',' : ':', signal->buses[b].channels[bit]);
        fputc(' ', whole.file);
    }
    move_notes(&all[signal->channel_count], whole.file);
    fclose(whole.file);
    const char *kept = text("%s", whole.text);
    free(whole.text);
    return kept;
}

transcript transcribe(const char *path, const capture_options *options, double unit_s)
{
    capture *source;
    lvds_error error;
    int status = capture_open(&source, path, options, &error);
    if (status < 0)
        return (transcript){.text = "", .problem = text("%s", error.message), .status = status};
    const capture_info *info = &source->info;
    notes *all = calloc(info->signal.channel_count + 1, sizeof *all);
    if (!all)
        abort();
    for (size_t c = 0; c <= info->signal.channel_count; c++)
        open_notes(&all[c]);
    status = note_blocks(source, unit_s, all, &error);
    const char *warning = info->warning ? info->warning : "";
    transcript result = {spell(&info->signal, all),
                         text("%s", status < 0 ? error.message : warning),
                         status,
                         info->signal.tick_s,
                         info->signal.resolution_s,
                         info->samplerate_hz,
                         info->signal.clocked};
    free(all);
    capture_close(&source);
    return result;
}

void assert_text_cases(const text_case *cases, size_t count)
{
    for (const text_case *one = cases; one < cases + count; one++) {
        transcript got = transcribe(scratch_text("capture", one->content), NULL, one->unit_s);
        bool right = strcmp(got.text, one->expected) == 0 && got.status == one->status &&
                     (got.tick_s > 0) == (one->unit_s > 0) &&
                     (one->problem ? strstr(got.problem, one->problem) != NULL : !*got.problem);
        cr_expect(right, "%s: got \"%s\", status %d, tick %g s, problem \"%s\"", one->title,
                  got.text, got.status, got.tick_s, got.problem);
    }
}

void assert_past_limit(const char *command, const char *message)
{
    run_ok("(%s) >big", command);
    transcript got = transcribe(scratch("big"), NULL, 0);
    cr_assert_eq(got.status, LVDS_ERR_LIMIT, "%s: %s", command, got.problem);
    assert_contains(got.problem, message);
}
