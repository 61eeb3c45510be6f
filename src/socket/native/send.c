// Sends packets, reading the clock as late as possible before each system call.
#include "addon.h"

#include <linux/net_tstamp.h>
#include <stdalign.h>
#include <string.h>

enum { CONTROL_SIZE = 2 * CMSG_SPACE(sizeof(int)) + CMSG_SPACE(sizeof(struct in6_pktinfo)) };

static void add_control_message(struct msghdr *message, int level, int type, const void *data,
                                size_t size) {
  struct cmsghdr *control = (void *)((char *)message->msg_control + message->msg_controllen);
  *control = (struct cmsghdr){.cmsg_len = CMSG_LEN(size), .cmsg_level = level, .cmsg_type = type};
  memcpy(CMSG_DATA(control), data, size);
  message->msg_controllen += CMSG_SPACE(size);
}

static void add_source(struct msghdr *message, const struct endpoint *from) {
  if (is_ipv4(from)) {
    struct in_pktinfo info = {.ipi_spec_dst.s_addr = htonl(from->words[3])};
    add_control_message(message, IPPROTO_IP, IP_PKTINFO, &info, sizeof info);
  } else {
    struct in6_pktinfo info = {.ipi6_addr = ipv6_of(from), .ipi6_ifindex = from->zone};
    add_control_message(message, IPPROTO_IPV6, IPV6_PKTINFO, &info, sizeof info);
  }
}

static void add_options(struct msghdr *message, const struct request *request) {
  if (request->flags & SEND_FROM) add_source(message, &request->from);
  if (request->tos != 0) {
    bool ipv4 = is_ipv4(&request->to);
    add_control_message(message, ipv4 ? IPPROTO_IP : IPPROTO_IPV6, ipv4 ? IP_TOS : IPV6_TCLASS,
                        &request->tos, sizeof request->tos);
  }
  int socket_default = request->flags & SEND_ON_STAMPING_SOCKET ? SOF_TIMESTAMPING_TX_SOFTWARE : 0;
  int stamps = (request->flags & SEND_STAMP ? SOF_TIMESTAMPING_TX_SOFTWARE : 0) |
               (request->flags & SEND_HARDWARE_STAMP ? SOF_TIMESTAMPING_TX_HARDWARE : 0);
  if (stamps != socket_default) {
    add_control_message(message, SOL_SOCKET, SO_TIMESTAMPING, &stamps, sizeof stamps);
  }
}

static void write_clock(uint8_t *bytes, const struct request *request, struct wall_time now) {
  uint32_t fraction = now.nanoseconds;
  if (request->flags & SEND_BINARY_FRACTION) {
    fraction = (uint32_t)((((uint64_t)fraction << 32) + 999999999) / 1000000000);
  }
  uint32_t words[] = {htonl(now.seconds + request->epoch_offset_seconds), htonl(fraction)};
  memcpy(bytes + request->clock_offset, words, sizeof words);
}

static int send_one(const struct call *call, int fd, const struct request *request,
                    struct bytes bytes) {
  bool writes_clock = request->flags & SEND_CLOCK;
  if (request->length > bytes.length) {
    return throw_range_error(call, "the packet is longer than its buffer");
  }
  if (writes_clock && (uint64_t)request->clock_offset + 8 > request->length) {
    return throw_range_error(call, "the clock lies outside the packet");
  }

  union address to;
  alignas(struct cmsghdr) char control[CONTROL_SIZE] = {0};
  struct iovec payload = {bytes.data, request->length};
  struct msghdr message = {
      .msg_name = &to,
      .msg_namelen = to_address(&request->to, request->flags & SEND_ON_IPV6_SOCKET, &to),
      .msg_iov = &payload,
      .msg_iovlen = 1,
      .msg_control = control};
  // A frame carries its own addresses.
  if (request->flags & SEND_ON_LINK) message.msg_name = NULL, message.msg_namelen = 0;
  add_options(&message, request);

  struct wall_time now = *call->thread->wall_clock = wall_clock_now();
  if (writes_clock) write_clock(bytes.data, request, now);
  // Without control messages, sendto gets the packet out a little sooner than sendmsg.
  if (message.msg_controllen > 0) return or_errno(sendmsg(fd, &message, 0));
  return or_errno(
      sendto(fd, bytes.data, request->length, 0, message.msg_name, message.msg_namelen));
}

double send_packet(const struct call *call) {
  return send_one(call, int_argument(call, 0), call->thread->request, bytes_argument(call, 1));
}

// Arguments: a socket and how many of `queued_requests` to send.
double send_queued(const struct call *call) {
  int fd = int_argument(call, 0), count = int_argument(call, 1);
  if (count > BATCH_SIZE) return throw_range_error(call, "the queue is not so long");
  for (int i = 0; i < count; i++) {
    struct request *request = &call->thread->queued_requests[i];
    if (request->slot >= BATCH_SIZE) return throw_range_error(call, "there is no such slot");
    struct bytes bytes = {call->thread->payloads + request->slot * SLOT_SIZE, SLOT_SIZE};
    request->result = send_one(call, fd, request, bytes);
  }
  return 0;
}
