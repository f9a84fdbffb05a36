/* What a release offered keeps working: its stored files, flags, JSON keys and library. */
#include <cJSON.h>
#include <glob.h>
#include <stddef.h>

#include "emu/lvdsemu.h"
#include "tests/support/support.h"

TestSuite(released, .timeout = 240);

/* Calls `check` for each file of each release that ends in `ending`, with its path less that. */
static void for_each_file(const char *ending, void (*check)(const char *stem))
{
    glob_t found;
    cr_assert_eq(glob(text("%s/*/*%s", shared_data("released"), ending), 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++)
        check(text("%.*s", (int)(strlen(found.gl_pathv[i]) - strlen(ending)), found.gl_pathv[i]));
    globfree(&found);
}

static void expect_stored_frames(const char *stem, const char *arguments)
{
    run_ok("rm -f *.ppm && lvdsemu decode %s -o frame%%d.ppm", arguments);
    run_ok("for stored in %s.frame*.ppm; do cmp $stored ${stored#%s.} || exit; done", stem, stem);
    run_ok("for made in frame*.ppm; do cmp $made %s.$made || exit; done", stem);
}

static void check_recording(const char *stem)
{
    expect_stored_frames(stem, text("%s.lvds", stem));
}

static void check_map_file(const char *stem)
{
    expect_stored_frames(stem, text("%s.sr --mapping %s.map", stem, stem));
}

Test(released, recordings_give_their_frames)
{
    for_each_file(".lvds", check_recording);
}

Test(released, map_files_give_their_frames)
{
    for_each_file(".map", check_map_file);
}

static cJSON *parse(const char *json)
{
    cJSON *root = cJSON_Parse(json);
    cr_assert_not_null(root, "not JSON: %.200s", json);
    return root;
}

/* Objects may have gained keys, and arrays of objects may have gained elements. */
static bool includes(const cJSON *now, const cJSON *stored)
{
    bool is_list = cJSON_IsArray(stored) && cJSON_IsObject(stored->child);
    if (!cJSON_IsObject(stored) && !is_list)
        return cJSON_Compare(now, stored, true);
    for (const cJSON *part = stored->child; part; part = part->next) {
        const cJSON *match = now ? now->child : NULL;
        while (match &&
               !((is_list || (match->string && strcmp(match->string, part->string) == 0)) &&
                 includes(match, part)))
            match = match->next;
        if (!match)
            return false;
    }
    return true;
}

static void check_profile(const char *stem)
{
    cJSON *now = parse(run_ok("lvdsemu panels %s.ini --json", stem).out);
    cJSON *stored = parse(slurp(text("%s.json", stem), NULL));
    for (const cJSON *part = stored->child; part; part = part->next)
        cr_expect(includes(cJSON_GetObjectItem(now, part->string), part), "%s.ini: \"%s\" changed",
                  stem, part->string);
    cJSON_Delete(now);
    cJSON_Delete(stored);
}

Test(released, profiles_describe_the_same_panels)
{
    for_each_file(".ini", check_profile);
}

static void check_flags(const char *folder)
{
    cJSON *interface = parse(slurp(text("%sinterface.json", folder), NULL));
    const cJSON *commands = cJSON_GetObjectItem(interface, "flags");
    cr_assert_gt(cJSON_GetArraySize(commands), 0);
    for (const cJSON *command = commands->child; command; command = command->next) {
        /* The parser names the first flag that it does not know, and nothing is run. */
        for (int i = 0; i < cJSON_GetArraySize(command); i += CASE_STEP) {
            const cJSON *flag = cJSON_GetArrayItem(command, i);
            outcome result =
                run("lvdsemu %s %s 1 --not-a-flag", command->string, flag->valuestring);
            cr_expect(strstr(result.err, "no option --not-a-flag") ||
                          strstr(result.err, "unexpected \"1\""),
                      "%s %s: %s", command->string, flag->valuestring, result.err);
        }
    }
    cJSON_Delete(interface);
}

Test(released, every_flag_still_exists)
{
    for_each_file("interface.json", check_flags);
}

/* `path` is such as ".link.ports[].clock", where [] stands for some element of an array. */
static bool has_key(const cJSON *node, const char *path)
{
    if (!node || !*path)
        return node != NULL;
    if (*path == '.') {
        int length = (int)strcspn(path + 1, ".[");
        const char *key = text("%.*s", length, path + 1);
        return has_key(cJSON_GetObjectItemCaseSensitive(node, key), path + 1 + length);
    }
    for (const cJSON *item = cJSON_IsArray(node) ? node->child : NULL; item; item = item->next)
        if (has_key(item, path + strlen("[]")))
            return true;
    return false;
}

static bool has_check(const cJSON *root, const cJSON *id)
{
    const cJSON *check;
    cJSON_ArrayForEach(check, cJSON_GetObjectItem(root, "checks"))
    {
        if (cJSON_Compare(cJSON_GetObjectItem(check, "id"), id, true))
            return true;
    }
    return false;
}

static void check_keys(const char *folder)
{
    cJSON *interface = parse(slurp(text("%sinterface.json", folder), NULL));
    const cJSON *commands = cJSON_GetObjectItem(interface, "json"), *item;
    cr_assert_gt(cJSON_GetArraySize(commands), 0);
    for (const cJSON *command = commands->child; command; command = command->next) {
        outcome result = run("cd %s && lvdsemu %s --json", folder, command->string);
        cr_expect_eq(result.status, cJSON_GetObjectItem(command, "status")->valueint, "%s",
                     command->string);
        cJSON *now = parse(result.out);
        cJSON_ArrayForEach(item, cJSON_GetObjectItem(command, "keys"))
        {
            cr_expect(has_key(now, item->valuestring), "%s lacks %s", command->string,
                      item->valuestring);
        }
        cJSON_ArrayForEach(item, cJSON_GetObjectItem(command, "ids"))
        {
            cr_expect(has_check(now, item), "%s lacks %s", command->string, item->valuestring);
        }
        cJSON_Delete(now);
    }
    cJSON_Delete(interface);
}

Test(released, every_json_key_and_check_id_still_exists)
{
    for_each_file("interface.json", check_keys);
}

/* The rest holds release 1.0.0 and needs no stored files. */

#define expect_function(name, result, ...)                                                         \
    cr_expect(_Generic(&(name), result(*)(__VA_ARGS__)                                             \
                       : true, default                                                             \
                       : false),                                                                   \
              #name " changed its type")

Test(released, library_functions_keep_their_types)
{
    typedef lvdsemu_decoder decoder;
    typedef const lvdsemu_options options;
    typedef lvdsemu_error error;
    expect_function(lvdsemu_version, const char *, void);
    expect_function(lvdsemu_default_options, lvdsemu_options, void);
    expect_function(lvdsemu_open_capture, int, decoder **, const char *, options *, error *);
    expect_function(lvdsemu_open_samples, int, decoder **, int, double, options *, error *);
    expect_function(lvdsemu_open_words, int, decoder **, int, int, options *, error *);
    expect_function(lvdsemu_push, int, decoder *, const void *, size_t, error *);
    expect_function(lvdsemu_finish, int, decoder *, error *);
    expect_function(lvdsemu_next_frame, int, decoder *, const lvdsemu_frame **, error *);
    expect_function(lvdsemu_measure, const lvdsemu_report *, decoder *);
    expect_function(lvdsemu_close, void, decoder *);
    expect_function(lvdsemu_serialise, int, lvdsemu_lanes **, int, int, const uint8_t *,
                    const uint8_t *, options *, error *);
    expect_function(lvdsemu_free_lanes, void, lvdsemu_lanes *);
}

Test(released, library_statuses_and_verdicts_keep_their_values)
{
    const int statuses[] = {LVDSEMU_OK,        LVDSEMU_ERR_USAGE,   LVDSEMU_ERR_INPUT,
                            LVDSEMU_ERR_LIMIT, LVDSEMU_ERR_NO_LINK, LVDSEMU_ERR_OUTPUT,
                            LVDSEMU_ERR_MEMORY};
    const int verdicts[] = {LVDSEMU_PASS, LVDSEMU_FAIL, LVDSEMU_UNMEASURABLE};
    cr_expect_arr_eq(statuses, ((int[]){0, -1, -2, -3, -4, -5, -6}), sizeof statuses);
    cr_expect_arr_eq(verdicts, ((int[]){0, 1, 2}), sizeof verdicts);
}

/* A struct may grow only at its end, so its last released member stays where it was. */
Test(released, library_structs_keep_their_layout)
{
    if (sizeof(void *) != 8)
        cr_skip_test("skipped: the offsets are those of 64-bit machines");
    cr_expect_eq(sizeof(lvdsemu_error), 1024);
    cr_expect_eq(offsetof(lvdsemu_options, max_queued), 104);
    cr_expect_eq(offsetof(lvdsemu_frame, damaged), 49);
    cr_expect_eq(offsetof(lvdsemu_finding, message), 8);
    cr_expect_eq(offsetof(lvdsemu_check, note), 48);
    cr_expect_eq(offsetof(lvdsemu_report, failed_checks), 152);
    cr_expect_eq(offsetof(lvdsemu_lanes, clock_hz), 24);
}

Test(released, exit_statuses_keep_their_meanings)
{
    run_ok("lvdsemu synth --size 128x48 -o a.lvds");
    cr_expect_eq(run("lvdsemu check a.lvds --panel itqx20h").status, 1);
    cr_expect_eq(run("lvdsemu decode a.lvds --layout triple -o a.ppm").status, 2);
    cr_expect_eq(run("lvdsemu decode missing.lvds -o a.ppm").status, 3);
    cr_expect_eq(run("lvdsemu decode a.lvds -o missing/a.ppm").status, 3);
}
