#include <stdlib.h>

#include "capture/text/encoding.h"
#include "capture/text/number.h"
#include "tests/support/support.h"

TestSuite(text_encoding, .timeout = 120);

static void assert_decodes(const char *data, size_t size, const char *expected)
{
    char *decoded;
    lvds_error error;
    assert_ok(capture_decode_text((const uint8_t *)data, size, &decoded, &error));
    cr_assert_str_eq(decoded, expected);
    free(decoded);
}

#define DECODES(data, expected) assert_decodes(data, sizeof(data) - 1, expected)

Test(text_encoding, marks_utf16_and_line_ends)
{
    DECODES("", "");
    DECODES("x\u00a0=\u00a0\u00e0", "x = \u00e0");
    DECODES("\xef\xbb\xbfx\r\ny\rz\n", "x\ny\nz\n");
    DECODES("\xff\xfex\0\xe9\0\r\0\n\0", "x\xc3\xa9\n");
    DECODES("\xfe\xff\xd8\x3d\xde\x00\xd8\x00\0x", "\xf0\x9f\x98\x80\xef\xbf\xbdx");
    DECODES("x\0y\0z\0", "xyz");
    DECODES("\0x\0y\0z", "xyz");
}

Test(text_encoding, binary_data_is_refused)
{
    char *decoded;
    lvds_error error;
    cr_assert_eq(capture_decode_text((const uint8_t *)"\x7f"
                                                      "ELF\2\1\0\0",
                                     8, &decoded, &error),
                 LVDS_ERR_INPUT);
}

Test(text_encoding, names_become_valid_utf8)
{
    static const char name[] = "\xc3\xa9\x1b[\xe9\xc2\x9b\xed\xa0\x80\xf0";
    char *clean = capture_clean_name(name, sizeof name - 1);
    cr_assert_str_eq(clean, "\xc3\xa9 [\xc3\xa9 \xc3\xad\xc2\xa0 \xc3\xb0");
    free(clean);
}

Test(text_encoding, decimals_agree_with_the_c_library)
{
    uint64_t seed = 1;
    for (int round = 0; round < 20000; round++) {
        char number[128] = "";
        double value = (lvds_random_unit(&seed) - 0.5) *
                       (double)capture_powers_of_ten[lvds_random(&seed) % 20];
        lvds_append(number, sizeof number, round & 1 ? "%.*f" : "%.*e",
                    (int)(lvds_random(&seed) % 24), value);
        capture_decimal read;
        const char *end = capture_read_decimal(number, '.', &read);
        double expected = strtod(number, NULL), miss = capture_decimal_value(read) - expected;
        if (end != number + strlen(number) || miss * miss > expected * expected * 1e-30)
            cr_assert_fail("%s is misread", number);
    }
}
