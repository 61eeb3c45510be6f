// Preloaded into a process, this steps its wall clock, and the kernel's packet stamps with it.
// libfaketime leaves those stamps alone, and shifts monotonic timerfds.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

// The file that STEPPING_CLOCK names: the seconds to add before and after a true time.
static const volatile struct {
  int64_t at_ms, before, after;
} *step;

static int (*true_clock_gettime)(clockid_t, struct timespec *);
static int (*true_recvmmsg)(int, struct mmsghdr *, unsigned, int, struct timespec *);

__attribute__((constructor)) static void load(void) {
  true_clock_gettime = dlsym(RTLD_NEXT, "clock_gettime");
  true_recvmmsg = dlsym(RTLD_NEXT, "recvmmsg");
  int fd = open(getenv("STEPPING_CLOCK"), O_RDONLY);
  step = mmap(NULL, sizeof *step, PROT_READ, MAP_SHARED, fd, 0);
  if (step == MAP_FAILED) abort();
  close(fd);
}

static void shift(struct timespec *time) {
  int64_t ms = time->tv_sec * 1000 + time->tv_nsec / 1000000;
  if (ms != 0) time->tv_sec += ms < step->at_ms ? step->before : step->after;
}

int clock_gettime(clockid_t clock, struct timespec *time) {
  if (!step) load();
  int result = true_clock_gettime(clock, time);
  if (result == 0 && clock == CLOCK_REALTIME) shift(time);
  return result;
}

int gettimeofday(struct timeval *time, void *zone) {
  (void)zone;
  struct timespec now;
  int result = clock_gettime(CLOCK_REALTIME, &now);
  TIMESPEC_TO_TIMEVAL(time, &now);
  return result;
}

int recvmmsg(int fd, struct mmsghdr *messages, unsigned most, int flags, struct timespec *timeout) {
  int count = true_recvmmsg(fd, messages, most, flags, timeout);
  for (int index = 0; index < count; index++) {
    struct msghdr *header = &messages[index].msg_hdr;
    for (struct cmsghdr *part = CMSG_FIRSTHDR(header); part; part = CMSG_NXTHDR(header, part)) {
      if (part->cmsg_level == SOL_SOCKET && part->cmsg_type == SCM_TIMESTAMPING)
        shift((struct timespec *)CMSG_DATA(part));
    }
  }
  return count;
}
