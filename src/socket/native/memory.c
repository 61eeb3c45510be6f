// Settings for the C library's allocator, made when the addon is loaded.
#include <malloc.h>

#ifdef __GLIBC__
enum { DEFAULT_THRESHOLD_BYTES = 128 * 1024 };

// Once a large block has been freed, glibc raises its thresholds and keeps up to twice that much in
// each thread's arena for good, and V8's compiler threads free megabytes. Setting the thresholds,
// even to their defaults, stops them from rising.
__attribute__((constructor)) static void fix_malloc_thresholds(void) {
  mallopt(M_MMAP_THRESHOLD, DEFAULT_THRESHOLD_BYTES);
  mallopt(M_TRIM_THRESHOLD, DEFAULT_THRESHOLD_BYTES);
}
#endif
