// Sockets that carry one link's whole frames, and questions to the kernel about its links.
#include "addon.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/netlink.h>
#include <pthread.h>
#include <unistd.h>

// Only a socket for every EtherType sees a frame before the link's master device takes it.
static int listen_on(int fd, int interface, struct bytes filter) {
  struct sock_fprog program = {(unsigned short)(filter.length / sizeof(struct sock_filter)),
                               (void *)filter.data};
  struct sockaddr_ll link = {
      .sll_family = AF_PACKET, .sll_protocol = htons(ETH_P_ALL), .sll_ifindex = interface};
  if (setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof program) < 0) return -errno;
  return checked(bind(fd, (struct sockaddr *)&link, sizeof link));
}

// Takes an interface index, a classic BPF program and a queue size or zero.
double open_link_socket(const struct call *call) {
  if (!call->thread->loop) return misuse(call, "a socket needs a loop");
  // With no protocol it receives nothing until it is bound, and by then it has its filter.
  int fd = socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (fd < 0) return -errno;
  set_option(fd, SOL_PACKET, PACKET_IGNORE_OUTGOING, true);
  deepen_queues(fd, int_argument(call, 2));
  enable_stamps(fd);

  int result = listen_on(fd, int_argument(call, 0), bytes_argument(call, 1));
  if (result == 0) result = watch_socket(call->thread->loop, fd);
  if (result == 0) return fd;
  close(fd);
  return result;
}

static void *close_descriptor(void *fd) {
  close((int)(intptr_t)fd);
  return NULL;
}

// The last close of a packet socket sleeps for some milliseconds, so another thread does it.
double close_link_socket(const struct call *call) {
  int fd = int_argument(call, 0), last = fcntl(fd, F_DUPFD_CLOEXEC, 0);
  int result = release_socket(call->thread->loop, fd);
  if (last < 0) return result;
  pthread_t closer;
  if (pthread_create(&closer, NULL, close_descriptor, (void *)(intptr_t)last) != 0) close(last);
  else pthread_detach(closer);
  return result;
}

// The kernel queues each part of its answer as the one before is read, so nothing has to wait.
static int read_answer(int fd, struct bytes answer) {
  for (size_t length = 0;;) {
    int part = checked(recv(fd, answer.data + length, answer.length - length, MSG_TRUNC));
    if (part < 0) return part == -EAGAIN ? (int)length : part;
    length += (size_t)part;
    if (length >= answer.length) return -EMSGSIZE;
  }
}

// Takes an rtnetlink request and room for its answer, whose length it returns.
double ask_kernel(const struct call *call) {
  struct bytes request = bytes_argument(call, 0);
  int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, NETLINK_ROUTE);
  if (fd < 0) return -errno;
  int result = checked(send(fd, request.data, request.length, 0));
  if (result >= 0) result = read_answer(fd, bytes_argument(call, 1));
  close(fd);
  return result;
}
