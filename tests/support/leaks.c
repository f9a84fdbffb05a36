/* Criterion's runner leaks a little of its own and runs none of our code, so only the processes of
 * the tests are checked for leaks. A suppression by library name would hide their leaks too. */
#include <criterion/criterion.h>
#include <criterion/hooks.h>

static int is_runner;

ReportHook(PRE_ALL)(struct criterion_test_set *tests)
{
    (void)tests;
    is_runner = 1;
}

/* NOLINTNEXTLINE(bugprone-reserved-identifier): the name is LeakSanitizer's */
__attribute__((visibility("default"))) int __lsan_is_turned_off(void)
{
    return is_runner;
}
