// reflector PORT
// The least that a reflector can do, with no checks and no counters: the kernel's floor.
#include "common.h"

static void reflect(int fd, struct mmsghdr *message) {
  struct msghdr *header = &message->msg_hdr;
  uint8_t *packet = header->msg_iov->iov_base;
  size_t length = message->msg_len < REPLY_SIZE ? REPLY_SIZE : message->msg_len;
  memcpy(packet + ECHO, packet, REQUEST_SIZE);
  packet[SENDER_TTL] = 255;
  write_ntp(packet + RECEIVE_TIMESTAMP, kernel_stamp(header));
  write_ntp(packet + TIMESTAMP, now(CLOCK_REALTIME));
  sendto(fd, packet, length, 0, header->msg_name, header->msg_namelen);
}

int main(int count, char **arguments) {
  if (count != 2) return 2;
  static struct inbox inbox;
  int fd = bound_socket(arguments[1]);
  set_option(fd, SOL_SOCKET, SO_TIMESTAMPING,
             SOF_TIMESTAMPING_SOFTWARE | SOF_TIMESTAMPING_RX_SOFTWARE);
  fputs("ready\n", stderr);
  for (;;) {
    int received = receive(fd, &inbox, BATCH, MSG_WAITFORONE);
    for (int i = 0; i < received; i++) reflect(fd, &inbox.messages[i]);
  }
}
