#include <cJSON.h>

#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(i2c_command, .timeout = 120);

#define LEFT "1b8590a0010203210405110607081f0f"
#define RIGHT "1b8590a1010203210405110607081f0f"
#define SYNTH "lvdsemu synth --panel n150x4 --size 64x16 --clock 20M --oversample 1"

static const cJSON *member(const cJSON *object, const char *key)
{
    const cJSON *item = cJSON_GetObjectItem(object, key);
    cr_assert_not_null(item, "no \"%s\"", key);
    return item;
}

/* Transactions, or writes, in the words of sigrok's decoder. */
static const char *as_sigrok_says(const cJSON *list)
{
    const char *lines = "";
    for (const cJSON *item = list->child; item; item = item->next) {
        const cJSON *direction = cJSON_GetObjectItem(item, "direction");
        const char *verb = direction ? direction->valuestring : "write";
        lines = text("%sAddress %s: %02X\n", lines, verb, member(item, "address")->valueint);
        for (const cJSON *byte = member(item, "data")->child; byte; byte = byte->next)
            lines = text("%sData %s: %02X\n", lines, verb, byte->valueint);
    }
    return lines;
}

static const char *listed(const char *arguments, const char *key)
{
    cJSON *root = cJSON_Parse(run_ok("lvdsemu i2c %s --json", arguments).out);
    const char *lines = as_sigrok_says(member(root, key));
    cJSON_Delete(root);
    return lines;
}

static const char *read_by_sigrok(const char *path, const char *scl, const char *sda)
{
    need_program("sigrok-cli");
    return run_ok("sigrok-cli -i %s -P i2c:scl=%s:sda=%s "
                  "-A i2c=address-read:address-write:data-read:data-write:nack:warnings >said && "
                  "sed -n 's/^i2c-1: //; /: /p' said",
                  path, scl, sda)
        .out;
}

Test(i2c_command, sigrok_reads_our_traffic_as_intended)
{
    const char *registers = "--color-regs " LEFT RIGHT " --dac 55,0f";
    run_ok(SYNTH " %s -o bus.sr", registers);
    const char *said = read_by_sigrok("bus.sr", "scl", "sda");
    assert_contains(said, "Address write: 30\nData write: 1B\nData write: 85\n");
    assert_contains(said, "Address write: 2D\nData write: A9\nData write: 55\nData write: 0F\n");
    cr_assert_str_eq(said, listed(registers, "writes"));
    cr_assert_str_eq(said, listed("bus.sr", "transactions"));
    cr_assert_null(strstr(slurp(scratch("said"), NULL), "NACK"));
}

Test(i2c_command, agrees_with_sigrok_on_a_real_bus)
{
    const char *path = shared_data("captures/sr/v1_ds1307_32probes_unitsize1.sr");
    const char *said = read_by_sigrok(path, "SCL", "SDA");
    assert_contains(said, "Address read: 68");
    cr_assert_str_eq(said, listed(path, "transactions"));
}

Test(i2c_command, lists_transactions_timing_and_the_final_state)
{
    run_ok(SYNTH " --color-regs " LEFT RIGHT " -o bus.lvds");
    const char *const commands[] = {"i2c bus.lvds", "info bus.lvds --i2c scl,sda"};
    for (size_t i = 0; i < LVDS_COUNT(commands); i++) {
        const char *out = run_ok("lvdsemu %s", commands[i]).out;
        assert_contains(out, "write right: mode on (Type A, dither), L255-R -5");
        assert_contains(out, "90.91 kHz");
        assert_contains(out, "right half   " RIGHT);
        assert_contains(out, "programmed differently, in L255-B,");
    }
    cJSON *root = cJSON_Parse(run_ok("lvdsemu i2c bus.lvds --json").out);
    cr_assert_str_eq(member(member(root, "registers"), "left")->valuestring, LEFT);
    cr_assert(cJSON_IsTrue(member(root, "halves_differ")) &&
              cJSON_IsNull(member(member(root, "registers"), "gamma")));
    cJSON_Delete(root);
    assert_contains(run_ok("lvdsemu i2c bus.lvds --i2c sda,scl").out, "I2C findings");
}

Test(i2c_command, a_cut_capture_is_listed_up_to_the_cut)
{
    run_ok(SYNTH " --white-point 6500 -o bus.lvds && "
                 "head -c $(($(wc -c <bus.lvds) * 3 / 4)) bus.lvds >cut.lvds");
    outcome result = run("lvdsemu i2c cut.lvds --json");
    cJSON *root = cJSON_Parse(result.out);
    const cJSON *last = cJSON_GetArrayItem(member(root, "transactions"), 1);
    cr_assert_str_eq(member(last, "ending")->valuestring, "cut");
    cr_assert_eq(result.status, 3);
    cJSON_Delete(root);
}

Test(i2c_command, prints_the_writes_for_a_white_point)
{
    const char *out = run_ok("lvdsemu i2c --white-point 5400K").out;
    assert_contains(out, "81.4 % of full");
    assert_contains(out, "i2ctransfer -y BUS w16@0x30 0x1b 0x80 ");
    assert_contains(out, "i2cset -y BUS 0x10 0x1b 0x80 ");
    cr_assert_str_neq(out, run_ok("lvdsemu i2c --white-point 5400 --panel itxg77").out);
}

Test(i2c_command, wrong_usage_is_explained)
{
    static const char *const cases[][2] = {
        {"i2c", "either a capture"},
        {"i2c plain.lvds --white-point 6500", "either a capture"},
        {"i2c plain.lvds", "name the bus with --i2c"},
        {"i2c plain.lvds --i2c p0_clk", "two channels"},
        {"i2c plain.lvds --i2c p0_clk,0", "the same channel"},
        {"i2c --color-regs 1b80", "not 2"},
        {"i2c --color-regs 1b8", "byte 2 should be two hex digits"},
        {"i2c --dac 50", "2 bytes"},
        {"i2c --white-point warm", "kelvin"},
        {"i2c --white-point 100", "from 2500 K"},
        {"i2c --white-point 2600", "out of this panel's reach"},
        {"i2c --white-point 6500 --color-regs " LEFT, "give one of them"},
        {"decode plain.lvds -o - --i2c-from plain.lvds", "needs --i2c"},
        {"decode plain.lvds -o - --i2c scl,sda", "p0_clk"},
    };
    run_ok(SYNTH " -o plain.lvds");
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        outcome result = run("lvdsemu %s", cases[i][0]);
        cr_expect(result.status == 2 && strstr(result.err, cases[i][1]) && !result.out[0],
                  "%s: status %d, %s", cases[i][0], result.status, result.err);
    }
}
