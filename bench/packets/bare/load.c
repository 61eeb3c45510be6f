// load PORT PEER_PORT REQUEST_HEX SECONDS
// Keeps a reflector's queue full of one request. Prints its replies a second, and the last reply.
#include "common.h"

#include <errno.h>
#include <netinet/udp.h>

// So many fit in a receive queue of the default size.
enum { WINDOW = 4 * BATCH, STALL = SECOND / 20 };

static struct inbox inbox;
static uint8_t burst[BATCH * ROOM];
static size_t size;
static int in_flight;

static void fill_burst(const char *hex) {
  size = strnlen(hex, 2 * ROOM) / 2;
  for (size_t at = 0; at < BATCH * size; at++) sscanf(hex + 2 * (at % size), "%2hhx", &burst[at]);
}

static double replies_a_second(int fd, double seconds) {
  int64_t start = now(CLOCK_MONOTONIC), time = start, heard_at = start, replies = 0;
  for (; time - start < seconds * SECOND; time = now(CLOCK_MONOTONIC)) {
    if (time - heard_at > STALL) in_flight = 0, heard_at = time;
    for (; in_flight + BATCH <= WINDOW; in_flight += BATCH) {
      must(send(fd, burst, BATCH * size, 0), "send");
    }
    int received = receive(fd, &inbox, BATCH, MSG_DONTWAIT);
    if (received < 0 && errno == EAGAIN) continue;
    replies += must(received, "receive");
    in_flight -= received;
    heard_at = time;
  }
  return (double)replies * SECOND / (double)(time - start);
}

int main(int count, char **arguments) {
  if (count != 5) return 2;
  int fd = connected_socket(arguments[1], arguments[2]);
  double seconds = atof(arguments[4]);
  fill_burst(arguments[3]);
  // The kernel cuts a burst into packets. That is cheaper than any reflector's work, so the
  // reflector sets the pace.
  set_option(fd, IPPROTO_UDP, UDP_SEGMENT, (int)size);

  // The first are a warm-up.
  replies_a_second(fd, seconds);
  printf("%.0f ", replies_a_second(fd, seconds));
  for (unsigned at = 0; at < inbox.messages[0].msg_len; at++) printf("%02x", inbox.packets[0][at]);
}
