// prober PORT PEER_PORT COUNT SPACING_NS
// Prints each probe's round trip less the reflector's dwell, in nanoseconds. T1 and T4 are the
// kernel's, so on loopback nearly all of it is the error of the reflector's timestamps.
#include "common.h"

#include <inttypes.h>

static struct inbox inbox;

static int64_t stamp_of_next(int fd, int flags) {
  must(receive(fd, &inbox, 1, flags), flags ? "no transmit stamp" : "no reply");
  return kernel_stamp(&inbox.messages[0].msg_hdr);
}

static int64_t probe(int fd, uint32_t sequence) {
  uint8_t request[REPLY_SIZE] = {[ERROR_ESTIMATE + 1] = 1};
  memcpy(request, &(uint32_t){htonl(sequence)}, sizeof sequence);
  write_ntp(request + TIMESTAMP, now(CLOCK_REALTIME));
  must(send(fd, request, sizeof request, 0), "send");

  int64_t t1 = stamp_of_next(fd, MSG_ERRQUEUE), t4 = stamp_of_next(fd, 0);
  const uint8_t *reply = inbox.packets[0];
  if (memcmp(reply + ECHO, request, REQUEST_SIZE) != 0) {
    fputs("a reply does not echo its request\n", stderr);
    exit(1);
  }
  return t4 - t1 - (read_ntp(reply + TIMESTAMP) - read_ntp(reply + RECEIVE_TIMESTAMP));
}

int main(int count, char **arguments) {
  if (count != 5) return 2;
  int fd = connected_socket(arguments[1], arguments[2]);
  struct timeval timeout = {.tv_sec = 2};
  must(setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout), "setsockopt");
  set_option(fd, SOL_SOCKET, SO_TIMESTAMPING,
             SOF_TIMESTAMPING_SOFTWARE | SOF_TIMESTAMPING_RX_SOFTWARE |
                 SOF_TIMESTAMPING_TX_SOFTWARE | SOF_TIMESTAMPING_OPT_TSONLY);

  // The kernel begins to stamp packets only a while after the first socket asks.
  int64_t due = now(CLOCK_MONOTONIC) + SECOND / 10;
  for (int sequence = 0; sequence < atoi(arguments[3]); sequence++) {
    sleep_until(due += atoll(arguments[4]));
    printf("%" PRId64 "\n", probe(fd, (uint32_t)sequence));
  }
}
