#include "emu/view/portal.h"

#include <ctype.h>
#include <stdlib.h>
#include <systemd/sd-bus.h>

#include "lvds/util.h"
#include "render/window/library.h"

#define PORTAL "org.freedesktop.portal.Desktop"
#define POLL_US 100000
#define ANSWER_US 5000000 /* for the portal to start, and say that it has the request */

enum { CHOSEN, DECLINED, FAILED, WAITING }; /* CHOSEN is also the portal's own number */

/* clang-format off */
#define BUS_FUNCTIONS(X) \
    X(sd_bus_call_async) \
    X(sd_bus_close) \
    X(sd_bus_match_signal_async) \
    X(sd_bus_message_append) \
    X(sd_bus_message_append_array) \
    X(sd_bus_message_close_container) \
    X(sd_bus_message_enter_container) \
    X(sd_bus_message_exit_container) \
    X(sd_bus_message_is_method_error) \
    X(sd_bus_message_new_method_call) \
    X(sd_bus_message_open_container) \
    X(sd_bus_message_read) \
    X(sd_bus_message_skip) \
    X(sd_bus_message_unref) \
    X(sd_bus_open_user) \
    X(sd_bus_process) \
    X(sd_bus_unref) \
    X(sd_bus_wait)
/* clang-format on */
#define BUS_SYMBOL(name) WINDOW_SYMBOL(dbus, name)

static struct {
    BUS_FUNCTIONS(WINDOW_FUNCTION_POINTER)
} dbus;

typedef struct request {
    uint32_t outcome;
    char *path;
} request;

bool view_path_of_uri(const char *uri, char path[PATH_MAX])
{
    static const char scheme[] = "file://";
    if (strncmp(uri, "file:///", sizeof scheme) != 0)
        return false;
    char decoded[PATH_MAX];
    size_t length = 0;
    for (const char *at = uri + strlen(scheme); *at; length++) {
        bool escaped =
            at[0] == '%' && isxdigit((unsigned char)at[1]) && isxdigit((unsigned char)at[2]);
        decoded[length] = (char)(escaped ? strtol((char[]){at[1], at[2], 0}, NULL, 16) : *at);
        if (!decoded[length] || length == PATH_MAX - 1)
            return false;
        at += escaped ? 3 : 1;
    }
    decoded[length] = 0;
    memcpy(path, decoded, length + 1);
    return true;
}

/* The results are a dictionary, in which "uris" is an array of strings. */
static const char *first_uri(sd_bus_message *results)
{
    const char *key, *uri;
    if (dbus.sd_bus_message_enter_container(results, 'a', "{sv}") <= 0)
        return NULL;
    while (dbus.sd_bus_message_enter_container(results, 'e', "sv") > 0 &&
           dbus.sd_bus_message_read(results, "s", &key) > 0) {
        if (strcmp(key, "uris") == 0)
            return dbus.sd_bus_message_enter_container(results, 'v', "as") > 0 &&
                           dbus.sd_bus_message_enter_container(results, 'a', "s") > 0 &&
                           dbus.sd_bus_message_read(results, "s", &uri) > 0
                       ? uri
                       : NULL;
        dbus.sd_bus_message_skip(results, "v");
        dbus.sd_bus_message_exit_container(results);
    }
    return NULL;
}

/* A portal sends it only to the connection that asked. Some report a dialog that was merely closed
 * as a failure, so after any response no other dialog is tried. */
static int take_response(sd_bus_message *response, void *context, sd_bus_error *unused)
{
    request *self = context;
    uint32_t outcome = DECLINED;
    dbus.sd_bus_message_read(response, "u", &outcome);
    const char *uri = outcome == CHOSEN ? first_uri(response) : NULL;
    self->outcome = outcome != CHOSEN                          ? DECLINED
                    : uri && view_path_of_uri(uri, self->path) ? CHOSEN
                                                               : FAILED;
    (void)unused;
    return 1;
}

static int take_reply(sd_bus_message *reply, void *context, sd_bus_error *unused)
{
    if (dbus.sd_bus_message_is_method_error(reply, NULL))
        ((request *)context)->outcome = FAILED;
    (void)unused;
    return 1;
}

static bool append_arguments(sd_bus_message *call, const char *title, const char *folder)
{
    bool made = dbus.sd_bus_message_append(call, "ss", "", title) >= 0 &&
                dbus.sd_bus_message_open_container(call, 'a', "{sv}") >= 0 &&
                dbus.sd_bus_message_open_container(call, 'e', "sv") >= 0 &&
                dbus.sd_bus_message_append(call, "s", "current_folder") >= 0 &&
                dbus.sd_bus_message_open_container(call, 'v', "ay") >= 0 &&
                dbus.sd_bus_message_append_array(call, 'y', folder, strlen(folder) + 1) >= 0;
    for (int open = 3; made && open > 0; open--)
        made = dbus.sd_bus_message_close_container(call) >= 0;
    return made;
}

static bool send_request(sd_bus *bus, const char *title, const char *folder, request *asked)
{
    sd_bus_message *call = NULL;
    bool sent =
        dbus.sd_bus_match_signal_async(bus, NULL, PORTAL, NULL, "org.freedesktop.portal.Request",
                                       "Response", take_response, take_reply, asked) >= 0 &&
        dbus.sd_bus_message_new_method_call(bus, &call, PORTAL, "/org/freedesktop/portal/desktop",
                                            "org.freedesktop.portal.FileChooser",
                                            "OpenFile") >= 0 &&
        append_arguments(call, title, folder) &&
        dbus.sd_bus_call_async(bus, NULL, call, take_reply, asked, ANSWER_US) >= 0;
    dbus.sd_bus_message_unref(call);
    return sent;
}

/* Leaving the bus closes a dialog that is still open. */
bool view_ask_portal(const char *title, const char *folder, char path[PATH_MAX],
                     const atomic_bool *cancelled)
{
    static const window_symbol symbols[] = {BUS_FUNCTIONS(BUS_SYMBOL)};
    sd_bus *bus;
    if (!window_load_library("libsystemd.so.0", symbols, LVDS_COUNT(symbols)) ||
        dbus.sd_bus_open_user(&bus) < 0)
        return false;
    request asked = {WAITING, path};
    if (!send_request(bus, title, folder, &asked))
        asked.outcome = FAILED;
    while (asked.outcome == WAITING && !atomic_load(cancelled)) {
        int status = dbus.sd_bus_process(bus, NULL);
        if (status < 0)
            asked.outcome = FAILED;
        else if (status == 0)
            dbus.sd_bus_wait(bus, POLL_US);
    }
    dbus.sd_bus_close(bus);
    dbus.sd_bus_unref(bus);
    return asked.outcome != FAILED;
}
