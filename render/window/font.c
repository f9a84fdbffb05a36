#include "render/window/font.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "lvds/util.h"
#include "render/window/sdl.h"

#define CACHE_SLOTS 509
#define REPLACEMENT_CHARACTER 0xfffdu

static const struct {
    const char *file;
    double points;
} faces[WINDOW_FACE_COUNT] = {
    [WINDOW_PLAIN] = {"DejaVuSans.ttf", 13},     [WINDOW_SMALL] = {"DejaVuSans.ttf", 11},
    [WINDOW_BOLD] = {"DejaVuSans-Bold.ttf", 13}, [WINDOW_LARGE] = {"DejaVuSans.ttf", 18},
    [WINDOW_MONO] = {"DejaVuSansMono.ttf", 12},
};

static const char *const folders[] = {
    "/usr/share/fonts/truetype/dejavu",        /* Debian, Ubuntu */
    "/usr/share/fonts/dejavu-sans-fonts",      /* Fedora */
    "/usr/share/fonts/dejavu-sans-mono-fonts", /* Fedora */
    "/usr/share/fonts/TTF",                    /* Arch */
    "/usr/share/fonts/dejavu",                 /* Alpine, Gentoo */
    "/usr/share/fonts/truetype",               /* openSUSE */
    "/usr/local/share/fonts/dejavu",
    "/usr/local/share/fonts",
};

struct window_fonts {
    TTF_Font *faces[WINDOW_FACE_COUNT];
    window_glyph cache[WINDOW_FACE_COUNT][CACHE_SLOTS];
};

static bool find_file(const char *file, char path[PATH_MAX])
{
    for (size_t i = 0; i < LVDS_COUNT(folders); i++) {
        snprintf(path, PATH_MAX, "%s/%s", folders[i], file);
        if (access(path, R_OK) == 0)
            return true;
    }
    return false;
}

static int open_face(window_fonts *fonts, window_face face, double scale, lvds_error *error)
{
    char found[PATH_MAX];
    const char *path = getenv("LVDSEMU_FONT");
    if (!path || !*path) {
        if (!find_file(faces[face].file, found) && !find_file(faces[WINDOW_PLAIN].file, found))
            return lvds_fail(error, LVDS_ERR_OUTPUT,
                             "the font DejaVu Sans is not installed; install fonts-dejavu-core, "
                             "or set LVDSEMU_FONT to a .ttf file");
        path = found;
    }
    fonts->faces[face] = sdl.TTF_OpenFont(path, (int)lround(faces[face].points * scale));
    if (!fonts->faces[face])
        return lvds_fail(error, LVDS_ERR_OUTPUT,
                         "%s: cannot load the font (%s); set LVDSEMU_FONT to a .ttf file", path,
                         sdl.SDL_GetError());
    return 0;
}

int window_fonts_open(window_fonts **opened, double scale, lvds_error *error)
{
    *opened = NULL;
    if (window_sdl_load(error) < 0)
        return LVDS_ERR_OUTPUT;
    if (sdl.TTF_Init() != 0)
        return lvds_fail(error, LVDS_ERR_OUTPUT, "cannot draw text: %s", sdl.SDL_GetError());
    window_fonts *fonts = calloc(1, sizeof *fonts);
    if (!fonts) {
        sdl.TTF_Quit();
        return lvds_fail_memory(error);
    }
    int status = 0;
    for (window_face face = 0; face < WINDOW_FACE_COUNT && status == 0; face++)
        status = open_face(fonts, face, scale, error);
    if (status < 0)
        window_fonts_close(&fonts);
    *opened = fonts;
    return status;
}

/* File names need not be UTF-8, and a name may have been cut within a character. */
static uint32_t next_code(const char **text)
{
    uint32_t code = (uint8_t) * (*text)++;
    if (code < 0x80)
        return code < ' ' ? ' ' : code;
    if (code < 0xc2 || code > 0xf4)
        return REPLACEMENT_CHARACTER;
    int following = 1 + (code >= 0xe0) + (code >= 0xf0);
    for (code &= 0x3fu >> following; following > 0; following--) {
        if ((**text & 0xc0) != 0x80)
            return REPLACEMENT_CHARACTER;
        code = code << 6 | (*(*text)++ & 0x3f);
    }
    return code;
}

static void render_glyph(TTF_Font *font, uint32_t code, window_glyph *glyph)
{
    free(glyph->coverage);
    *glyph = (window_glyph){.code = code};
    sdl.TTF_GlyphMetrics32(font, code, &glyph->left, NULL, NULL, NULL, &glyph->advance);
    glyph->left = LVDS_MIN(glyph->left, 0);
    SDL_Surface *image = sdl.TTF_RenderGlyph32_Blended(font, code, (SDL_Color){255, 255, 255, 255});
    if (!image)
        return;
    glyph->coverage = malloc((size_t)(image->w * image->h) + 1);
    if (glyph->coverage) {
        glyph->width = image->w;
        glyph->height = image->h;
        for (int y = 0; y < image->h; y++) {
            const uint32_t *row = (const uint32_t *)image->pixels + y * (image->pitch / 4);
            for (int x = 0; x < image->w; x++)
                glyph->coverage[y * image->w + x] = (uint8_t)(row[x] >> 24);
        }
    }
    sdl.SDL_FreeSurface(image);
}

const window_glyph *window_fonts_next(window_fonts *fonts, window_face face, const char **text)
{
    uint32_t code = next_code(text);
    window_glyph *glyph = &fonts->cache[face][code % CACHE_SLOTS];
    if (glyph->code != code)
        render_glyph(fonts->faces[face], code, glyph);
    return glyph;
}

int window_fonts_height(const window_fonts *fonts, window_face face)
{
    return sdl.TTF_FontHeight(fonts->faces[face]);
}

void window_fonts_close(window_fonts **fonts)
{
    if (!*fonts)
        return;
    for (window_face face = 0; face < WINDOW_FACE_COUNT; face++) {
        for (size_t slot = 0; slot < CACHE_SLOTS; slot++)
            free((*fonts)->cache[face][slot].coverage);
        if ((*fonts)->faces[face])
            sdl.TTF_CloseFont((*fonts)->faces[face]);
    }
    sdl.TTF_Quit();
    free(*fonts);
    *fonts = NULL;
}
