#include "lvds/kernels/receive_steady.h"

/* This tier has no steady-state kernels of its own. */
void lvds_steady_kernels_avx512(lvds_steady_kernels *kernels)
{
    lvds_steady_kernels_avx2(kernels);
}
