// Opens and closes datagram sockets.
#include "addon.h"

#include <errno.h>
#include <sys/resource.h>
#include <unistd.h>

enum { RESERVED_DESCRIPTORS = 128 };

int set_option(int fd, int level, int name, int value) {
  return or_errno(setsockopt(fd, level, name, &value, sizeof value));
}

// A kernel that lacks one of these options just leaves its field out of the records.
static void configure_ipv4(int fd, uint32_t flags, int ttl) {
  set_option(fd, IPPROTO_IP, IP_TTL, ttl);
  set_option(fd, IPPROTO_IP, IP_RECVTTL, true);
  set_option(fd, IPPROTO_IP, IP_RECVTOS, !(flags & OPEN_WITHOUT_PACKET_INFO));
  set_option(fd, IPPROTO_IP, IP_PKTINFO, !(flags & OPEN_WITHOUT_PACKET_INFO));
  if (flags & OPEN_WITH_ERRORS) set_option(fd, IPPROTO_IP, IP_RECVERR, true);
}

static void configure_ipv6(int fd, uint32_t flags, int ttl) {
  set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, !(flags & OPEN_DUAL_STACK));
  set_option(fd, IPPROTO_IPV6, IPV6_UNICAST_HOPS, ttl);
  set_option(fd, IPPROTO_IPV6, IPV6_RECVHOPLIMIT, true);
  set_option(fd, IPPROTO_IPV6, FLOW_INFO_OPTION, true);
  set_option(fd, IPPROTO_IPV6, IPV6_RECVTCLASS, !(flags & OPEN_WITHOUT_PACKET_INFO));
  set_option(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, !(flags & OPEN_WITHOUT_PACKET_INFO));
  if (flags & OPEN_WITH_ERRORS) set_option(fd, IPPROTO_IPV6, IPV6_RECVERR, true);
}

// The forced option needs CAP_NET_ADMIN; the plain option is capped at net.core.rmem_max or
// wmem_max.
static void enlarge_queue(int fd, int forced_option, int plain_option, int bytes) {
  if (set_option(fd, SOL_SOCKET, forced_option, bytes) < 0) {
    set_option(fd, SOL_SOCKET, plain_option, bytes);
  }
}

// The highest descriptors are reserved for the rest of the process, so that it can still report the
// shortage. The kernel gives out the lowest free descriptor, so a high number means that all below
// it are taken.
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

void enlarge_queues(int fd, int bytes) {
  if (bytes <= 0) return;
  enlarge_queue(fd, SO_RCVBUFFORCE, SO_RCVBUF, bytes);
  // Packets that wait for one dead neighbour can fill a transmit queue of the default size.
  enlarge_queue(fd, SO_SNDBUFFORCE, SO_SNDBUF, bytes);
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

// Arguments: OPEN_ flags, a TTL, and a queue size in bytes or zero. Binds to the request's `from`,
// and writes the bound endpoint back there.
double open_socket(const struct call *call) {
  if (!call->thread->loop) return throw_range_error(call, "a socket needs a loop");
  struct endpoint *local = &call->thread->request->from;
  uint32_t flags = (uint32_t)int_argument(call, 0);
  int ttl = int_argument(call, 1), queue_bytes = int_argument(call, 2);
  bool ipv4 = is_ipv4(local);

  int protocol = !(flags & OPEN_ICMP) ? IPPROTO_UDP : ipv4 ? IPPROTO_ICMP : IPPROTO_ICMPV6;
  int fd = socket(ipv4 ? AF_INET : AF_INET6, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, protocol);
  if (fd < 0) return -errno;

  if (ipv4 || flags & OPEN_DUAL_STACK) configure_ipv4(fd, flags, ttl);
  if (!ipv4) configure_ipv6(fd, flags, ttl);
  enlarge_queues(fd, queue_bytes);
  enable_stamps(fd);

  int result = is_reserved(fd) ? -EMFILE : bind_to(fd, local);
  if (result == 0) result = watch_socket(call->thread->loop, fd);
  if (result == 0) return fd;
  close(fd);
  return result;
}

// Arguments: a socket, and whether it is IPv4. PROBE ignores the path MTU that the kernel has
// learnt, so the path itself is tried; a packet too large for the interface fails with EMSGSIZE.
double forbid_fragments(const struct call *call) {
  int fd = int_argument(call, 0);
  if (int_argument(call, 1)) return set_option(fd, IPPROTO_IP, IP_MTU_DISCOVER, IP_PMTUDISC_PROBE);
  return set_option(fd, IPPROTO_IPV6, IPV6_MTU_DISCOVER, IPV6_PMTUDISC_PROBE);
}

double close_socket(const struct call *call) {
  return release_socket(call->thread->loop, int_argument(call, 0));
}

// Arguments: a socket and a buffer for SO_MEMINFO. That has the drop counter of this moment, which
// SO_RXQ_OVFL would report only with a later packet.
double read_socket_memory(const struct call *call) {
  struct bytes words = bytes_argument(call, 1);
  socklen_t length = (socklen_t)words.length;
  return or_errno(getsockopt(int_argument(call, 0), SOL_SOCKET, SO_MEMINFO, words.data, &length));
}

// Arguments: an IPv6 socket, and whether the kernel labels its packets.
double use_flow_labels(const struct call *call) {
  return set_option(int_argument(call, 0), IPPROTO_IPV6, IPV6_AUTOFLOWLABEL, int_argument(call, 1));
}
