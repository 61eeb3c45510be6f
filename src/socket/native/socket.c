// Opening and closing datagram sockets.
#include "addon.h"

#include <errno.h>
#include <linux/sock_diag.h>
#include <sys/resource.h>
#include <unistd.h>

enum { RESERVED_DESCRIPTORS = 128 };

int set_option(int fd, int level, int name, int value) {
  return checked(setsockopt(fd, level, name, &value, sizeof value));
}

// A kernel that lacks one of these options just leaves its field out of the records.
static void configure_ipv4(int fd, uint32_t flags, int ttl) {
  set_option(fd, IPPROTO_IP, IP_TTL, ttl);
  set_option(fd, IPPROTO_IP, IP_RECVTTL, true);
  set_option(fd, IPPROTO_IP, IP_RECVTOS, !(flags & OPEN_TERSE));
  set_option(fd, IPPROTO_IP, IP_PKTINFO, !(flags & OPEN_TERSE));
  if (flags & OPEN_WITH_ERRORS) set_option(fd, IPPROTO_IP, IP_RECVERR, true);
}

static void configure_ipv6(int fd, uint32_t flags, int ttl) {
  set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, !(flags & OPEN_DUAL_STACK));
  set_option(fd, IPPROTO_IPV6, IPV6_UNICAST_HOPS, ttl);
  set_option(fd, IPPROTO_IPV6, IPV6_RECVHOPLIMIT, true);
  set_option(fd, IPPROTO_IPV6, IPV6_RECVTCLASS, !(flags & OPEN_TERSE));
  set_option(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, !(flags & OPEN_TERSE));
  if (flags & OPEN_WITH_ERRORS) set_option(fd, IPPROTO_IPV6, IPV6_RECVERR, true);
}

// Forcing needs CAP_NET_ADMIN; asking stops at net.core.rmem_max or wmem_max.
static void deepen_queue(int fd, int force, int ask, int bytes) {
  if (set_option(fd, SOL_SOCKET, force, bytes) < 0) set_option(fd, SOL_SOCKET, ask, bytes);
}

// The last descriptors are left to the rest of the process, which has to tell of the shortage.
// The kernel gives out the lowest that is free, so a high one means that all below are taken.
static bool is_reserved(int fd) {
  struct rlimit limit;
  if (getrlimit(RLIMIT_NOFILE, &limit) < 0) return false;
  rlim_t quarter = limit.rlim_cur / 4;
  rlim_t reserve = quarter < RESERVED_DESCRIPTORS ? quarter : RESERVED_DESCRIPTORS;
  return (rlim_t)fd >= limit.rlim_cur - reserve;
}

double is_reserved_descriptor(const struct call *call) {
  return is_reserved(int_argument(call, 0));
}

void deepen_queues(int fd, int bytes) {
  if (bytes <= 0) return;
  deepen_queue(fd, SO_RCVBUFFORCE, SO_RCVBUF, bytes);
  // Packets that wait for one dead neighbour can fill a transmit queue of the usual size.
  deepen_queue(fd, SO_SNDBUFFORCE, SO_SNDBUF, bytes);
}

static int bind_to(int fd, struct endpoint *local) {
  union address address;
  socklen_t length = to_address(local, false, &address);
  if (bind(fd, &address.any, length) < 0 || getsockname(fd, &address.any, &length) < 0) {
    return -errno;
  }
  *local = from_address(&address);
  return 0;
}

// Takes flags, a TTL and a queue size or zero. Binds to the request's `from`, and updates it.
double open_socket(const struct call *call) {
  if (!call->thread->loop) return misuse(call, "a socket needs a loop");
  struct endpoint *local = &call->thread->request->from;
  uint32_t flags = (uint32_t)int_argument(call, 0);
  int ttl = int_argument(call, 1), queue_bytes = int_argument(call, 2);
  bool ipv4 = is_ipv4(local);

  int protocol = !(flags & OPEN_ICMP) ? IPPROTO_UDP : ipv4 ? IPPROTO_ICMP : IPPROTO_ICMPV6;
  int fd = socket(ipv4 ? AF_INET : AF_INET6, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, protocol);
  if (fd < 0) return -errno;

  if (ipv4 || flags & OPEN_DUAL_STACK) configure_ipv4(fd, flags, ttl);
  if (!ipv4) configure_ipv6(fd, flags, ttl);
  deepen_queues(fd, queue_bytes);
  enable_stamps(fd);

  int result = is_reserved(fd) ? -EMFILE : bind_to(fd, local);
  if (result == 0) result = watch_socket(call->thread->loop, fd);
  if (result == 0) return fd;
  close(fd);
  return result;
}

double close_socket(const struct call *call) {
  return release_socket(call->thread->loop, int_argument(call, 0));
}

// The counter of SO_RXQ_OVFL, without waiting for a later packet to carry it.
double count_drops(const struct call *call) {
  uint32_t memory[SK_MEMINFO_VARS] = {0};
  socklen_t length = sizeof memory;
  if (getsockopt(int_argument(call, 0), SOL_SOCKET, SO_MEMINFO, memory, &length) < 0) return -errno;
  return memory[SK_MEMINFO_DROPS];
}
