// Sockets, clocks and ciphers for one thread. Nothing here knows a protocol.
// ../addon.ts lists the calls, and ../shared-arrays.ts mirrors the structs below.
#pragma once

#include <netinet/in.h>
#include <node_api.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/socket.h>

enum {
  BATCH_SIZE = 32,
  // Any datagram fits, and the slots do not all fall on the same cache lines.
  SLOT_SIZE = 65536 + 320,
  MAX_READY = 32768,
};

// IPv4 addresses are in their mapped form. Everything is in host byte order.
struct endpoint {
  uint32_t words[4];
  uint32_t zone;
  uint32_t port;
};

struct wall_time {
  uint32_t seconds;
  uint32_t nanoseconds;
};

// A packet, a transmit stamp or an ICMP error. A time that is missing is zero.
struct record {
  struct endpoint from;
  struct endpoint to;
  struct wall_time software;
  struct wall_time hardware;
  int32_t length;
  int32_t ttl;
  int32_t tos;
  int32_t to_group;
  int32_t interface;
  uint32_t stamp_id;
  // Zero for a transmit stamp.
  int32_t error;
};

enum { SEND_FROM = 1, SEND_CLOCK = 2, SEND_BINARY_FRACTION = 4, SEND_STAMP = 8,
       SEND_HARDWARE_STAMP = 16, SEND_ON_IPV6_SOCKET = 32, SEND_ON_LINK = 64,
       SEND_ON_STAMPING_SOCKET = 128 };

enum { OPEN_DUAL_STACK = 1, OPEN_ICMP = 2, OPEN_WITH_ERRORS = 4, OPEN_TERSE = 8 };

struct request {
  struct endpoint to;
  struct endpoint from;
  uint32_t flags;
  uint32_t length;
  int32_t tos;
  uint32_t clock_offset;
  uint32_t epoch_offset;
  // For one that is queued: the slot of `payloads` that holds it, and how its sending went.
  uint32_t slot;
  int32_t result;
};

enum { READY_TIMER = -1, READY_DOORBELL = -2 };
enum { HAS_PACKETS = 1, HAS_ERRORS = 2 };

struct ready {
  int32_t fd;
  int32_t events;
};

struct thread {
  // JavaScript sees these as typed arrays.
  struct wall_time *wall_clock;
  struct ready *ready;
  struct record *records;
  struct record *notices;
  struct request *request;
  struct request *queue;
  uint8_t *payloads;

  struct loop *loop;
  struct inbox *packet_inbox, *notice_inbox;
  struct cipher_table *ciphers;
};

enum { MAX_ARGUMENTS = 5 };

struct call {
  napi_env env;
  struct thread *thread;
  napi_value arguments[MAX_ARGUMENTS];
};

struct bytes {
  uint8_t *data;
  size_t length;
};

// Every exported function has this type, and returns the negated errno when it fails.
typedef double exported(const struct call *);

int32_t int_argument(const struct call *, int index);
double double_argument(const struct call *, int index);
// Empty unless the argument is a Uint8Array.
struct bytes bytes_argument(const struct call *, int index);
// Throws, for a mistake in the calling code.
double misuse(const struct call *, const char *message);
// The result of a system call, or its negated errno.
int checked(long result);

// clock.c
exported read_wall_clock, read_clock_state;
struct wall_time wall_clock_now(void);

// loop.c
exported open_doorbell, ring_doorbell, close_doorbell, open_loop, wait_for_events, doze, set_watch;
// The loop owns a socket from `watch_socket` on, and closes what is left when the thread ends.
int watch_socket(struct loop *, int fd);
int release_socket(struct loop *, int fd);
void free_loop(struct loop *);

// endpoint.c
union address {
  struct sockaddr any;
  struct sockaddr_in ipv4;
  struct sockaddr_in6 ipv6;
};
bool is_ipv4(const struct endpoint *);
struct in6_addr ipv6_of(const struct endpoint *);
socklen_t to_address(const struct endpoint *, bool for_ipv6_socket, union address *);
struct endpoint from_address(const union address *);
struct endpoint from_ipv4(struct in_addr);
struct endpoint from_ipv6(const struct in6_addr *);

// socket.c
exported open_socket, close_socket, count_drops;
int set_option(int fd, int level, int name, int value);
// Zero bytes leaves the queues as they are.
void deepen_queues(int fd, int bytes);

// link.c
exported open_link_socket, close_link_socket, ask_kernel;

// stamps.c
exported stamp_every_send, restart_stamps, use_hardware_stamps;
int enable_stamps(int fd);

// receive.c
exported receive_packets, receive_errors;

// send.c
exported send_packet, send_queued;

// tcp.c
exported is_reserved_descriptor;
exported set_tos, save_syn, read_syn;

// cipher.c
exported open_aes, encrypt_blocks, decrypt_blocks, open_hmac, sign_text, verify_text, close_cipher;
void free_ciphers(struct cipher_table *);
