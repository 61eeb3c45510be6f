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
  // The room for each packet in `payloads`. Any datagram fits, and the extra 320 bytes keep the
  // slots from all mapping to the same cache sets.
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

// Describes a received packet, a transmit stamp or an ICMP error. A missing time is zero.
struct record {
  struct endpoint from;
  struct endpoint to;
  struct wall_time software;
  struct wall_time hardware;
  int32_t length;
  int32_t ttl;
  int32_t tos;
  int32_t is_group_addressed;
  int32_t interface;
  uint32_t stamp_id;
  // The errno of an ICMP error; zero for a transmit stamp.
  int32_t error;
  int32_t flow_label;
};

enum { SEND_FROM = 1, SEND_CLOCK = 2, SEND_BINARY_FRACTION = 4, SEND_STAMP = 8,
       SEND_HARDWARE_STAMP = 16, SEND_ON_IPV6_SOCKET = 32, SEND_ON_LINK = 64,
       SEND_ON_STAMPING_SOCKET = 128 };

enum { OPEN_DUAL_STACK = 1, OPEN_ICMP = 2, OPEN_WITH_ERRORS = 4, OPEN_WITHOUT_PACKET_INFO = 8 };

// Describes a packet to send.
struct request {
  struct endpoint to;
  struct endpoint from;
  uint32_t flags;
  uint32_t length;
  int32_t tos;
  uint32_t clock_offset;
  uint32_t epoch_offset_seconds;
  // Only in `queued_requests`: the slot of `payloads` that holds the packet, and the result of
  // sending it.
  uint32_t slot;
  int32_t result;
};

// These stand for the timerfd and the wake-up eventfd in a `struct ready`'s `fd`.
enum { READY_TIMER = -1, READY_WAKEUP = -2 };
enum { PACKETS_READY = 1, ERRORS_READY = 2 };

struct ready {
  int32_t fd;
  int32_t events;
};

// The addon's state. Each Node thread that loads the addon has its own.
struct thread {
  // Buffers that JavaScript shares, as typed arrays.
  struct wall_time *wall_clock;
  struct ready *ready;
  struct record *packet_records;
  struct record *error_records;
  struct request *request;
  struct request *queued_requests;
  uint8_t *payloads;

  struct loop *loop;
  struct message_batch *packet_batch, *error_batch;
  struct cipher_table *ciphers;
};

// IPV6_FLOWINFO of linux/in6.h, which cannot be included beside netinet/in.h.
enum { FLOW_INFO_OPTION = 11 };

enum { MAX_ARGUMENTS = 5 };

// One call from JavaScript.
struct call {
  napi_env env;
  struct thread *thread;
  napi_value arguments[MAX_ARGUMENTS];
};

struct bytes {
  uint8_t *data;
  size_t length;
};

// The type of every function that JavaScript calls. A failure returns the negated errno.
typedef double addon_function(const struct call *);

int32_t int_argument(const struct call *, int index);
double double_argument(const struct call *, int index);
// Returns no bytes unless the argument is a Uint8Array.
struct bytes bytes_argument(const struct call *, int index);
// Reports a mistake in the calling JavaScript, and returns -EINVAL.
double throw_range_error(const struct call *, const char *message);
// Returns the result of a system call, or the negated errno if the call failed.
int or_errno(long result);

// clock.c
addon_function read_wall_clock, read_clock_state;
struct wall_time wall_clock_now(void);

// loop.c
addon_function open_wakeup, signal_wakeup, close_wakeup;
addon_function open_loop, wait_for_events, sleep_until, set_watch_mode;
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
addon_function open_socket, close_socket, is_reserved_descriptor;
addon_function read_socket_memory, use_flow_labels;
int set_option(int fd, int level, int name, int value);
addon_function forbid_fragments;
// Sets the size of the receive and transmit queues. Zero keeps the default size.
void enlarge_queues(int fd, int bytes);

// link.c
addon_function open_link_socket, close_link_socket, query_netlink;

// stamps.c
addon_function stamp_every_send, restart_stamps, use_hardware_stamps;
int enable_stamps(int fd);

// receive.c
addon_function receive_packets, receive_errors;

// send.c
addon_function send_packet, send_queued;

// tcp.c
addon_function set_tos, save_syn, read_syn, unacknowledged_octets;

// cipher.c
addon_function open_aes, encrypt_blocks, decrypt_blocks;
addon_function open_hmac, sign_text, verify_text, close_cipher;
void free_ciphers(struct cipher_table *);
