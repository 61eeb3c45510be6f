// streams PORT PEER_PORT COUNT PACKETS_A_SECOND TICK_NS
// The least that an agent can do, with no statistics: it sends COUNT streams from a socket each,
// reads their transmit stamps and replies whenever it is awake, and reflects what comes to PORT.
// Packets that are due within one tick leave together. It runs until it is killed.
#include "common.h"

#include <poll.h>
#include <sys/epoll.h>
#include <sys/resource.h>

enum { MOST_EVENTS = 4096 };
enum { RECEIVE_STAMPS = SOF_TIMESTAMPING_SOFTWARE | SOF_TIMESTAMPING_RX_SOFTWARE };

static struct inbox inbox;
static struct epoll_event events[MOST_EVENTS];

static int watched(int epoll, int fd) {
  set_option(fd, SOL_SOCKET, SO_TIMESTAMPING,
             RECEIVE_STAMPS | SOF_TIMESTAMPING_TX_SOFTWARE | SOF_TIMESTAMPING_OPT_TSONLY);
  must(epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &(struct epoll_event){EPOLLIN, {.fd = fd}}), "epoll");
  return fd;
}

static void read_replies(int epoll) {
  int ready = epoll_wait(epoll, events, MOST_EVENTS, 0);
  for (int i = 0; i < ready; i++) {
    int fd = events[i].data.fd;
    if (events[i].events & EPOLLERR) receive(fd, &inbox, 1, MSG_DONTWAIT | MSG_ERRQUEUE);
    if (events[i].events & EPOLLIN) receive(fd, &inbox, 1, MSG_DONTWAIT);
  }
}

static void reflect_until(int fd, int64_t due) {
  for (int64_t left; (left = due - now(CLOCK_MONOTONIC)) > 0;) {
    struct timespec timeout = {left / SECOND, left % SECOND};
    if (ppoll(&(struct pollfd){fd, POLLIN, 0}, 1, &timeout, NULL) < 1) continue;
    int received = receive(fd, &inbox, 1, MSG_DONTWAIT);
    if (received > 0) reflect(fd, &inbox.messages[0]);
  }
}

int main(int arguments_count, char **arguments) {
  if (arguments_count != 6) return 2;
  struct sockaddr_in peer = loopback(arguments[2]);
  int count = atoi(arguments[3]);
  int64_t gap = SECOND / (count * atoll(arguments[4])), tick = atoll(arguments[5]);
  struct rlimit files;
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);

  int replies = must(epoll_create1(0), "epoll"), reflector = bound_socket(arguments[1]);
  set_option(reflector, SOL_SOCKET, SO_TIMESTAMPING, RECEIVE_STAMPS);
  int *senders = calloc((size_t)count, sizeof *senders);
  for (int i = 0; i < count; i++) {
    // Streams start at random, so their sockets do not come in the order of their opening.
    int place = rand() % (i + 1);
    senders[i] = senders[place];
    senders[place] = watched(replies, bound_socket("0"));
  }
  fputs("ready\n", stderr);

  uint8_t request[REPLY_SIZE] = {[ERROR_ESTIMATE + 1] = 1};
  for (int64_t sent = 0, due = now(CLOCK_MONOTONIC);;) {
    reflect_until(reflector, due);
    read_replies(replies);
    for (int64_t last = due + tick; due <= last; due += gap) {
      write_ntp(request + TIMESTAMP, now(CLOCK_REALTIME));
      sendto(senders[sent++ % count], request, sizeof request, 0, (void *)&peer, sizeof peer);
    }
  }
}
