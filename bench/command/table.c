#include "bench/command/table.h"

#include <math.h>
#include <stdio.h>

#include "emu/cli/help.h"
#include "emu/cli/json.h"
#include "lvds/util.h"

bench_row *bench_add_row(bench_table *table, const char *stage, bench_work work,
                         const bench_timings *limit)
{
    bench_row *row = &table->rows[table->row_count++];
    row->stage = stage;
    row->work = work;
    row->limit = limit;
    return row;
}

double bench_seconds(const bench_table *table, const char *stage, lvds_isa isa)
{
    for (size_t i = 0; i < table->row_count; i++)
        if (strcmp(table->rows[i].stage, stage) == 0)
            return bench_median(&table->rows[i].timings[isa]);
    return NAN;
}

bool bench_includes(const bench_table *table, lvds_isa isa)
{
    return isa != LVDS_ISA_BEST && lvds_isa_available(isa) &&
           (table->only == LVDS_ISA_BEST || isa == table->only || isa == LVDS_ISA_SCALAR);
}

enum { MS, SPREAD, MWORDS, GBITS, REAL_TIME, OF_LIMIT, OVER_SCALAR, FIGURES };

static const struct column {
    const char *title, *key, *unit;
    int decimals;
    double shown; /* its scale in the text */
} columns[FIGURES] = {
    {"ms", "median_ms", "", 3, 1},
    {"spread", "spread", "%", 0, 100},
    {"Mword/s", "mwords_per_s", "", 0, 1},
    {"Gb/s", "gbits_per_s", "", 1, 1},
    {"real time", "times_real_time", "x", 2, 1},
    {"of limit", "share_of_limit", "%", 0, 100},
    {"of scalar", "times_scalar", "x", 1, 1},
};

/* Returns false if the row is not shown for that tier. */
static bool compute_figures(const bench_table *table, const bench_row *row, lvds_isa isa,
                            double figures[FIGURES])
{
    double seconds = bench_median(&row->timings[isa]);
    figures[MS] = 1e3 * seconds;
    figures[SPREAD] = bench_spread(&row->timings[isa]);
    figures[MWORDS] = row->work.words / seconds / 1e6;
    figures[GBITS] = row->work.words * row->work.word_bits / seconds / 1e9;
    figures[REAL_TIME] = row->work.wire_s > 0 ? row->work.wire_s / seconds : NAN;
    figures[OF_LIMIT] = bench_median(row->limit) / seconds;
    figures[OVER_SCALAR] = bench_median(&row->timings[LVDS_ISA_SCALAR]) / seconds;
    return row->timings[isa].count && (table->only == LVDS_ISA_BEST || isa == table->only);
}

static void print_row(const bench_table *table, const bench_row *row)
{
    const char *stage = row->stage;
    for (lvds_isa isa = 0; isa < LVDS_ISA_COUNT; isa++) {
        double figures[FIGURES];
        if (!compute_figures(table, row, isa, figures))
            continue;
        printf("%-19s%-7s", stage, lvds_isa_name(isa));
        for (int i = 0; i < FIGURES; i++) {
            char cell[64] = "-";
            if (isfinite(figures[i]))
                snprintf(cell, sizeof cell, "%.*f%s", columns[i].decimals,
                         figures[i] * columns[i].shown, columns[i].unit);
            printf("%10s", cell);
        }
        putchar('\n');
        stage = "";
    }
}

void bench_print_text(const bench_table *table)
{
    char cpu[256];
    bench_cpu_name(cpu, sizeof cpu);
    puts(cpu);
    cli_print_wrapped(stdout, table->subject, 0, 0);
    printf("\n%-26s", "stage");
    for (int i = 0; i < FIGURES; i++)
        printf("%10s", columns[i].title);
    putchar('\n');
    for (size_t i = 0; i < table->row_count; i++)
        print_row(table, &table->rows[i]);
    printf("\nThe limit is a memcpy of four bytes a pixel: %.3f ms, spread %.0f%%.\n",
           1e3 * bench_median(&table->copying), 100 * bench_spread(&table->copying));
    if (table->reading.count)
        printf("For \"" BENCH_SAMPLED
               "\" it is just reading the samples: %.3f ms, spread %.0f%%.\n",
               1e3 * bench_median(&table->reading), 100 * bench_spread(&table->reading));
    puts(
        "Times are medians; the spread is the distance between the quartiles. A word is one clock\n"
        "of one port, blanking included. Every output was checked.");
}

static void add_limit(cJSON *root, const char *key, const bench_timings *timings)
{
    cJSON *limit =
        cli_json_add(root, key, timings->count ? cJSON_CreateObject() : cJSON_CreateNull());
    if (timings->count == 0)
        return;
    cli_json_number(limit, columns[MS].key, 1e3 * bench_median(timings));
    cli_json_number(limit, columns[SPREAD].key, bench_spread(timings));
}

int bench_print_json(const bench_table *table, lvds_error *error)
{
    char cpu[256];
    bench_cpu_name(cpu, sizeof cpu);
    cJSON *root = cli_json_root();
    cli_json_string(root, "cpu", cpu);
    cli_json_string(root, "subject", table->subject);
    add_limit(root, "copy_limit", &table->copying);
    add_limit(root, "read_limit", &table->reading);
    cJSON *stages = cli_json_add(root, "stages", cJSON_CreateArray());
    for (const bench_row *row = table->rows; row < table->rows + table->row_count; row++) {
        for (lvds_isa isa = 0; isa < LVDS_ISA_COUNT; isa++) {
            double figures[FIGURES];
            if (!compute_figures(table, row, isa, figures))
                continue;
            cJSON *entry = cli_json_add(stages, NULL, cJSON_CreateObject());
            cli_json_string(entry, "stage", row->stage);
            cli_json_string(entry, "isa", lvds_isa_name(isa));
            cli_json_string(entry, "limit", row->limit == &table->reading ? "read" : "copy");
            for (int i = 0; i < FIGURES; i++)
                cli_json_number(entry, columns[i].key, figures[i]);
        }
    }
    return cli_json_print(root, error);
}
