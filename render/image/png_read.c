/* Reading PNG through libpng. Samples are taken as stored: a link carries codes, so gamma and
 * colour profiles are ignored. */
#include <png.h>
#include <stdlib.h>
#include <string.h>

#include "render/image/samples.h"

/* libpng reports errors by longjmp, so what must outlast one is kept here, in the caller's frame.
 */
typedef struct job {
    png_structp png;
    png_infop info;
    uint8_t *row;
    int status;
    lvds_error *error;
    const uint8_t *data;
    size_t size, at;
    bool out_of_memory;
} job;

static void on_error(png_structp png, png_const_charp message)
{
    job *self = png_get_error_ptr(png);
    if (self->status == 0 && self->out_of_memory)
        self->status = lvds_fail_memory(self->error);
    else if (self->status == 0)
        self->status = lvds_fail(self->error, LVDS_ERR_INPUT, "byte %zu: the PNG is damaged: %s",
                                 self->at, message);
    png_longjmp(png, 1);
}

static void ignore_warning(png_structp png, png_const_charp message)
{
    (void)png;
    (void)message;
}

/* Lets a lack of memory be told from damage. */
static png_voidp allocate(png_structp png, png_alloc_size_t size)
{
    job *self = png_get_mem_ptr(png);
    void *memory = malloc(size);
    self->out_of_memory |= !memory;
    return memory;
}

static void read_bytes(png_structp png, png_bytep bytes, size_t count)
{
    job *self = png_get_io_ptr(png);
    if (count > self->size - self->at) {
        self->at = self->size;
        png_error(png, "it is cut short");
    }
    memcpy(bytes, self->data + self->at, count);
    self->at += count;
}

/* Stores an RGBA pixel as it would look over black. */
static void put_pixel(lvds_frame *image, size_t pixel, const uint8_t *bytes)
{
    unsigned maxval = image->low_bits ? RENDER_MAX_16_BITS : RENDER_MAX_8_BITS;
    unsigned rgba[4];
    for (size_t c = 0; c < 4; c++)
        rgba[c] = image->low_bits ? (unsigned)bytes[2 * c] << 8 | bytes[2 * c + 1] : bytes[c];
    for (int c = 0; c < 3 && rgba[3] != maxval; c++)
        rgba[c] = (rgba[c] * rgba[3] + maxval / 2) / maxval;
    render_image_put(image, pixel, rgba, maxval);
}

/* Reads the pixels at (x0 + i * dx, y0 + j * dy). Placing interlaced passes ourselves needs one row
 * of RGBA in memory instead of the whole image. */
static void read_pass(job *self, lvds_frame *image, int x0, int y0, int dx, int dy)
{
    size_t pixel_size = image->low_bits ? 8 : 4;
    for (int y = y0; y < image->height && x0 < image->width; y += dy) {
        png_read_row(self->png, self->row, NULL);
        const uint8_t *bytes = self->row;
        for (int x = x0; x < image->width; x += dx, bytes += pixel_size)
            put_pixel(image, (size_t)y * (size_t)image->width + (size_t)x, bytes);
    }
}

static int read_image(job *self, lvds_frame **image)
{
    png_structp png = self->png;
    if (setjmp(png_jmpbuf(png)))
        return self->status;
    png_set_read_fn(png, self, read_bytes);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
    png_read_info(png, self->info);
    bool deep = png_get_bit_depth(png, self->info) == 16;
    int status = render_image_new(image, png_get_image_width(png, self->info),
                                  png_get_image_height(png, self->info),
                                  deep ? RENDER_MAX_16_BITS : RENDER_MAX_8_BITS, self->error);
    if (status < 0)
        return status;
    png_set_expand(png);
    png_set_gray_to_rgb(png);
    png_set_add_alpha(png, RENDER_MAX_16_BITS, PNG_FILLER_AFTER);
    png_read_update_info(png, self->info);
    if (!(self->row = malloc(png_get_rowbytes(png, self->info))))
        return lvds_fail_memory(self->error);
    if (png_get_interlace_type(png, self->info) == PNG_INTERLACE_NONE)
        read_pass(self, *image, 0, 0, 1, 1);
    else
        for (int pass = 0; pass < PNG_INTERLACE_ADAM7_PASSES; pass++)
            read_pass(self, *image, PNG_PASS_START_COL(pass), PNG_PASS_START_ROW(pass),
                      PNG_PASS_COL_OFFSET(pass), PNG_PASS_ROW_OFFSET(pass));
    png_read_end(png, NULL);
    return 0;
}

int render_png_decode(const uint8_t *data, size_t size, lvds_frame **image, lvds_error *error)
{
    job self = {.error = error, .data = data, .size = size};
    self.png = png_create_read_struct_2(PNG_LIBPNG_VER_STRING, &self, on_error, ignore_warning,
                                        &self, allocate, NULL);
    self.info = png_create_info_struct(self.png);
    int status = self.info ? read_image(&self, image) : lvds_fail_memory(error);
    png_destroy_read_struct(&self.png, &self.info, NULL);
    free(self.row);
    return status;
}
