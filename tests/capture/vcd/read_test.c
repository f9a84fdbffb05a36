#include <math.h>

#include "lvds/util.h"
#include "tests/support/support.h"
#include "tests/support/transcript.h"

TestSuite(vcd, .timeout = 120);

#define NS "$timescale 1ns $end\n"
#define DONE "$enddefinitions $end\n"
#define WIRE_A "$var wire 1 ! a $end\n"
#define ONE NS WIRE_A DONE
#define BUS NS "$var wire 3 # v [2:0] $end\n" DONE

Test(vcd, dialects)
{
    static const text_case cases[] = {
        {"sigrok: changes share a line with their time",
         NS WIRE_A "$var wire 1 \" Channel 1 $end\n" DONE "#0 0! 1\"\n#5 1!\n#9\n", 1e-9,
         "a=0@5 Channel 1=1 [0..9)"},
        {"no $dumpvars; x and z keep the level",
         ONE "#0\nx!\n#2\n1!\n#3\nz!\n#4\n1!\n#5\nX!\n#6\n0!\n#7\n", 1e-9, "a=1@6 [0..7)"},
        {"one bit in vector form", ONE "#0\nb0 !\n#4\nb1 !\n#6\n", 1e-9, "a=0@4 [0..6)"},
        {"a lone vector, unknown before the first time", BUS "bxxx #\n#3\nb101 #\n#4\nb10 #\n#5\n",
         1e-9, "v[2]=1@4 v[1]=0@4 v[0]=1@4 v:0,1,2 [0..5)"},
        {"short vectors extend with 0 or x",
         BUS "#0\nb111 #\n#1\nbx0 #\n#2\nb1 #\n#3\nb100 #\n#4\n", 1e-9,
         "v[2]=1@2,3 v[1]=1@2 v[0]=1@1,2,3 v:0,1,2 [0..4)"},
        {"SystemC: a spaced timescale on its own line",
         "$timescale\n  1 ps\n$end\n" WIRE_A DONE "#0\n0!\n#3000\n1!\n#4000\n", 1e-9,
         "a=0@3 [0..4)"},
        {"Scopy: fractions, and the width run into the code",
         NS "$var wire 1! D0 $end\n" DONE "#0\n0!\n#1.5\n1!\n#2.25e1\n", 1e-10, "D0=0@15 [0..225)"},
        {"a byte-order mark", "\xef\xbb\xbf" ONE "#0\n0!\n#1\n1!\n#2\n", 1e-9, "a=0@1 [0..2)"},
        {"a localised date and no last line end",
         "$date 3 f\xc3\xa9vr. $end\n" ONE "#0\n0!\n#1\n1!", 1e-9, "a=0@1 [0..2)"},
        {"codes that look like other things",
         NS "$var wire 1 s11 a $end $var wire 1 0 b $end $var wire 2 #1 c $end $var wire 1 $ d "
            "$end\n" DONE "#0 0s11 10 b01 #1 0$ #2 1s11 00 b10\n#1\n1$ #3",
         1e-9, "a=0@2 b=1@2 c[1]=0@2 c[0]=1@2 d=0@2 c:2,3 [0..3)"},
        {"Icarus: scopes and aliases",
         NS "$scope module tb $end\n" WIRE_A
            "$scope module dut $end\n$var wire 1 ! in $end\n$upscope $end\n"
            "$scope begin $end\n$var wire 1 ! c $end\n$upscope $end\n$upscope $end\n" DONE
            "#7\n$dumpvars\n1!\n$end\n#8\n0!\n#9\n",
         1e-9, "tb.a=1@8 tb.dut.in=1@8 tb.c=1@8 [7..9)"},
        {"ModelSim: a split bus",
         NS "$var wire 1 ! d [1] $end\n$var wire 1 \" d [0] $end\n" DONE "#0\n1!\n0\"\n#1\n", 1e-9,
         "d[1]=1 d[0]=0 d:0,1 [0..1)"},
        {"GHDL: attached and rising ranges, nine-valued logic",
         "$timescale 1 fs $end\n$var reg 2 ! op[4:5] $end\n" DONE
         "#0\nbUU !\n#1\nbLH !\n#2\nbH- !\n#3\n",
         1e-15, "op[4]=0@2 op[5]=1 op:0,1 [0..3)"},
        {"reals, strings and width 0 are passed over",
         NS WIRE_A "$var real 64 r x $end $var string 1 s y $end $var wire 0 e z $end $attrbegin a "
                   "$end\n" DONE "#0 0! r1.5 r sidle s b e #1 1! #2",
         1e-9, "a=0@1 [0..2)"},
        {"the last value at one time wins", ONE "#0 0! 1! #1 0! 1! #2 0! #2 x! #3 0! 1! 0! #4",
         1e-9, "a=1@3 [0..4)"},
        {"comments and $dumpoff in the body",
         ONE "#0 0! $comment #9 1! $end #1 $dumpoff x! $end #2 $dumpon 1! $end #3", 1e-9,
         "a=0@2 [0|2..3)"},
        {"time that passes while dumping is off",
         ONE "#0 0! #2 1! #3 $dumpoff x! $end #5 #7 $dumpon 1! $end #8 0! #9", 1e-9,
         "a=0@2,8 [0|7..9)"},
        {"$dumpon with no $dumpoff", ONE "#0 0! #2 1! #3 $dumpon 1! $end #4", 1e-9, "a=0@2 [0..4)"},
        {"CR LF", "$timescale 10 ns $end\r\n" WIRE_A DONE "#0\r\n0!\r\n#1\r\n1!\r\n#2\r\n", 1e-9,
         "a=0@10 [0..20)"},
        {"a banner first", "META samplerate: 1\n" ONE "#0 1!", 1e-9, "a=1 [0..1)"},
        {"a long idle stretch", ONE "#0 0! #4000000000000000 1! #4000000000000001", 1e-9,
         "a=0@4000000000000000 [0..4000000000000001)"},
        {"a zero timescale", "$timescale 0ps $end\n" WIRE_A DONE "#0 0! #1 1! #2", 0,
         "a=0@1 [0..2)", "timescale is zero"},
        {"no timescale", WIRE_A DONE "#0 0! #1 1! #2", 0, "a=0@1 [0..2)", "no $timescale"},
    };
    assert_text_cases(cases, LVDS_COUNT(cases));
}

Test(vcd, damage_comes_after_what_precedes_it)
{
#define GOOD ONE "#0\n0!\n#20\n1!\n"
#define DAMAGED(title, rest, problem)                                                              \
    {                                                                                              \
        title, GOOD rest, 1e-9, "a=0@20 [0..21)", problem, LVDS_ERR_INPUT                          \
    }
    static const text_case cases[] = {
        DAMAGED("cut in a time", "#2", "line 8: time runs backwards"),
        DAMAGED("cut after a mark", "#", "line 8: \"#\" is not a time"),
        DAMAGED("cut in a change", "\n0", "line 9: the value \"0\" has no code"),
        DAMAGED("cut in a vector", "b01", "has no code"),
        DAMAGED("cut in a comment", "$comment to", "ends inside a comment"),
        DAMAGED("an unknown code", "0?\n#30\n", "the code \"?\" was not declared"),
        DAMAGED("garbage", "\x1b[2J\n#30\n", "neither a time nor a value"),
        DAMAGED("a bad vector", "b2 !\n", "not a binary value"),
        {"a time past the limit", GOOD "#99999999999999999999", 1e-9, "a=0@20 [0..21)", "limit",
         LVDS_ERR_LIMIT},
        {"cut in the header", NS "$var wire 1", 0, "", "line 2: the file ends before",
         LVDS_ERR_INPUT},
        {"no $enddefinitions", NS WIRE_A "#0\n", 0, "", "line 3: found \"#0\"", LVDS_ERR_INPUT},
        {"a bad timescale", "$timescale 1 kg $end", 0, "", "\"1 kg\"", LVDS_ERR_INPUT},
        {"no width", NS "$var wire ! a $end", 0, "", "lacks its width", LVDS_ERR_INPUT},
        {"only reals",
         NS "$var real 64 ! a $end"
            " " DONE,
         0, "", "no logic signal", LVDS_ERR_INPUT},
        {"a wider alias", NS WIRE_A "$var wire 2 ! b $end", 0, "", "fewer bits", LVDS_ERR_INPUT},
    };
    assert_text_cases(cases, LVDS_COUNT(cases));
}

Test(vcd, limits)
{
#define BEGIN "echo '$timescale 1ns $end'; "
    assert_past_limit(BEGIN "echo '$var wire 4000000000 ! a $end'", "wider than the limit");
    assert_past_limit(BEGIN "yes '$var wire 1000000 ! a $end' | head -n 9", "more channels than");
    assert_past_limit(BEGIN "yes '$scope module a $end' | head -n 2000", "nest deeper");
    assert_past_limit(BEGIN "printf '$var wire 1 ! %020000d $end ' 0", "a name is longer");
    assert_past_limit(BEGIN "printf '$var wire 99999 ! %09000d $end ' 0", "names take more");
    assert_past_limit(BEGIN "printf '$comment %02000000d' 0", "a word is longer");
    assert_past_limit(BEGIN "echo '" WIRE_A DONE "'; head -c 34000000 /dev/zero",
                      "longer than the limit of 32 MiB");
}

Test(vcd, a_stated_rate_is_the_resolution)
{
    const char *path = scratch_text(
        "a.vcd", "$comment Acquisition with 1/8 channels at 8 MHz $end\n" ONE "#0 0! #125 1!");
    transcript got = transcribe(path, NULL, 1e-9);
    cr_assert(got.samplerate_hz == 8e6 && got.resolution_s == 125e-9);
    cr_assert_str_eq(got.text, "a=0@125 [0..250)");
    got = transcribe(path, &(capture_options){.rate_hz = 1e6}, 1e-9);
    cr_assert_str_eq(got.text, "a=0@1000 [0..2000)");
}

Test(vcd, the_users_rate_replaces_the_timescale)
{
    const char *path =
        scratch_text("a.vcd", "$timescale 1ps $end\n" WIRE_A DONE "#0 0! #1 1! #2 0! #3");
    cr_assert_str_eq(transcribe(path, &(capture_options){.rate_hz = 1e8}, 1e-9).text,
                     "a=0@10,20 [0..30)");
}

Test(vcd, vivado_ila_is_clocked_but_its_simulator_is_not)
{
#define VIVADO "$version Vivado v2020.1 $end $timescale 1ps $end\n"
    transcript ila = transcribe(
        scratch_text("a.vcd", VIVADO "$var reg 1 ! _TRIGGER $end\n" DONE "#0 1! #1 0! #4"), NULL,
        0);
    cr_assert(ila.clocked && ila.tick_s == 0);
    cr_assert_str_eq(ila.text, "_TRIGGER=1@1 [0..5)");
    transcript simulated = transcribe(scratch_text("b.vcd", VIVADO WIRE_A DONE "#0 1!"), NULL, 0);
    cr_assert(!simulated.clocked && simulated.tick_s == 1e-12);
}
