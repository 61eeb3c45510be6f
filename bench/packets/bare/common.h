// What the bare programs share. They speak open-mode TWAMP-Test over IPv4 loopback.
#pragma once

#include <linux/net_tstamp.h>
#include <netinet/in.h>
#include <stdalign.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { BATCH = 32, ROOM = 256, SECOND = 1000000000 };

// Offsets in a packet (RFC 5357 sections 4.1.2 and 4.2.1).
enum { TIMESTAMP = 4, ERROR_ESTIMATE = 12, RECEIVE_TIMESTAMP = 16, ECHO = 24, SENDER_TTL = 40 };
enum { REQUEST_SIZE = 14, REPLY_SIZE = 41 };

static const int64_t NTP_EPOCH = 2208988800;

struct inbox {
  struct mmsghdr messages[BATCH];
  struct iovec slots[BATCH];
  struct sockaddr_in sources[BATCH];
  alignas(struct cmsghdr) char controls[BATCH][ROOM];
  uint8_t packets[BATCH][ROOM];
};

static inline int must(long result, const char *what) {
  if (result >= 0) return (int)result;
  perror(what);
  exit(1);
}

static inline int64_t nanoseconds(struct timespec time) {
  return time.tv_sec * SECOND + time.tv_nsec;
}

static inline int64_t now(clockid_t clock) {
  struct timespec time;
  clock_gettime(clock, &time);
  return nanoseconds(time);
}

static inline void sleep_until(int64_t time) {
  struct timespec until = {time / SECOND, time % SECOND};
  clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

static inline struct sockaddr_in loopback(const char *port) {
  return (struct sockaddr_in){.sin_family = AF_INET,
                              .sin_port = htons((uint16_t)atoi(port)),
                              .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
}

static inline void set_option(int fd, int level, int name, int value) {
  must(setsockopt(fd, level, name, &value, sizeof value), "setsockopt");
}

static inline int bound_socket(const char *port) {
  struct sockaddr_in local = loopback(port);
  int fd = must(socket(AF_INET, SOCK_DGRAM, 0), "socket");
  must(bind(fd, (struct sockaddr *)&local, sizeof local), "bind");
  return fd;
}

static inline int connected_socket(const char *port, const char *peer_port) {
  struct sockaddr_in peer = loopback(peer_port);
  int fd = bound_socket(port);
  must(connect(fd, (struct sockaddr *)&peer, sizeof peer), "connect");
  return fd;
}

static inline int receive(int fd, struct inbox *inbox, int most, int flags) {
  for (int i = 0; i < most; i++) {
    inbox->slots[i] = (struct iovec){inbox->packets[i], ROOM};
    inbox->messages[i].msg_hdr = (struct msghdr){.msg_name = &inbox->sources[i],
                                                 .msg_namelen = sizeof inbox->sources[i],
                                                 .msg_iov = &inbox->slots[i],
                                                 .msg_iovlen = 1,
                                                 .msg_control = inbox->controls[i],
                                                 .msg_controllen = ROOM};
  }
  return recvmmsg(fd, inbox->messages, (unsigned)most, flags, NULL);
}

// Zero if the kernel took none.
static inline int64_t kernel_stamp(struct msghdr *message) {
  for (struct cmsghdr *each = CMSG_FIRSTHDR(message); each; each = CMSG_NXTHDR(message, each)) {
    if (each->cmsg_level == SOL_SOCKET && each->cmsg_type == SCM_TIMESTAMPING) {
      return nanoseconds(*(struct timespec *)CMSG_DATA(each));
    }
  }
  return 0;
}

static inline void write_ntp(uint8_t *at, int64_t time) {
  uint32_t words[] = {htonl((uint32_t)(time / SECOND + NTP_EPOCH)),
                      htonl((uint32_t)((time % SECOND << 32) / SECOND))};
  memcpy(at, words, sizeof words);
}

static inline int64_t read_ntp(const uint8_t *at) {
  uint32_t words[2];
  memcpy(words, at, sizeof words);
  int64_t seconds = (uint32_t)(ntohl(words[0]) - NTP_EPOCH);
  return seconds * SECOND + ((int64_t)ntohl(words[1]) * SECOND >> 32);
}

static inline void reflect(int fd, struct mmsghdr *message) {
  struct msghdr *header = &message->msg_hdr;
  uint8_t *packet = header->msg_iov->iov_base;
  size_t length = message->msg_len < REPLY_SIZE ? REPLY_SIZE : message->msg_len;
  memcpy(packet + ECHO, packet, REQUEST_SIZE);
  packet[SENDER_TTL] = 255;
  write_ntp(packet + RECEIVE_TIMESTAMP, kernel_stamp(header));
  write_ntp(packet + TIMESTAMP, now(CLOCK_REALTIME));
  sendto(fd, packet, length, 0, header->msg_name, header->msg_namelen);
}
