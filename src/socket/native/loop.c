// Sleeping until a socket is ready, a deadline comes or another thread rings.
#include "addon.h"

#include <errno.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <unistd.h>

// In nanoseconds.
enum { SHORTEST_SLICE = 100000 };

struct loop {
  int epoll;
  // Unlike a timeout of epoll, a timerfd is not delayed by the thread's timer slack.
  int timer;
  double armed_for;
  // The kernel begins to stamp packets only a while after the first socket asks, so this one does.
  int stamp_keeper;
  // Indexed by descriptor.
  bool *owned;
  size_t owned_size;
  struct epoll_event events[MAX_READY];
};

double open_doorbell(const struct call *call) {
  (void)call;
  return checked(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
}

double ring_doorbell(const struct call *call) {
  return checked(eventfd_write(int_argument(call, 0), 1));
}

double close_doorbell(const struct call *call) { return checked(close(int_argument(call, 0))); }

static int watch(struct loop *loop, int fd, uint32_t events, int name) {
  struct epoll_event event = {.events = events, .data.fd = name};
  return checked(epoll_ctl(loop->epoll, EPOLL_CTL_ADD, fd, &event));
}

// The kernel's struct sched_attr, which few C libraries declare.
struct scheduling {
  uint32_t size, policy;
  uint64_t flags;
  int32_t nice;
  uint32_t priority;
  uint64_t runtime, deadline, period;
};

// From Linux 6.12 on, a thread with a short time slice gets its core as soon as it wakes, and need
// not wait out another's milliseconds. That takes no privilege, and gives it no greater share.
static void ask_for_short_slice(void) {
  struct scheduling own = {0};
  if (syscall(SYS_sched_getattr, 0, &own, sizeof own, 0) < 0 || own.policy != SCHED_OTHER) return;
  own.runtime = SHORTEST_SLICE;
  syscall(SYS_sched_setattr, 0, &own, 0);
}

double open_loop(const struct call *call) {
  if (call->thread->loop) return misuse(call, "a thread has one loop");
  struct loop *loop = call->thread->loop = calloc(1, sizeof *loop);
  if (!loop) return -ENOMEM;

  ask_for_short_slice();
  loop->stamp_keeper = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  enable_stamps(loop->stamp_keeper);
  loop->epoll = checked(epoll_create1(EPOLL_CLOEXEC));
  loop->timer = checked(timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK));
  if (loop->epoll < 0) return loop->epoll;
  if (loop->timer < 0) return loop->timer;

  // Both are edge-triggered, which saves reading them.
  int result = watch(loop, loop->timer, EPOLLIN | EPOLLET, READY_TIMER);
  if (result < 0) return result;
  return watch(loop, int_argument(call, 0), EPOLLIN | EPOLLET, READY_DOORBELL);
}

static bool is_deadline(double deadline) { return deadline >= 0 && deadline < 9e18; }

static struct timespec just_after(double deadline) {
  int64_t nanoseconds = (int64_t)deadline + 1;
  return (struct timespec){nanoseconds / 1000000000, nanoseconds % 1000000000};
}

static void arm(struct loop *loop, double deadline) {
  if (deadline == loop->armed_for) return;
  struct itimerspec setting = {.it_value = just_after(deadline)};
  timerfd_settime(loop->timer, TFD_TIMER_ABSTIME, &setting, NULL);
  loop->armed_for = deadline;
}

// The deadline is in monotonic nanoseconds; zero only looks.
double wait_for_events(const struct call *call) {
  struct loop *loop = call->thread->loop;
  double deadline = double_argument(call, 0);
  if (!loop || !is_deadline(deadline)) return misuse(call, "no loop, or no deadline");

  if (deadline > 0) arm(loop, deadline);
  int count = checked(epoll_wait(loop->epoll, loop->events, MAX_READY, deadline > 0 ? -1 : 0));
  for (int i = 0; i < count; i++) {
    struct epoll_event event = loop->events[i];
    if (event.data.fd == READY_TIMER) loop->armed_for = 0;
    call->thread->ready[i] = (struct ready){
        event.data.fd,
        (event.events & EPOLLIN ? HAS_PACKETS : 0) | (event.events & EPOLLERR ? HAS_ERRORS : 0)};
  }
  return count;
}

double doze(const struct call *call) {
  double deadline = double_argument(call, 0);
  if (!is_deadline(deadline)) return misuse(call, "no deadline");
  struct timespec until = just_after(deadline);
  return -clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

int watch_socket(struct loop *loop, int fd) {
  if ((size_t)fd >= loop->owned_size) {
    size_t size = 2 * (size_t)fd + 1;
    bool *owned = realloc(loop->owned, size * sizeof *owned);
    if (!owned) return -ENOMEM;
    memset(owned + loop->owned_size, 0, (size - loop->owned_size) * sizeof *owned);
    loop->owned = owned;
    loop->owned_size = size;
  }
  int result = watch(loop, fd, EPOLLIN, fd);
  loop->owned[fd] = result == 0;
  return result;
}

static bool owns(const struct loop *loop, int fd) {
  return loop && (size_t)fd < loop->owned_size && loop->owned[fd];
}

// Takes a socket, and whether `wait_for_events` is to report it from now on.
double set_watched(const struct call *call) {
  struct loop *loop = call->thread->loop;
  int fd = int_argument(call, 0);
  if (!owns(loop, fd)) return -EBADF;
  if (int_argument(call, 1)) return watch(loop, fd, EPOLLIN, fd);
  return checked(epoll_ctl(loop->epoll, EPOLL_CTL_DEL, fd, NULL));
}

int release_socket(struct loop *loop, int fd) {
  if (!owns(loop, fd)) return -EBADF;
  loop->owned[fd] = false;
  // Closing alone would not do while a child that is being spawned holds a copy.
  epoll_ctl(loop->epoll, EPOLL_CTL_DEL, fd, NULL);
  return checked(close(fd));
}

void free_loop(struct loop *loop) {
  if (!loop) return;
  for (size_t fd = 0; fd < loop->owned_size; fd++) release_socket(loop, (int)fd);
  if (loop->stamp_keeper >= 0) close(loop->stamp_keeper);
  if (loop->timer >= 0) close(loop->timer);
  if (loop->epoll >= 0) close(loop->epoll);
  free(loop->owned);
  free(loop);
}
