#include "tests/failures/fault_injector.h"

#include <dlfcn.h>
#include <errno.h>
#include <liburing.h>
#include <stdatomic.h>
#include <stddef.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Reads are cut short, so that a small file takes many and can fail anywhere. */
#define READ_LIMIT 4096
#define TOLERATED_BYTES 256

/* They run before a sanitizer has started. */
#define UNCHECKED __attribute__((no_sanitize("address", "undefined")))
#define REPLACEMENT UNCHECKED __attribute__((visibility("default")))

/* The C library's allocator, and AddressSanitizer's where it is linked, under their inner names. */
#define ALLOCATOR(result, name, parameters)                                                        \
    result libc_##name parameters __asm__("__libc_" #name);                                        \
    result asan_##name parameters __asm__("__interceptor_" #name) __attribute__((weak))
#define REAL(name) (asan_##name ? asan_##name : libc_##name)
ALLOCATOR(void *, malloc, (size_t));
ALLOCATOR(void *, calloc, (size_t, size_t));
ALLOCATOR(void *, realloc, (void *, size_t));
ALLOCATOR(void *, memalign, (size_t, size_t));
ALLOCATOR(void, free, (void *));
size_t asan_bytes(void) __asm__("__sanitizer_get_current_allocated_bytes") __attribute__((weak));

static atomic_long countdown[FAULT_KINDS], blocks;
static void *_Atomic failed_caller; /* the code whose call was made to fail */

void fault_injector_arm(fault_kind kind, long successes)
{
    failed_caller = NULL;
    countdown[kind] = successes + 1;
}

bool fault_injector_disarm(void)
{
    countdown[FAULT_ALLOCATION] = countdown[FAULT_READ] = 0;
    return failed_caller != NULL;
}

long fault_injector_memory_in_use(void)
{
    return asan_bytes ? (long)asan_bytes() : blocks;
}

long fault_injector_memory_tolerated(void)
{
    Dl_info place;
    if (!failed_caller || !dladdr(failed_caller, &place) || !strstr(place.dli_fname, "libzip"))
        return 0;
    return asan_bytes ? TOLERATED_BYTES : 1;
}

#define fails_now(kind) fails_for_caller(kind, __builtin_return_address(0))

UNCHECKED static inline bool fails_for_caller(fault_kind kind, void *caller)
{
    if (countdown[kind] <= 0 || --countdown[kind] != 0)
        return false;
    failed_caller = caller;
    errno = kind == FAULT_READ ? EIO : ENOMEM;
    return true;
}

UNCHECKED static inline void *counted(void *block)
{
    blocks += block != NULL;
    return block;
}

REPLACEMENT void *malloc(size_t size)
{
    return fails_now(FAULT_ALLOCATION) ? NULL : counted(REAL(malloc)(size));
}

REPLACEMENT void *calloc(size_t count, size_t size)
{
    return fails_now(FAULT_ALLOCATION) ? NULL : counted(REAL(calloc)(count, size));
}

REPLACEMENT void *aligned_alloc(size_t alignment, size_t size)
{
    return fails_now(FAULT_ALLOCATION) ? NULL : counted(REAL(memalign)(alignment, size));
}

REPLACEMENT int posix_memalign(void **block, size_t alignment, size_t size)
{
    void *made = aligned_alloc(alignment, size);
    if (made)
        *block = made;
    return made ? 0 : ENOMEM;
}

REPLACEMENT void *realloc(void *block, size_t size)
{
    if (fails_now(FAULT_ALLOCATION))
        return NULL;
    blocks += (block == NULL) - (block && size == 0);
    return REAL(realloc)(block, size);
}

REPLACEMENT void free(void *block)
{
    blocks -= block != NULL;
    REAL(free)(block);
}

/* Under names of their own, since the C library's headers may wrap or rename these two. */
ssize_t failing_read(int descriptor, void *buffer, size_t size) __asm__("read");
ssize_t failing_pread(int descriptor, void *buffer, size_t size, off_t offset) __asm__("pread64");

REPLACEMENT ssize_t failing_read(int descriptor, void *buffer, size_t size)
{
    if (fails_now(FAULT_READ))
        return -1;
    return syscall(SYS_read, descriptor, buffer, size < READ_LIMIT ? size : READ_LIMIT);
}

REPLACEMENT ssize_t failing_pread(int descriptor, void *buffer, size_t size, off_t offset)
{
    if (fails_now(FAULT_READ))
        return -1;
    return syscall(SYS_pread64, descriptor, buffer, size < READ_LIMIT ? size : READ_LIMIT, offset);
}

/* A read on a ring fails by losing its descriptor. */
REPLACEMENT int io_uring_submit(struct io_uring *ring)
{
    for (unsigned i = ring->sq.sqe_head; i != ring->sq.sqe_tail; i++)
        if (fails_now(FAULT_READ))
            ring->sq.sqes[i & *ring->sq.kring_mask].fd = -1;
    return io_uring_submit_and_wait(ring, 0);
}
