// Sending packets, each with the clock read as late as can be.
#include "addon.h"

#include <linux/net_tstamp.h>
#include <stdalign.h>
#include <string.h>

enum { CONTROL_SIZE = 2 * CMSG_SPACE(sizeof(int)) + CMSG_SPACE(sizeof(struct in6_pktinfo)) };

static void attach(struct msghdr *message, int level, int type, const void *data, size_t size) {
  struct cmsghdr *control = (void *)((char *)message->msg_control + message->msg_controllen);
  *control = (struct cmsghdr){.cmsg_len = CMSG_LEN(size), .cmsg_level = level, .cmsg_type = type};
  memcpy(CMSG_DATA(control), data, size);
  message->msg_controllen += CMSG_SPACE(size);
}

static void attach_source(struct msghdr *message, const struct endpoint *from) {
  if (is_ipv4(from)) {
    struct in_pktinfo info = {.ipi_spec_dst.s_addr = htonl(from->words[3])};
    attach(message, IPPROTO_IP, IP_PKTINFO, &info, sizeof info);
  } else {
    struct in6_pktinfo info = {.ipi6_addr = ipv6_of(from), .ipi6_ifindex = from->zone};
    attach(message, IPPROTO_IPV6, IPV6_PKTINFO, &info, sizeof info);
  }
}

static void attach_options(struct msghdr *message, const struct request *request) {
  if (request->flags & SEND_FROM) attach_source(message, &request->from);
  if (request->tos != 0) {
    bool ipv4 = is_ipv4(&request->to);
    attach(message, ipv4 ? IPPROTO_IP : IPPROTO_IPV6, ipv4 ? IP_TOS : IPV6_TCLASS, &request->tos,
           sizeof request->tos);
  }
  int usual = request->flags & SEND_ON_STAMPING_SOCKET ? SOF_TIMESTAMPING_TX_SOFTWARE : 0;
  int stamps = (request->flags & SEND_STAMP ? SOF_TIMESTAMPING_TX_SOFTWARE : 0) |
               (request->flags & SEND_HARDWARE_STAMP ? SOF_TIMESTAMPING_TX_HARDWARE : 0);
  if (stamps != usual) attach(message, SOL_SOCKET, SO_TIMESTAMPING, &stamps, sizeof stamps);
}

static void write_clock(uint8_t *bytes, const struct request *request, struct wall_time now) {
  uint32_t fraction = now.nanoseconds;
  if (request->flags & SEND_BINARY_FRACTION) {
    fraction = (uint32_t)((((uint64_t)fraction << 32) + 999999999) / 1000000000);
  }
  uint32_t words[] = {htonl(now.seconds + request->epoch_offset), htonl(fraction)};
  memcpy(bytes + request->clock_offset, words, sizeof words);
}

static int send_one(const struct call *call, int fd, const struct request *request,
                    struct bytes bytes) {
  bool writes_clock = request->flags & SEND_CLOCK;
  if (request->length > bytes.length) return misuse(call, "the packet is longer than its buffer");
  if (writes_clock && (uint64_t)request->clock_offset + 8 > request->length) {
    return misuse(call, "the clock lies outside the packet");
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
  // A frame has its addresses in it.
  if (request->flags & SEND_ON_LINK) message.msg_name = NULL, message.msg_namelen = 0;
  attach_options(&message, request);

  struct wall_time now = *call->thread->wall_clock = wall_clock_now();
  if (writes_clock) write_clock(bytes.data, request, now);
  // The kernel gets to the packet a little sooner through sendto.
  if (message.msg_controllen > 0) return checked(sendmsg(fd, &message, 0));
  return checked(sendto(fd, bytes.data, request->length, 0, message.msg_name, message.msg_namelen));
}

double send_packet(const struct call *call) {
  return send_one(call, int_argument(call, 0), call->thread->request, bytes_argument(call, 1));
}

// Takes a socket and the length of the queue.
double send_queued(const struct call *call) {
  int fd = int_argument(call, 0), count = int_argument(call, 1);
  if (count > BATCH_SIZE) return misuse(call, "the queue is not so long");
  for (int i = 0; i < count; i++) {
    struct request *request = &call->thread->queue[i];
    if (request->slot >= BATCH_SIZE) return misuse(call, "there is no such slot");
    struct bytes bytes = {call->thread->payloads + request->slot * SLOT_SIZE, SLOT_SIZE};
    request->result = send_one(call, fd, request, bytes);
  }
  return 0;
}
