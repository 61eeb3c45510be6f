// reflector PORT
// The least that a reflector can do, with no checks and no counters: the kernel's floor.
#include "common.h"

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
