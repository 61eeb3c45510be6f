// A socket's SO_TIMESTAMPING setting. In send.c a packet can ask for other transmit stamps.
#include "addon.h"

#include <errno.h>
#include <linux/net_tstamp.h>
#include <linux/sockios.h>
#include <poll.h>
#include <sys/ioctl.h>

enum {
  COMMON_FLAGS = SOF_TIMESTAMPING_SOFTWARE | SOF_TIMESTAMPING_RX_SOFTWARE |
                 SOF_TIMESTAMPING_RAW_HARDWARE | SOF_TIMESTAMPING_RX_HARDWARE |
                 SOF_TIMESTAMPING_OPT_ID,
  SOFTWARE_TRANSMIT = COMMON_FLAGS | SOF_TIMESTAMPING_OPT_TSONLY,
  // The kernel names the interface, and so the clock, only if it returns the packet as well.
  HARDWARE_TRANSMIT = COMMON_FLAGS | SOF_TIMESTAMPING_OPT_TX_SWHW | SOF_TIMESTAMPING_OPT_CMSG,
};

static int set_stamping(int fd, int flags) {
  return set_option(fd, SOL_SOCKET, SO_TIMESTAMPING, flags);
}

int enable_stamps(int fd) { return set_stamping(fd, SOFTWARE_TRANSMIT); }

// Arguments: a socket without hardware stamps, and whether its packets get a transmit stamp by
// default.
double stamp_every_send(const struct call *call) {
  int transmit_flag = int_argument(call, 1) ? SOF_TIMESTAMPING_TX_SOFTWARE : 0;
  return set_stamping(int_argument(call, 0), SOFTWARE_TRANSMIT | transmit_flag);
}

double use_hardware_stamps(const struct call *call) {
  return set_stamping(int_argument(call, 0), HARDWARE_TRANSMIT);
}

// SIOCOUTQ counts a packet until it has left, and by then its stamp is in the error queue.
static bool stamp_may_come(int fd) {
  int unsent_bytes = 0;
  struct pollfd errors = {.fd = fd};
  return (ioctl(fd, SIOCOUTQ, &unsent_bytes) == 0 && unsent_bytes > 0) || poll(&errors, 1, 0) != 0;
}

// Arguments: a socket and whether any of its stamps is pending. Restarts the numbering of transmit
// stamps, or returns -EBUSY if a stamp with an old number may still come.
double restart_stamps(const struct call *call) {
  int fd = int_argument(call, 0), flags;
  socklen_t length = sizeof flags;
  if (int_argument(call, 1) && stamp_may_come(fd)) return -EBUSY;
  if (getsockopt(fd, SOL_SOCKET, SO_TIMESTAMPING, &flags, &length) < 0) return -errno;
  // Turning OPT_ID off and on again resets the counter to zero.
  set_stamping(fd, flags & ~SOF_TIMESTAMPING_OPT_ID);
  return set_stamping(fd, flags);
}
