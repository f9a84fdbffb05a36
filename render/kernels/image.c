#include "render/kernels/image.h"

static void paeth(const uint8_t *row, const uint8_t *above, size_t size, size_t pixel_size,
                  uint8_t *filtered)
{
    render_paeth_bytes(row, above, 0, size, pixel_size, filtered);
}

render_image_kernels render_image_kernels_for(lvds_isa isa)
{
    switch (lvds_isa_resolve(isa)) {
#if defined(__x86_64__)
    case LVDS_ISA_AVX2:
    case LVDS_ISA_AVX512: /* compressing and writing take the time, so wider would gain little */
        return render_image_kernels_avx2;
#elif defined(__aarch64__)
    case LVDS_ISA_NEON:
        return render_image_kernels_neon;
#endif
    default:
        return (render_image_kernels){paeth, render_component_codes};
    }
}
