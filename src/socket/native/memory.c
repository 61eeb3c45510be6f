// Settings for the C library's allocator, made when the addon is loaded.
#include <malloc.h>

#ifdef __GLIBC__
enum { USUAL_THRESHOLD = 128 * 1024 };

// Once a large block has been freed, glibc keeps up to twice that much in each thread's arena for
// good, and V8's compiler threads free megabytes. Naming the thresholds stops them from rising.
__attribute__((constructor)) static void give_memory_back(void) {
  mallopt(M_MMAP_THRESHOLD, USUAL_THRESHOLD);
  mallopt(M_TRIM_THRESHOLD, USUAL_THRESHOLD);
}
#endif
