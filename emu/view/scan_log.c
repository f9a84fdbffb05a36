#include "emu/view/scan_log.h"

#include <math.h>
#include <stdlib.h>

#include "emu/check/reference.h"
#include "lvds/util.h"

/* From then on, the last takes in all later ones. */
#define MOST_DIFFERENCES 32768

static void clear_ranges(window_scan *scan, int first)
{
    for (int column = first; column < WINDOW_SCAN_COLUMNS; column++)
        for (int which = 0; which < WINDOW_SCANNED_COUNT; which++)
            scan->ranges[column][which] =
                (window_range){.low.value = INFINITY, .high.value = -INFINITY};
}

int view_scan_log_open(view_scan_log *log, lvds_error *error)
{
    *log = (view_scan_log){.scan = calloc(1, sizeof *log->scan)};
    if (!log->scan)
        return lvds_fail_memory(error);
    log->scan->column_frames = 1;
    clear_ranges(log->scan, 0);
    return 0;
}

static void widen(window_range *range, window_range by)
{
    if (by.low.value < range->low.value)
        range->low = by.low;
    if (by.high.value > range->high.value)
        range->high = by.high;
}

static void halve_ranges(window_scan *scan)
{
    for (int column = 0; column < WINDOW_SCAN_COLUMNS / 2; column++) {
        for (int which = 0; which < WINDOW_SCANNED_COUNT; which++) {
            scan->ranges[column][which] = scan->ranges[2 * column][which];
            widen(&scan->ranges[column][which], scan->ranges[2 * column + 1][which]);
        }
    }
    clear_ranges(scan, WINDOW_SCAN_COLUMNS / 2);
    scan->column_frames *= 2;
}

/* A NaN widens nothing. */
static void add_value(window_range *range, double value, const lvds_frame *frame, int y)
{
    window_extreme seen = {(float)value, y, frame->index};
    widen(range, (window_range){seen, seen});
}

static void add_skews(window_scan *scan, const lvds_frame *frame)
{
    while (frame->index / scan->column_frames >= WINDOW_SCAN_COLUMNS)
        halve_ranges(scan);
    window_range *ranges = scan->ranges[frame->index / scan->column_frames];
    for (int y = 0; y < frame->height; y++) {
        const lvds_line *line = &frame->lines[y];
        if (!line->present)
            continue;
        add_value(&ranges[WINDOW_SCANNED_LEFT_RIGHT], line->skew_lr, frame, y);
        for (int half = 0; half < 2; half++)
            add_value(&ranges[WINDOW_SCANNED_EVEN_ODD_LEFT + half], line->skew_eo[half], frame, y);
        for (int port = 0; port < LVDS_MAX_PORTS; port++)
            for (int lane = 0; lane < LVDS_MAX_LANES; lane++)
                add_value(&ranges[WINDOW_SCANNED_LANES], line->lane_delay[port][lane], frame, y);
    }
}

static int append(view_mark_list *list, window_mark mark)
{
    if (lvds_reserve(&list->marks, &list->capacity, list->count + 1, sizeof mark, NULL) < 0)
        return LVDS_ERR_MEMORY;
    list->marks[list->count++] = mark;
    return 0;
}

/* Frames in a row that differ alike share a mark. */
static int add_difference(view_mark_list *list, const lvds_frame *frame,
                          const lvds_frame *reference)
{
    emu_difference found = emu_reference_difference(reference, frame);
    if (found.pixels == 0)
        return 0;
    window_mark mark = {.frame = frame->index,
                        .last_frame = frame->index,
                        .x = LVDS_MAX(found.x, 0),
                        .line = LVDS_MAX(found.y, 0),
                        .count = found.y < 0 ? 0 : found.pixels};
    window_mark *last = list->count ? &list->marks[list->count - 1] : NULL;
    bool alike = last && last->last_frame + 1 == mark.frame && last->x == mark.x &&
                 last->line == mark.line && last->count == mark.count;
    if (!last || (!alike && list->count < MOST_DIFFERENCES))
        return append(list, mark);
    last->last_frame = frame->index;
    return 0;
}

int view_scan_log_frame(view_scan_log *log, const lvds_frame *frame, const lvds_frame *reference)
{
    log->scan->frames = frame->index + 1;
    add_skews(log->scan, frame);
    return reference && frame->complete ? add_difference(&log->differences, frame, reference) : 0;
}

/* The occurrences in one frame share a mark. */
static int add_finding(view_mark_list *list, const view_decoder *decoder,
                       const lvds_finding *finding)
{
    lvds_occurrence *places = NULL;
    size_t count = 0, first = list->count;
    int status = view_decoder_occurrences(decoder, finding, &places, &count);
    for (size_t i = 0; status == 0 && i < count; i++) {
        const lvds_occurrence *at = &places[i];
        window_mark *last = list->count > first ? &list->marks[list->count - 1] : NULL;
        if (at->frame < 0)
            continue;
        if (last && at->frame <= last->last_frame) {
            last->last_frame = LVDS_MAX(last->last_frame, at->last_frame);
            last->count += at->count;
        } else {
            status = append(list, (window_mark){finding->id, at->frame,
                                                LVDS_MAX(at->frame, at->last_frame), 0,
                                                LVDS_MAX(at->line, 0), at->count});
        }
    }
    free(places);
    return status;
}

static int compare_marks(const void *first, const void *second)
{
    const window_mark *a = first, *b = second;
    if (a->frame != b->frame)
        return a->frame < b->frame ? -1 : 1;
    return a->line != b->line ? a->line - b->line : strcmp(a->id ? a->id : "", b->id ? b->id : "");
}

window_scan *view_scan_log_copy(const view_scan_log *log, const view_decoder *decoder,
                                const window_report *report)
{
    view_mark_list list = {0};
    int status = 0;
    for (size_t i = 0; status == 0 && i < log->differences.count; i++)
        status = append(&list, log->differences.marks[i]);
    for (size_t i = 0; status == 0 && i < report->findings.count; i++)
        status = add_finding(&list, decoder, &report->findings.items[i]);
    window_scan *scan =
        status == 0 ? malloc(sizeof *scan + list.count * sizeof(window_mark)) : NULL;
    if (scan) {
        *scan = *log->scan;
        for (; scan->mark_count < list.count; scan->mark_count++)
            scan->marks[scan->mark_count] = list.marks[scan->mark_count];
        qsort(scan->marks, scan->mark_count, sizeof(window_mark), compare_marks);
    }
    free(list.marks);
    return scan;
}

void view_scan_log_release(view_scan_log *log)
{
    free(log->scan);
    free(log->differences.marks);
    *log = (view_scan_log){0};
}
