/* A device tree that asks for the ports exchanged and the words mirrored. */
#include "tests/support/support.h"

TestSuite(device_tree, .timeout = 240);

#define NODE(mirror, first, second)                                                                \
    "panel { data-mapping = \"vesa-24\"; " mirror " panel-timing { clock-frequency = <90000000>; " \
    "hactive = <192>; hfront-porch = <16>; hsync-len = <16>; hback-porch = <32>; vactive = <48>; " \
    "vfront-porch = <2>; vsync-len = <2>; vback-porch = <4>; }; ports { "                          \
    "port@0 { dual-lvds-" first "-pixels; }; port@1 { dual-lvds-" second "-pixels; }; }; };"

static void write_trees(void)
{
    scratch_text("plain.dts", NODE("", "odd", "even"));
    scratch_text("odd.dts", NODE("data-mirror;", "even", "odd"));
}

static const char *findings(const char *capture, const char *tree)
{
    return run("lvdsemu info %s --panel %s", capture, tree).out;
}

Test(device_tree, a_link_as_the_tree_asks_has_no_finding)
{
    write_trees();
    /* Nothing in bars tells even pixels from odd ones, but for the tree. */
    for (int bars = 0; bars < 2; bars++) {
        const char *pattern = bars ? "--pattern bars" : "";
        run_ok("lvdsemu synth --panel plain.dts %s -o plain.lvds", pattern);
        run_ok("lvdsemu decode plain.lvds -o - >sent");
        for (int sampled = 0; sampled < 2; sampled++) {
            const char *file = sampled ? "odd.sr" : "odd.lvds";
            run_ok("lvdsemu synth --panel odd.dts %s -o %s", pattern, file);
            run_ok("lvdsemu decode %s --panel odd.dts -o - | cmp - sent", file);
            assert_contains(findings(file, "odd.dts"), "Findings    none");
        }
    }
    const char *node = run_ok("lvdsemu info odd.sr --panel odd.dts --dts").out;
    assert_contains(node, "data-mirror;");
    assert_contains(node, "reg = <0>;\n\t\t\t\tdual-lvds-even-pixels;");
}

Test(device_tree, a_link_unlike_the_tree_is_named)
{
    write_trees();
    run_ok(
        "lvdsemu synth --panel plain.dts -o plain.sr && lvdsemu synth --panel odd.dts -o odd.sr");
    assert_contains(findings("plain.sr", "odd.dts"), "sent in the standard order");
    assert_contains(findings("plain.sr", "odd.dts"), "even and odd pixels are exchanged");
    assert_contains(findings("odd.sr", "plain.dts"), "words are sent last bit first");
    assert_contains(findings("odd.sr", "plain.dts"), "even and odd pixels are exchanged");
}
