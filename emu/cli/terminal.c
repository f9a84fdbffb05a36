#include "emu/cli/terminal.h"

#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

#include "emu/base/clock.h"

#define PROGRESS_DELAY_S 0.5
#define PROGRESS_INTERVAL_S 0.1
/* `timeout` and a closing terminal each send their signal twice in quick succession. */
#define SAME_SIGNAL_S 0.5

static atomic_int caught_signal;
static struct {
    double began, next;
    bool shown;
} progress;

void cli_note(const char *format, ...)
{
    char message[2048];
    va_list args;
    va_start(args, format);
    vsnprintf(message, sizeof message, format, args);
    va_end(args);
    for (char *c = message; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7f)
            *c = '?';
    cli_progress_end();
    fprintf(stderr, "lvdsemu: %s\n", message);
}

void cli_warn_unused(const cli_args *args, const char *name, const char *reason)
{
    if (cli_has(args, name))
        cli_note("warning: %s has no effect, because %s", name, reason);
}

void cli_progress(const char *activity, double share)
{
    double now = emu_now();
    if (progress.began == 0) {
        progress.began = now;
        progress.next = now + PROGRESS_DELAY_S;
    }
    if (now < progress.next)
        return;
    progress.next = now + PROGRESS_INTERVAL_S;
    if (!isatty(STDERR_FILENO))
        return;
    progress.shown = true;
    if (share >= 0)
        fprintf(stderr, "\r%s: %3.0f %% in %.1f s\033[K", activity, 100 * share,
                now - progress.began);
    else
        fprintf(stderr, "\r%s: %.1f s\033[K", activity, now - progress.began);
}

void cli_progress_end(void)
{
    if (progress.shown)
        fputs("\r\033[K", stderr);
    progress.shown = false;
}

static void end_by_signal(int number)
{
    signal(number, SIG_DFL);
    raise(number);
}

static void note_signal(int number)
{
    static _Atomic double first_time;
    if (!caught_signal) {
        first_time = emu_now();
        caught_signal = number;
    } else if (number != SIGHUP && emu_now() > first_time + SAME_SIGNAL_S) {
        end_by_signal(number);
    }
}

void cli_catch_interrupts(void)
{
    struct sigaction action = {.sa_handler = note_signal}, hangup;
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) /* not under nohup */
        sigaction(SIGHUP, &action, NULL);
}

bool cli_interrupted(void)
{
    return caught_signal != 0;
}

int cli_unless_interrupted(int status, lvds_error *error)
{
    return status >= 0 && caught_signal ? lvds_fail(error, LVDS_ERR_INTERRUPTED, "interrupted")
                                        : status;
}

void cli_raise_interrupt(void)
{
    if (caught_signal)
        end_by_signal(caught_signal);
}
