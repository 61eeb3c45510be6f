// sleeper COUNT SPACING_NS
// Prints the mean nanoseconds by which a thread that does nothing else wakes late.
#include "common.h"

#include <sys/prctl.h>

int main(int count, char **arguments) {
  if (count != 3) return 2;
  must(prctl(PR_SET_TIMERSLACK, 1), "prctl");
  int wakes = atoi(arguments[1]);
  int64_t due = now(CLOCK_MONOTONIC), late = 0;
  for (int i = 0; i < wakes; i++) {
    sleep_until(due += atoll(arguments[2]));
    late += now(CLOCK_MONOTONIC) - due;
  }
  printf("%.0f\n", (double)late / wakes);
}
