/* Dropping a file, which no tool can do to a window from outside; here SDL's queue is fed directly.
 */
#include "emu/view/session.h"

#include <SDL.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdarg.h>
#include <unistd.h>

#include "emu/view/portal.h"
#include "render/image.h"
#include "tests/support/support.h"

TestSuite(view_session, .timeout = 120);

static sem_t saved;
static char screenshot[1024];

static void note(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(screenshot, sizeof screenshot, format, args);
    va_end(args);
    sem_post(&saved);
}

static void press(char key)
{
    SDL_Event event = {.text = {.type = SDL_TEXTINPUT, .text = {key}}};
    while (SDL_PushEvent(&event) <= 0)
        SDL_Delay(10);
}

static bool middle_has_red(uint8_t red)
{
    press('s');
    sem_wait(&saved);
    size_t size;
    const char *data = slurp(strchr(screenshot, '/'), &size);
    lvds_frame *image;
    lvds_error error;
    assert_ok(render_image_decode((const uint8_t *)data, size, &image, &error));
    bool found = image->rgb[3 * (image->width * 201 + 321)] == red;
    free(image);
    return found;
}

static void drop(const char *path)
{
    static SDL_Event event;
    event.drop = (SDL_DropEvent){.type = SDL_DROPFILE, .file = SDL_strdup(path)};
    SDL_PushEvent(&event);
}

static void *use_window(void *path)
{
    while (!middle_has_red(0x40))
        SDL_Delay(50);
    drop(path);
    while (!middle_has_red(0xc0))
        SDL_Delay(50);
    /* A difference of eight levels is drawn as 96 more. */
    drop("reference.png");
    while (!middle_has_red(96 + 8))
        SDL_Delay(50);
    press('q');
    return NULL;
}

Test(view_session, a_dropped_file_is_opened_with_its_own_wiring_and_a_picture_becomes_the_reference)
{
    run_ok("lvdsemu synth --size 256x96 --layout split --pattern 400000 -o a.lvds && "
           "lvdsemu synth --size 256x96 --layout single --pattern c00000 -o b.lvds && "
           "lvdsemu synth --size 256x96 --pattern c80000 -o reference.png");
    cr_assert_eq(chdir(scratch("")), 0);
    setenv("SDL_VIDEODRIVER", "dummy", 1);
    sem_init(&saved, 0, 0);
    static const window_settings plain;
    view_session_options options = {.state = window_state_initial(&plain),
                                    .width = 640,
                                    .height = 400,
                                    .frame = -1,
                                    .note = note};
    options.input.path = "a.lvds";
    options.input.decoding.link.layout = "split";
    cr_assert_eq(SDL_Init(SDL_INIT_VIDEO), 0);
    pthread_t user;
    pthread_create(&user, NULL, use_window, "b.lvds");
    lvds_error error;
    assert_ok(view_show_window(&options, &error));
    pthread_join(user, NULL);
}

Test(view_session, the_portals_answer_is_a_path_only_if_it_is_a_local_file)
{
    char path[PATH_MAX] = "";
    cr_assert(view_path_of_uri("file:///a%20b/100%/%C2%b5.sr", path));
    cr_assert_str_eq(path, "/a b/100%/µ.sr");
    cr_assert(!view_path_of_uri("smb://scope/a.sr", path) &&
              !view_path_of_uri("file:///a%00b", path));
    cr_assert(!view_path_of_uri(text("file:///%0*d", PATH_MAX, 0), path));
}
