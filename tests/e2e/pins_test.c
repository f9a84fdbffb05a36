/* What the data sheets say of connectors and of the control voltages, as a user meets it. */
#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(e2e_pins, .timeout = 120);

Test(e2e_pins, a_finding_names_the_connector_and_pins)
{
    static const char *const cases[][3] = {
        {"itxg77", "--fault inverted-pair",
         "On the ITXG77, lane 1 of port 0 is on the signal connector, pins 9 (+) and 8 (-)"},
        {"n150x4", "--fault lock-lost",
         "the clock of port 0 is on the signal connector, pins 18 (+) and 17 (-)"},
        {"itsx93c", "--fault port-order",
         "port 0 is on the signal connector, pins 6 to 16; port 1 is on the signal connector, pins "
         "18 to 28"},
        {"itqx20h", "--skew-lr 6",
         "lane 2 of port 0 is on J1, pins 25 (+) and 26 (-); lane 2 of port 2 is on J2, pins 25"},
        {"itqx20h", "--oversample 8.3 --lane-skew 3.0=850",
         "lane 0 of port 3 is on J2, pins 19 (+) and 20 (-)"}};
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        run_ok("lvdsemu synth --panel %s --size 256x96 %s -o a.sr", cases[i][0], cases[i][1]);
        assert_contains(run_ok("lvdsemu info a.sr --json --panel %s", cases[i][0]).out,
                        cases[i][2]);
    }
    cr_assert_null(strstr(run_ok("lvdsemu info a.sr --json").out, "pins"));
    assert_contains(run("lvdsemu check a.sr --panel itqx20h | grep ^setup").out, "J2, pins 19 (+)");

    run_ok("lvdsemu panels itqx20h --profile | sed 's/^port-3 = J2/port-3 = CN7/' > my.ini");
    assert_contains(run_ok("lvdsemu info a.sr --json --panel my.ini").out, "CN7, pins 19 (+)");
    assert_contains(run("sed -i 's|19/20|19|' my.ini && lvdsemu panels my.ini").err, "P/N");
}

static void decode_both_ways(const char *input, const char *flags, const char *dac)
{
    run_ok("lvdsemu decode %s --optics %s -o a%%d.ppm && lvdsemu decode %s --optics --dac %s -o "
           "b%%d.ppm",
           input, flags, input, dac);
}

Test(e2e_pins, the_control_voltages_act_as_the_dac_does)
{
    static const char *const cases[][2] = {{"--vcont 0.2", "00,00"},
                                           {"--vcont 1.3V --vdim 3", "90,ff"},
                                           {"--vdim '0.6 V' --dac d0,ff", "d0,33"}};
    run_ok("lvdsemu synth --size 64x16 --layout single -o a.lvds");
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        decode_both_ways("a.lvds", cases[i][0], cases[i][1]);
        run_ok("cmp a0.ppm b0.ppm");
    }
    assert_contains(run("lvdsemu decode a.lvds --optics --vdim 12 -o a.ppm").err, "0 to 5.3 volts");
    assert_contains(run("lvdsemu decode a.lvds --optics --vdim p0_d0 -o a.ppm").err, "logic");
}

Test(e2e_pins, a_control_voltage_is_read_from_its_channel_for_each_frame)
{
    /* The voltage steps up in the middle of the first frame. A panel with no response time keeps
     * the frames apart. */
    run_ok("lvdsemu synth --panel n150x4 --size 48x16 --frames 2 --volts -o a.csv && "
           "awk -v rows=$(wc -l < a.csv) '{ sub(/\\r/, \"\") } /^[-0-9]/ "
           "{ print $0 (NR < rows / 3 ? \",0.6\" : \",3\"); next } { print $0 \",vdim\" }' a.csv > "
           "b.csv && "
           "lvdsemu panels n150x4 --profile | grep -v -- -ms > quick.ini");
    decode_both_ways("b.csv --panel quick.ini", "--vdim vdim", "50,33");
    run_ok("cmp a0.ppm b0.ppm && ! cmp -s a1.ppm b1.ppm");
    decode_both_ways("b.csv --panel quick.ini", "--vdim vdim", "50,ff");
    run_ok("cmp a1.ppm b1.ppm");
}
