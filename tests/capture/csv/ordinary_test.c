/* Tables as instruments, simulators and spreadsheets really write them. */
#include "lvds/util.h"
#include "tests/support/support.h"
#include "tests/support/transcript.h"

TestSuite(ordinary_csv, .timeout = 120);

Test(ordinary_csv, pins_in_one_column)
{
#define PINS(title, a, b, c)                                                                       \
    {                                                                                              \
        title, "x-axis,D8-D11\nsecond,\n0," a "\n1," b "\n2," c "\n3," c "\n", 1,                  \
            "D8=0@1 D9=1@2 D10=0@2 D11=1@1 [0..3)"                                                 \
    }
    static const text_case cases[] = {
        PINS("decimal", "10", "3", "5"),
        PINS("hexadecimal", "hA", "4'h3", "0x5"),
        PINS("binary", "b1010", "b0011", "b0101"),
        {"beside volts", "x-axis,1,D0-D1\nsecond,Volt,\n0,0.1,2\n2,1.1,2\n4,1.1,1\n", 1,
         "1=0@1 D0=0@3 D1=1@3 [0..6)"},
        {"a bus beside volts", "time,v,b[1:0]\n0.0,0.1,2\n2.0,1.1,2\n4.0,1.1,1\n", 1,
         "v=0@1 b[1]=1@3 b[0]=0@3 b:1,2 [0..6)"},
        {"a difference is no pod", "time,CH1-CH2\n0.0,0.1\n2.0,1.1\n", 1, "CH1-CH2=0@1 [0..4)"},
    };
    assert_text_cases(cases, LVDS_COUNT(cases));
}

Test(ordinary_csv, whole_numbers_are_pins_or_codes_by_how_their_bits_move)
{
    run_ok("(echo 'Time [s],x'; for i in $(seq 0 99); do echo $i,$((i / 3 %% 2 + i / 5 %% 2 * 8)); "
           "done) >pins.csv;"
           "(echo 'Time [s],x'; for i in $(seq 0 99); do echo $i,$((i / 9 %% 2 * 90 + i * i %% "
           "5)); done) >codes.csv");
    transcript pins = transcribe(scratch("pins.csv"), NULL, 1),
               codes = transcribe(scratch("codes.csv"), NULL, 1);
    assert_contains(pins.text, "x[3]=0@5,10,15,");
    assert_contains(pins.problem, "logic pins");
    run_ok("(echo 'Time [s],x'; for i in $(seq 0 99); do echo $((i * 3 / 2)),$((i %% 4)); done) "
           ">changes.csv");
    assert_contains(transcribe(scratch("changes.csv"), NULL, 1).text, "x[1]=0@3,6,9,");
    assert_contains(codes.text, "x=0@");
    assert_contains(codes.problem, "an analog signal");
}

/* Each has the time base of a rise at 4 ns. */
Test(ordinary_csv, the_time_wherever_it_is)
{
#define TIMED(title, content)                                                                      \
    {                                                                                              \
        title, content, 1e-9, "A=0@4 [0..6)"                                                       \
    }
#define LEVELS "A,B\n0,0\n0,0\n1,0\n"
#define RATED(title, heading)                                                                      \
    {                                                                                              \
        title, heading LEVELS, 1e-9, "A=0@4 B=0 [0..6)"                                            \
    }
    static const text_case cases[] = {
        TIMED("units in cells", "Times;A\n0 ns;0\n0.004 000 us;1\n0,000 006 ms;1\n"),
        TIMED("units in the last column", "A,When\n0,0ps\n1,4000ps\n1,6ns\n"),
        TIMED("a cell whose unit is not its column's", "Time [ns],A\n0,0\n4,1\n0.006 us,1\n"),
        TIMED("empty columns", ",,Time [ns],,A,\n,,0,,0,\n,,4,,1,\n,,6,,1,\n"),
        TIMED("an index after it", "Time [ns],Index,A\n0,1,0\n4,2,1\n6,3,1\n"),
        TIMED("after levels in words", "A,Time [ns]\nL,0\nH,4\nH,6\n"),
        RATED("no-break spaces", "#\u00a0Samplerate:\u00a0500\u00a0MHz\n"),
        {"a unit that is not known", "Time (min),A\n0.0,0\n1.0,1\n2.0,1\n", 1, "A=0@1 [0..2)",
         "\"min\" is not known"},
        {"no times after all", "Time,A\n,0\n,1\n", 0, "A=0@1 [0..2)", "times is empty"},
        {"units with the time last", "A,Time\n(mV),(ns)\n100,0\n900,4\n900,8\n", 1e-9,
         "A=0@2 [0..12)"},
        {"a bad first row is not the names", "a,b\nn/a,0.1\n1.1,0.1\n0.1,0.1\n", 0, "a b ",
         "line 2: column 1", LVDS_ERR_INPUT},
        {"a setting over one column", "Sample Rate,500MSa/s\nA\n0\n0\n1\n", 1e-9, "A=0@4 [0..6)"},
        RATED("a rate above", "Sample rate: 500 MSa/s\n"),
        RATED("a rate with its unit in the key", "Sampling Rate (MHz),500\n\n"),
        RATED("an interval in a comment", "# dt = 2 ns\n"),
        {"a rate that cannot be read", "# Sample rate: fast\n" LEVELS, 0, "A=0@2 B=0 [0..3)",
         "no sample rate can be read"},
        {"among the names", "CH1(V),t0 = -4e-09s, tInc = 4e-9s,\n0.1,,\n0.1,,\n1.1,,\n1.1,,\n",
         1e-9, "CH1(V)=0@2 [-4..12)"},
        {"last, with no names",
         "0.1,0e-9\n0.1,2e-9\n1.1,4e-9\n1.1,6e-9\n1.1,8e-9\n1.1,10e-9\n1.1,12e-9\n1.1,14e-9\n",
         1e-9, "D0=0@3 [0..16)"},
        {"one for each channel",
         "time a time b\n0.0 0.1 0.0 0.1\n2.0 1.1 2.0 0.1\n4.0 1.1 4.0 1.1\n", 1,
         "a=0@1 b=0@3 [0..6)"},
    };
    assert_text_cases(cases, LVDS_COUNT(cases));
}

Test(ordinary_csv, volts_with_units_clipped_in_runs_and_on_pages)
{
#define NAMES "Index   time            v(a)            \n--------------------\n"
#define PAGE                                                                                       \
    "   title\n--------------------\n" NAMES "0\t0.0e+00\t1.0e-01\t\n1\t2.0e+00\t1.1e+00\t\n"
    static const text_case cases[] = {
        {"units in cells", "Time,A\n0 s,100 mV\n2 s,1.1V\n4 s,100mV\n", 1, "A=0@1,3 [0..6)"},
        {"clipped", "Time,A\n(s),(V)\n0,-\u221e\n2,0.1\n4,\u221e\n6,Infinity\n8,0.1\n10,1.1\n", 1,
         "A=0@3,7,9 [0..12)", "off the oscilloscope's scale"},
        {"stepped runs",
         "time\tV(a)\nStep Information: R=1  (Run: 1/2)\n0.0\t0.1\n2.0\t1.1\nStep Information: R=2 "
         " (Run: 2/2)\n0.0\t1.1\n2.0\t0.1\n",
         1, "V(a)=0@1,5 [0|4..8)"},
        {"pages", PAGE "\f\n" NAMES "2\t4.0e+00\t1.0e-01\t\n", 1, "v(a)=0@1,3 [0..6)"},
        {"more columns than fit a page",
         PAGE "\n   title\nIndex   time            v(b)\n0\t0.0e+00\t1.0e+00\n", 1,
         "v(a)=0@1 [0..4)", "line 9: a second table", LVDS_ERR_INPUT},
        {"pages of levels", "Time [s],A\n0,0\n1,1\nTime [s],A\n3,0\n4,0\n", 1, "A=0@1,3 [0..4)"},
    };
    assert_text_cases(cases, LVDS_COUNT(cases));
}

Test(ordinary_csv, through_a_spreadsheet)
{
    static const text_case cases[] = {
        {"an ILA heading in lower case",
         "sample in buffer,sample in window,trigger,trigger\n0,0,1,0\n1,1,0,1\n", 0,
         "trigger=0@1 [0..2)"},
        {"an error in the first row", "Time [s],A\n#REF!,0\n1,1\n2,0\n", 1, "A ",
         "line 2: column 1 holds the spreadsheet error", LVDS_ERR_INPUT},
        {"an error further on", "Time [s],A\n0,0\n1,1\n#N/A,0\n3,0\n", 1, "A=0@1 [0..2)",
         "line 4: column 1 holds the spreadsheet error", LVDS_ERR_INPUT},
        {"a line break in a name", "\"Time\n[ms]\",\"Lane\r\nA\"\n0,0\n1,1\n2,1\n3,1,1\n", 1e-3,
         "Lane A=0@1 [0..2)", "line 7: the row has 3", LVDS_ERR_INPUT},
        {"a line break in a note", "Time [s],Note,A\n0,\"power\n1,on\",0\n2,up,1\n3,,1\n", 1,
         "A=0@2 [0..3)", "\"Note\" holds words"},
    };
    assert_text_cases(cases, LVDS_COUNT(cases));
}

Test(ordinary_csv, a_line_break_in_a_note_is_not_where_a_long_file_is_cut)
{
    run_ok("(echo 'Time [s],A,Note'; seq 0 59999 | sed 's/.*/&,0,\"a\\nb\\nc\\nd\"/'; echo "
           "60000,1,e) >a.csv");
    transcript got = transcribe(scratch("a.csv"), NULL, 1);
    cr_assert_eq(got.status, 0, "%s", got.problem);
    assert_contains(got.text, "A=0@60000 ");
}

Test(ordinary_csv, a_real_scanastudio_export)
{
    transcript got =
        transcribe(shared_data("ikalogic_csv/ikalogic_scanaplus_spiflash_read16.csv"), NULL, 1e-9);
    cr_assert_eq(got.status, 0, "%s", got.problem);
    assert_contains(got.text, "CH2 CLK=1@4861520,4862020,");
}
