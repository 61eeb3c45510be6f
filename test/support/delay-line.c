// delay-line LINK_A LINK_B SECONDS_A_TO_B SECONDS_B_TO_A
// Carries every frame between two links after a fixed delay, for kernels that lack netem.
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <err.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

struct frame {
  struct frame *next;
  double due;
  size_t length;
  char bytes[];
};

struct direction {
  int from, to;
  double delay;
  struct frame *first, *last;
};

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

static int open_link(const char *name) {
  struct sockaddr_ll link = {
      .sll_family = AF_PACKET, .sll_protocol = htons(ETH_P_ALL), .sll_ifindex = if_nametoindex(name)};
  int fd = socket(AF_PACKET, SOCK_RAW, 0), on = 1, room = 8 << 20;
  // A veth leaves checksums undone; the virtio header passes that fact on with the frame.
  if (fd < 0 || link.sll_ifindex == 0 ||
      setsockopt(fd, SOL_PACKET, PACKET_VNET_HDR, &on, sizeof on) ||
      setsockopt(fd, SOL_PACKET, PACKET_IGNORE_OUTGOING, &on, sizeof on) ||
      setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof room) ||
      bind(fd, (struct sockaddr *)&link, sizeof link))
    err(1, "%s", name);
  return fd;
}

static void take_in(struct direction *way) {
  static char bytes[1 << 17];
  ssize_t length = recv(way->from, bytes, sizeof bytes, MSG_DONTWAIT);
  if (length <= 0) return;
  struct frame *frame = malloc(sizeof *frame + length);
  if (!frame) err(1, "malloc");
  *frame = (struct frame){.due = now() + way->delay, .length = length};
  memcpy(frame->bytes, bytes, length);
  *(way->first ? &way->last->next : &way->first) = frame;
  way->last = frame;
}

// Returns the seconds until the next frame is due, at most one.
static double pass_on(struct direction *way) {
  for (struct frame *frame; (frame = way->first); free(frame)) {
    double wait = frame->due - now();
    if (wait > 0) return wait < 1 ? wait : 1;
    send(way->to, frame->bytes, frame->length, 0);
    way->first = frame->next;
  }
  return 1;
}

int main(int count, char **arguments) {
  if (count != 5) errx(2, "usage: delay-line LINK_A LINK_B SECONDS_A_TO_B SECONDS_B_TO_A");
  int a = open_link(arguments[1]), b = open_link(arguments[2]);
  struct direction forward = {.from = a, .to = b, .delay = atof(arguments[3])};
  struct direction reverse = {.from = b, .to = a, .delay = atof(arguments[4])};
  struct pollfd links[] = {{.fd = a, .events = POLLIN}, {.fd = b, .events = POLLIN}};
  // Where this is allowed, it keeps the delay steady on a busy machine.
  sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){.sched_priority = 1});
  fputs("ready\n", stderr);
  for (;;) {
    double ahead = pass_on(&forward), back = pass_on(&reverse);
    struct timespec wait = {.tv_nsec = (ahead < back ? ahead : back) * 999999999};
    ppoll(links, 2, &wait, NULL);
    take_in(&forward);
    take_in(&reverse);
  }
}
