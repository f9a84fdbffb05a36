#include "tests/kernels/check.h"

#include "lvds/kernels/transmit.h"
#include "lvds/util.h"

#define MAX_COUNT 400
#define MAX_GROUPS 24
#define SIZE (4 * MAX_COUNT + LVDS_PADDING)

/* Random input, and the outputs of the scalar kernel and of the one on trial. */
typedef struct trial {
    lvds_transmit_kernels kernels[2];
    uint64_t random;
    uint8_t input[SIZE], outputs[2][SIZE];
} trial;

static uint32_t below(trial *self, uint32_t limit)
{
    return (uint32_t)(lvds_random(&self->random) % limit);
}

static void randomise(trial *self, uint8_t *bytes, uint32_t limit)
{
    for (size_t i = 0; i < SIZE; i++)
        bytes[i] = (uint8_t)below(self, limit);
}

static void prepare(trial *self, uint32_t input_limit)
{
    randomise(self, self->input, input_limit);
    randomise(self, self->outputs[0], 256);
    memcpy(self->outputs[1], self->outputs[0], SIZE);
}

/* The outputs match, and nothing was written past the padding. */
static bool agree(const trial *self, size_t size)
{
    size_t beyond = size + LVDS_PADDING;
    return memcmp(self->outputs[0], self->outputs[1], size) == 0 &&
           memcmp(self->outputs[0] + beyond, self->outputs[1] + beyond, SIZE - beyond) == 0;
}

static bool pick_agrees(trial *self)
{
    size_t stride = below(self, 2) ? 2 : 4, first = below(self, 4), count = below(self, MAX_COUNT);
    prepare(self, 256);
    for (int i = 0; i < 2; i++)
        self->kernels[i].pick(self->outputs[i], self->input + first, stride, count);
    return agree(self, count);
}

static bool mix_agrees(trial *self)
{
    lvds_router router = {0};
    for (int slot = 0; slot < 7; slot++)
        if (below(self, 4))
            lvds_router_connect(&router, (int)below(self, 8), slot);
    size_t first = below(self, 64), count = below(self, MAX_COUNT);
    prepare(self, 256);
    for (int i = 0; i < 2; i++)
        self->kernels[i].mix(self->outputs[i] + first, self->input, &router, count);
    return memcmp(self->outputs[0], self->outputs[1], SIZE) == 0;
}

static bool pack_agrees(trial *self)
{
    size_t count = 8 * below(self, MAX_COUNT / 8);
    uint8_t flip = (uint8_t)below(self, 128);
    prepare(self, 128);
    for (int i = 0; i < 2; i++)
        self->kernels[i].pack(self->outputs[i], self->input, flip, count);
    return agree(self, count / 8 * 7);
}

static bool sample_agrees(trial *self)
{
    const uint32_t widest = LVDS_GROUP_BITS * LVDS_PHASE_STEPS;
    uint8_t edges[SIZE];
    uint32_t phases[MAX_GROUPS + 1] = {below(self, 2048)}, offset = below(self, 2048);
    size_t groups = below(self, MAX_GROUPS + 1);
    for (size_t g = 0; g < groups; g++)
        phases[g + 1] = phases[g] + (below(self, 4) ? below(self, widest) : widest);
    prepare(self, 256);
    randomise(self, edges, 256);
    for (int i = 0; i < 2; i++)
        self->kernels[i].sample(self->outputs[i], self->input, edges, phases, offset, groups);
    return agree(self, 8 * groups);
}

const char *check_transmit_kernels(lvds_isa isa, uint64_t seed)
{
    trial self = {
        .kernels = {lvds_transmit_kernels_for(LVDS_ISA_SCALAR), lvds_transmit_kernels_for(isa)},
        .random = seed};
    if (!pick_agrees(&self))
        return "pick";
    if (!mix_agrees(&self))
        return "mix";
    if (!pack_agrees(&self))
        return "pack";
    return sample_agrees(&self) ? NULL : "sample";
}
