// Options that Node does not offer for its own TCP sockets.
#include "addon.h"

#include <errno.h>
#include <linux/sockios.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>

double set_tos(const struct call *call) {
  int fd = int_argument(call, 0), tos = int_argument(call, 1);
  // An IPv6 socket accepts both options, and uses IP_TOS for an IPv4-mapped peer.
  set_option(fd, IPPROTO_IPV6, IPV6_TCLASS, tos);
  return set_option(fd, IPPROTO_IP, IP_TOS, tos);
}

double save_syn(const struct call *call) {
  return set_option(int_argument(call, 0), IPPROTO_TCP, TCP_SAVE_SYN, true);
}

// Copies the headers of the SYN, from IP on, and returns their length.
double read_syn(const struct call *call) {
  struct bytes headers = bytes_argument(call, 1);
  socklen_t length = (socklen_t)headers.length;
  if (getsockopt(int_argument(call, 0), IPPROTO_TCP, TCP_SAVED_SYN, headers.data, &length) < 0) {
    return -errno;
  }
  return length;
}

double unacknowledged_octets(const struct call *call) {
  int octets;
  return ioctl(int_argument(call, 0), SIOCOUTQ, &octets) < 0 ? -errno : octets;
}
