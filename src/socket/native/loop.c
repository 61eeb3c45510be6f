// Sleeps until a socket is ready, a deadline comes or another thread signals the wake-up eventfd.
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

// The shortest time slice that Linux grants.
enum { SHORTEST_SLICE_NS = 100000 };

// How the loop watches a descriptor. ../shared-arrays.ts mirrors all but NOT_OWNED.
enum watch_mode { NOT_OWNED, WATCH_PROMPT, WATCH_LAZY, WATCH_NONE };

struct loop {
  int epoll;
  // Holds the sockets that are checked whenever the thread is awake, but never wake it.
  int lazy_epoll;
  int lazy_sockets;
  // Unlike a timeout of epoll, a timerfd is not delayed by the thread's timer slack.
  int timer;
  double armed_for_ns;
  // The kernel starts to stamp received packets only a while after the first socket asks for
  // stamps. This idle socket asks early, and keeps stamping on.
  int stamping_socket;
  // Indexed by descriptor.
  enum watch_mode *modes;
  size_t modes_size;
  struct epoll_event events[MAX_READY];
};

double open_wakeup(const struct call *call) {
  (void)call;
  return or_errno(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
}

double signal_wakeup(const struct call *call) {
  return or_errno(eventfd_write(int_argument(call, 0), 1));
}

double close_wakeup(const struct call *call) { return or_errno(close(int_argument(call, 0))); }

static int add_to_epoll(int epoll, int fd, uint32_t events, int reported_fd) {
  struct epoll_event event = {.events = events, .data.fd = reported_fd};
  return or_errno(epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &event));
}

// The kernel's struct sched_attr, which few C libraries declare.
struct sched_attributes {
  uint32_t size, policy;
  uint64_t flags;
  int32_t nice;
  uint32_t priority;
  uint64_t runtime_ns, deadline_ns, period_ns;
};

// From Linux 6.12 on, a thread with a short time slice gets its core as soon as it wakes, without
// waiting for another thread's slice to end. Asking needs no privilege, and does not raise the
// thread's share of the processor.
static void request_short_slice(void) {
  struct sched_attributes attributes = {0};
  if (syscall(SYS_sched_getattr, 0, &attributes, sizeof attributes, 0) < 0) return;
  if (attributes.policy != SCHED_OTHER) return;
  attributes.runtime_ns = SHORTEST_SLICE_NS;
  syscall(SYS_sched_setattr, 0, &attributes, 0);
}

// Argument: the eventfd from `open_wakeup`.
double open_loop(const struct call *call) {
  if (call->thread->loop) return throw_range_error(call, "a thread has one loop");
  struct loop *loop = call->thread->loop = calloc(1, sizeof *loop);
  if (!loop) return -ENOMEM;

  request_short_slice();
  loop->stamping_socket = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  enable_stamps(loop->stamping_socket);
  loop->epoll = or_errno(epoll_create1(EPOLL_CLOEXEC));
  loop->lazy_epoll = or_errno(epoll_create1(EPOLL_CLOEXEC));
  loop->timer = or_errno(timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK));
  if (loop->epoll < 0) return loop->epoll;
  if (loop->lazy_epoll < 0) return loop->lazy_epoll;
  if (loop->timer < 0) return loop->timer;

  // The timerfd and the eventfd are edge-triggered, so they never have to be read.
  int result = add_to_epoll(loop->epoll, loop->timer, EPOLLIN | EPOLLET, READY_TIMER);
  if (result < 0) return result;
  return add_to_epoll(loop->epoll, int_argument(call, 0), EPOLLIN | EPOLLET, READY_WAKEUP);
}

static bool is_deadline(double deadline_ns) { return deadline_ns >= 0 && deadline_ns < 9e18; }

static struct timespec just_after(double deadline_ns) {
  int64_t nanoseconds = (int64_t)deadline_ns + 1;
  return (struct timespec){nanoseconds / 1000000000, nanoseconds % 1000000000};
}

static void arm_timer(struct loop *loop, double deadline_ns) {
  if (deadline_ns == loop->armed_for_ns) return;
  struct itimerspec setting = {.it_value = just_after(deadline_ns)};
  timerfd_settime(loop->timer, TFD_TIMER_ABSTIME, &setting, NULL);
  loop->armed_for_ns = deadline_ns;
}

// Argument: a deadline on the monotonic clock, or zero to poll without sleeping. Fills `ready`, and
// returns the number of entries.
double wait_for_events(const struct call *call) {
  struct loop *loop = call->thread->loop;
  double deadline_ns = double_argument(call, 0);
  if (!loop || !is_deadline(deadline_ns)) return throw_range_error(call, "no loop, or no deadline");

  if (deadline_ns > 0) arm_timer(loop, deadline_ns);
  int count = or_errno(epoll_wait(loop->epoll, loop->events, MAX_READY, deadline_ns > 0 ? -1 : 0));
  if (loop->lazy_sockets > 0 && count >= 0 && count < MAX_READY) {
    int more = or_errno(epoll_wait(loop->lazy_epoll, loop->events + count, MAX_READY - count, 0));
    if (more > 0) count += more;
  }
  for (int i = 0; i < count; i++) {
    struct epoll_event event = loop->events[i];
    if (event.data.fd == READY_TIMER) loop->armed_for_ns = 0;
    call->thread->ready[i] = (struct ready){
        event.data.fd,
        (event.events & EPOLLIN ? PACKETS_READY : 0) |
            (event.events & EPOLLERR ? ERRORS_READY : 0)};
  }
  return count;
}

double sleep_until(const struct call *call) {
  double deadline_ns = double_argument(call, 0);
  if (!is_deadline(deadline_ns)) return throw_range_error(call, "no deadline");
  struct timespec until = just_after(deadline_ns);
  return -clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

// On failure the socket keeps its previous mode.
static int change_watch_mode(struct loop *loop, int fd, enum watch_mode next) {
  enum watch_mode previous = loop->modes[fd];
  if (next == WATCH_PROMPT || next == WATCH_LAZY) {
    int result = add_to_epoll(next == WATCH_LAZY ? loop->lazy_epoll : loop->epoll, fd, EPOLLIN, fd);
    if (result < 0) return result;
  }
  if (previous == WATCH_PROMPT || previous == WATCH_LAZY) {
    epoll_ctl(previous == WATCH_LAZY ? loop->lazy_epoll : loop->epoll, EPOLL_CTL_DEL, fd, NULL);
  }
  loop->lazy_sockets += (next == WATCH_LAZY) - (previous == WATCH_LAZY);
  loop->modes[fd] = next;
  return 0;
}

int watch_socket(struct loop *loop, int fd) {
  if ((size_t)fd >= loop->modes_size) {
    size_t size = 2 * (size_t)fd + 1;
    enum watch_mode *modes = realloc(loop->modes, size * sizeof *modes);
    if (!modes) return -ENOMEM;
    memset(modes + loop->modes_size, 0, (size - loop->modes_size) * sizeof *modes);
    loop->modes = modes;
    loop->modes_size = size;
  }
  return change_watch_mode(loop, fd, WATCH_PROMPT);
}

static bool owns(const struct loop *loop, int fd) {
  return loop && (size_t)fd < loop->modes_size && loop->modes[fd] != NOT_OWNED;
}

// Arguments: a socket and its new `enum watch_mode`.
double set_watch_mode(const struct call *call) {
  int fd = int_argument(call, 0), next = int_argument(call, 1);
  if (next < WATCH_PROMPT || next > WATCH_NONE) {
    return throw_range_error(call, "no such watch mode");
  }
  if (!owns(call->thread->loop, fd)) return -EBADF;
  return change_watch_mode(call->thread->loop, fd, (enum watch_mode)next);
}

int release_socket(struct loop *loop, int fd) {
  if (!owns(loop, fd)) return -EBADF;
  // Closing would not remove the socket from epoll while a child that is being spawned holds a
  // copy.
  change_watch_mode(loop, fd, NOT_OWNED);
  return or_errno(close(fd));
}

void free_loop(struct loop *loop) {
  if (!loop) return;
  for (size_t fd = 0; fd < loop->modes_size; fd++) release_socket(loop, (int)fd);
  if (loop->stamping_socket >= 0) close(loop->stamping_socket);
  if (loop->timer >= 0) close(loop->timer);
  if (loop->lazy_epoll >= 0) close(loop->lazy_epoll);
  if (loop->epoll >= 0) close(loop->epoll);
  free(loop->modes);
  free(loop);
}
