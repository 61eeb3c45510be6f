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

// A descriptor that is not the loop's own is FOREIGN. shared-arrays.ts mirrors the others.
enum watch { FOREIGN, PROMPTLY, LAZILY, NOT_AT_ALL };

struct loop {
  int epoll;
  // Sockets that are looked at whenever the thread is awake, and never wake it.
  int lazy_epoll;
  int lazy_sockets;
  // Unlike a timeout of epoll, a timerfd is not delayed by the thread's timer slack.
  int timer;
  double armed_for;
  // The kernel begins to stamp packets only a while after the first socket asks, so this one does.
  int stamp_keeper;
  // Indexed by descriptor.
  enum watch *watches;
  size_t watches_size;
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

static int watch(int epoll, int fd, uint32_t events, int name) {
  struct epoll_event event = {.events = events, .data.fd = name};
  return checked(epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &event));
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
  loop->lazy_epoll = checked(epoll_create1(EPOLL_CLOEXEC));
  loop->timer = checked(timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK));
  if (loop->epoll < 0) return loop->epoll;
  if (loop->lazy_epoll < 0) return loop->lazy_epoll;
  if (loop->timer < 0) return loop->timer;

  // Both are edge-triggered, which saves reading them.
  int result = watch(loop->epoll, loop->timer, EPOLLIN | EPOLLET, READY_TIMER);
  if (result < 0) return result;
  return watch(loop->epoll, int_argument(call, 0), EPOLLIN | EPOLLET, READY_DOORBELL);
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
  if (loop->lazy_sockets > 0 && count >= 0 && count < MAX_READY) {
    int more = checked(epoll_wait(loop->lazy_epoll, loop->events + count, MAX_READY - count, 0));
    if (more > 0) count += more;
  }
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

// If this fails, the socket is watched as it was.
static int change_watch(struct loop *loop, int fd, enum watch next) {
  enum watch last = loop->watches[fd];
  if (next == PROMPTLY || next == LAZILY) {
    int result = watch(next == LAZILY ? loop->lazy_epoll : loop->epoll, fd, EPOLLIN, fd);
    if (result < 0) return result;
  }
  if (last == PROMPTLY || last == LAZILY) {
    epoll_ctl(last == LAZILY ? loop->lazy_epoll : loop->epoll, EPOLL_CTL_DEL, fd, NULL);
  }
  loop->lazy_sockets += (next == LAZILY) - (last == LAZILY);
  loop->watches[fd] = next;
  return 0;
}

int watch_socket(struct loop *loop, int fd) {
  if ((size_t)fd >= loop->watches_size) {
    size_t size = 2 * (size_t)fd + 1;
    enum watch *watches = realloc(loop->watches, size * sizeof *watches);
    if (!watches) return -ENOMEM;
    memset(watches + loop->watches_size, 0, (size - loop->watches_size) * sizeof *watches);
    loop->watches = watches;
    loop->watches_size = size;
  }
  return change_watch(loop, fd, PROMPTLY);
}

static bool owns(const struct loop *loop, int fd) {
  return loop && (size_t)fd < loop->watches_size && loop->watches[fd] != FOREIGN;
}

// Takes a socket, and how it is to be watched from now on.
double set_watch(const struct call *call) {
  int fd = int_argument(call, 0), next = int_argument(call, 1);
  if (next < PROMPTLY || next > NOT_AT_ALL) return misuse(call, "no such way to watch");
  if (!owns(call->thread->loop, fd)) return -EBADF;
  return change_watch(call->thread->loop, fd, (enum watch)next);
}

int release_socket(struct loop *loop, int fd) {
  if (!owns(loop, fd)) return -EBADF;
  // Closing alone would not do while a child that is being spawned holds a copy.
  change_watch(loop, fd, FOREIGN);
  return checked(close(fd));
}

void free_loop(struct loop *loop) {
  if (!loop) return;
  for (size_t fd = 0; fd < loop->watches_size; fd++) release_socket(loop, (int)fd);
  if (loop->stamp_keeper >= 0) close(loop->stamp_keeper);
  if (loop->timer >= 0) close(loop->timer);
  if (loop->lazy_epoll >= 0) close(loop->lazy_epoll);
  if (loop->epoll >= 0) close(loop->epoll);
  free(loop->watches);
  free(loop);
}
