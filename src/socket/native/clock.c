// The wall clock, and what the kernel knows of its accuracy.
#include "addon.h"

#include <errno.h>
#include <string.h>
#include <sys/timex.h>
#include <time.h>

struct wall_time wall_clock_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  return (struct wall_time){(uint32_t)now.tv_sec, (uint32_t)now.tv_nsec};
}

double read_wall_clock(const struct call *call) {
  *call->thread->wall_clock = wall_clock_now();
  return 0;
}

// Fills four doubles: whether the clock is synchronised, then in seconds its estimated error, its
// maximum error and the TAI offset.
double read_clock_state(const struct call *call) {
  struct timex kernel = {0};
  int condition = adjtimex(&kernel);
  if (condition < 0) return -errno;

  double state[] = {condition != TIME_ERROR, kernel.esterror / 1e6, kernel.maxerror / 1e6,
                    kernel.tai};
  struct bytes out = bytes_argument(call, 0);
  if (out.length != sizeof state) {
    return throw_range_error(call, "the clock state takes four doubles");
  }
  memcpy(out.data, state, sizeof state);
  return 0;
}
