// Reading a batch of packets, or of transmit stamps and ICMP errors, into records.
#include "addon.h"

#include <errno.h>
#include <linux/if_packet.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
// This one needs struct timespec.
#include <linux/errqueue.h>

enum { CONTROL_SIZE = 256 };

struct inbox {
  struct mmsghdr messages[BATCH_SIZE];
  struct iovec slots[BATCH_SIZE];
  union address sources[BATCH_SIZE];
  alignas(struct cmsghdr) char controls[BATCH_SIZE][CONTROL_SIZE];
};

// The kernel overwrites the lengths of each message that it fills.
static void prepare(struct inbox *inbox, int i) {
  inbox->messages[i].msg_hdr = (struct msghdr){.msg_name = &inbox->sources[i],
                                               .msg_namelen = sizeof inbox->sources[i],
                                               .msg_iov = &inbox->slots[i],
                                               .msg_iovlen = inbox->slots[i].iov_len > 0,
                                               .msg_control = inbox->controls[i],
                                               .msg_controllen = CONTROL_SIZE};
}

// Without `payloads`, what the kernel returns of a packet is dropped.
static struct inbox *new_inbox(uint8_t *payloads) {
  struct inbox *inbox = calloc(1, sizeof *inbox);
  for (int i = 0; inbox && i < BATCH_SIZE; i++) {
    if (payloads) inbox->slots[i] = (struct iovec){payloads + i * SLOT_SIZE, SLOT_SIZE};
    prepare(inbox, i);
  }
  return inbox;
}

static struct wall_time wall_time_of(struct timespec time) {
  return (struct wall_time){(uint32_t)time.tv_sec, (uint32_t)time.tv_nsec};
}

static void note_stamps(struct record *record, const struct scm_timestamping *stamps) {
  record->software = wall_time_of(stamps->ts[0]);
  record->hardware = wall_time_of(stamps->ts[2]);
}

static void note_error(struct record *record, const struct sock_extended_err *error) {
  if (error->ee_origin == SO_EE_ORIGIN_TIMESTAMPING) record->stamp_id = error->ee_data;
  else record->error = (int32_t)error->ee_errno;
}

static void note_ipv4_destination(struct record *record, const struct in_pktinfo *info) {
  record->to = from_ipv4(info->ipi_addr);
  record->interface = info->ipi_ifindex;
  // The address to answer from differs from the header's only for a broadcast or a multicast.
  record->to_group = info->ipi_addr.s_addr != info->ipi_spec_dst.s_addr;
}

static void note_ipv6_destination(struct record *record, const struct in6_pktinfo *info) {
  record->to = from_ipv6(&info->ipi6_addr);
  record->interface = (int32_t)info->ipi6_ifindex;
  if (IN6_IS_ADDR_LINKLOCAL(&info->ipi6_addr)) record->to.zone = info->ipi6_ifindex;
  if (IN6_IS_ADDR_MULTICAST(&info->ipi6_addr)) record->to_group = true;
}

#define KIND(level, type) ((level) << 16 | (type))

static void note(struct record *record, struct cmsghdr *control) {
  const void *data = CMSG_DATA(control);
  switch (KIND(control->cmsg_level, control->cmsg_type)) {
  case KIND(SOL_SOCKET, SCM_TIMESTAMPING):
    note_stamps(record, data);
    break;
  case KIND(IPPROTO_IP, IP_TTL):
  case KIND(IPPROTO_IPV6, IPV6_HOPLIMIT):
    record->ttl = *(const int *)data;
    break;
  case KIND(IPPROTO_IP, IP_TOS):
    record->tos = *(const uint8_t *)data;
    break;
  case KIND(IPPROTO_IPV6, IPV6_TCLASS):
    record->tos = *(const int *)data;
    break;
  case KIND(IPPROTO_IP, IP_PKTINFO):
    note_ipv4_destination(record, data);
    break;
  case KIND(IPPROTO_IPV6, IPV6_PKTINFO):
    note_ipv6_destination(record, data);
    break;
  case KIND(IPPROTO_IP, IP_RECVERR):
  case KIND(IPPROTO_IPV6, IPV6_RECVERR):
  case KIND(SOL_PACKET, PACKET_TX_TIMESTAMP):
    note_error(record, data);
    break;
  }
}

static void describe(struct record *record, struct mmsghdr *message) {
  struct msghdr *header = &message->msg_hdr;
  *record = (struct record){.length = (int32_t)message->msg_len, .ttl = -1, .tos = -1};
  if (header->msg_namelen > 0) record->from = from_address(header->msg_name);
  for (struct cmsghdr *each = CMSG_FIRSTHDR(header); each; each = CMSG_NXTHDR(header, each)) {
    note(record, each);
  }
}

static int receive(struct inbox *inbox, struct record *records, int fd, int flags) {
  if (!inbox) return -ENOMEM;
  int count = checked(recvmmsg(fd, inbox->messages, BATCH_SIZE, flags, NULL));
  for (int i = 0; i < count; i++) {
    describe(&records[i], &inbox->messages[i]);
    prepare(inbox, i);
  }
  return count == -EAGAIN ? 0 : count;
}

double receive_packets(const struct call *call) {
  struct thread *thread = call->thread;
  if (!thread->packet_inbox) thread->packet_inbox = new_inbox(thread->payloads);
  return receive(thread->packet_inbox, thread->records, int_argument(call, 0), 0);
}

double receive_errors(const struct call *call) {
  struct thread *thread = call->thread;
  if (!thread->notice_inbox) thread->notice_inbox = new_inbox(NULL);
  int fd = int_argument(call, 0), pending;
  socklen_t length = sizeof pending;
  int count = receive(thread->notice_inbox, thread->notices, fd, MSG_ERRQUEUE);
  // An error that found no room in the queue would keep the socket ready until it is read.
  if (count == 0) getsockopt(fd, SOL_SOCKET, SO_ERROR, &pending, &length);
  return count;
}
