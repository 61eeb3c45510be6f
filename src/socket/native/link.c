// Packet sockets, which carry one link's whole frames, and rtnetlink queries.
#include "addon.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/netlink.h>
#include <pthread.h>
#include <unistd.h>

// Binds with ETH_P_ALL, as only such a socket sees a frame before the link's master device takes
// it.
static int bind_to_link(int fd, int interface, struct bytes filter) {
  struct sock_fprog program = {(unsigned short)(filter.length / sizeof(struct sock_filter)),
                               (void *)filter.data};
  struct sockaddr_ll link = {
      .sll_family = AF_PACKET, .sll_protocol = htons(ETH_P_ALL), .sll_ifindex = interface};
  if (setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof program) < 0) return -errno;
  return or_errno(bind(fd, (struct sockaddr *)&link, sizeof link));
}

// Arguments: an interface index, a classic BPF program, and a queue size in bytes or zero.
double open_link_socket(const struct call *call) {
  if (!call->thread->loop) return throw_range_error(call, "a socket needs a loop");
  // With protocol 0 the socket receives nothing until it is bound, and by then it has its filter.
  int fd = socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (fd < 0) return -errno;
  set_option(fd, SOL_PACKET, PACKET_IGNORE_OUTGOING, true);
  enlarge_queues(fd, int_argument(call, 2));
  enable_stamps(fd);

  int result = bind_to_link(fd, int_argument(call, 0), bytes_argument(call, 1));
  if (result == 0) result = watch_socket(call->thread->loop, fd);
  if (result == 0) return fd;
  close(fd);
  return result;
}

static void *close_descriptor(void *fd) {
  close((int)(intptr_t)fd);
  return NULL;
}

// The last close of a packet socket sleeps for some milliseconds, so a short-lived thread holds a
// duplicate of the descriptor and closes that.
double close_link_socket(const struct call *call) {
  int fd = int_argument(call, 0), last_fd = fcntl(fd, F_DUPFD_CLOEXEC, 0);
  int result = release_socket(call->thread->loop, fd);
  if (last_fd < 0) return result;
  pthread_t closer;
  void *argument = (void *)(intptr_t)last_fd;
  if (pthread_create(&closer, NULL, close_descriptor, argument) != 0) close(last_fd);
  else pthread_detach(closer);
  return result;
}

// The kernel queues each part of a response as the previous part is read, so EAGAIN marks the end.
static int read_response(int fd, struct bytes response) {
  for (size_t length = 0;;) {
    int part = or_errno(recv(fd, response.data + length, response.length - length, MSG_TRUNC));
    if (part < 0) return part == -EAGAIN ? (int)length : part;
    length += (size_t)part;
    if (length >= response.length) return -EMSGSIZE;
  }
}

// Arguments: an rtnetlink request and a buffer for the response. Returns the response's length.
double query_netlink(const struct call *call) {
  struct bytes request = bytes_argument(call, 0);
  int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, NETLINK_ROUTE);
  if (fd < 0) return -errno;
  int result = or_errno(send(fd, request.data, request.length, 0));
  if (result >= 0) result = read_response(fd, bytes_argument(call, 1));
  close(fd);
  return result;
}
