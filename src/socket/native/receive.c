// Reads a batch of packets, or of transmit stamps and ICMP errors, into records.
#include "addon.h"

#include <errno.h>
#include <linux/if_packet.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
// linux/errqueue.h needs struct timespec from time.h.
#include <linux/errqueue.h>

enum { CONTROL_SIZE = 256, FLOW_LABEL_MASK = 0xfffff };

// The buffers of one recvmmsg call, which are set up once and reused.
struct message_batch {
  struct mmsghdr messages[BATCH_SIZE];
  struct iovec slots[BATCH_SIZE];
  union address sources[BATCH_SIZE];
  alignas(struct cmsghdr) char controls[BATCH_SIZE][CONTROL_SIZE];
};

// The kernel overwrites the lengths of each message that it fills.
static void reset_message(struct message_batch *batch, int i) {
  batch->messages[i].msg_hdr = (struct msghdr){.msg_name = &batch->sources[i],
                                               .msg_namelen = sizeof batch->sources[i],
                                               .msg_iov = &batch->slots[i],
                                               .msg_iovlen = batch->slots[i].iov_len > 0,
                                               .msg_control = batch->controls[i],
                                               .msg_controllen = CONTROL_SIZE};
}

// Without `payloads` the packets' bytes are discarded, which suits the error queue.
static struct message_batch *new_batch(uint8_t *payloads) {
  struct message_batch *batch = calloc(1, sizeof *batch);
  for (int i = 0; batch && i < BATCH_SIZE; i++) {
    if (payloads) batch->slots[i] = (struct iovec){payloads + i * SLOT_SIZE, SLOT_SIZE};
    reset_message(batch, i);
  }
  return batch;
}

static struct wall_time wall_time_of(struct timespec time) {
  return (struct wall_time){(uint32_t)time.tv_sec, (uint32_t)time.tv_nsec};
}

static void read_stamps(struct record *record, const struct scm_timestamping *stamps) {
  record->software = wall_time_of(stamps->ts[0]);
  record->hardware = wall_time_of(stamps->ts[2]);
}

static void read_error(struct record *record, const struct sock_extended_err *error) {
  if (error->ee_origin == SO_EE_ORIGIN_TIMESTAMPING) record->stamp_id = error->ee_data;
  else record->error = (int32_t)error->ee_errno;
}

static void read_ipv4_destination(struct record *record, const struct in_pktinfo *info) {
  record->to = from_ipv4(info->ipi_addr);
  record->interface = info->ipi_ifindex;
  // The local address differs from the header's destination only for a broadcast or a multicast.
  record->is_group_addressed = info->ipi_addr.s_addr != info->ipi_spec_dst.s_addr;
}

static void read_ipv6_destination(struct record *record, const struct in6_pktinfo *info) {
  record->to = from_ipv6(&info->ipi6_addr);
  record->interface = (int32_t)info->ipi6_ifindex;
  if (IN6_IS_ADDR_LINKLOCAL(&info->ipi6_addr)) record->to.zone = info->ipi6_ifindex;
  if (IN6_IS_ADDR_MULTICAST(&info->ipi6_addr)) record->is_group_addressed = true;
}

#define CONTROL_KEY(level, type) ((level) << 16 | (type))

static void read_control_message(struct record *record, struct cmsghdr *control) {
  const void *data = CMSG_DATA(control);
  switch (CONTROL_KEY(control->cmsg_level, control->cmsg_type)) {
  case CONTROL_KEY(SOL_SOCKET, SCM_TIMESTAMPING):
    read_stamps(record, data);
    break;
  case CONTROL_KEY(IPPROTO_IP, IP_TTL):
  case CONTROL_KEY(IPPROTO_IPV6, IPV6_HOPLIMIT):
    record->ttl = *(const int *)data;
    break;
  case CONTROL_KEY(IPPROTO_IP, IP_TOS):
    record->tos = *(const uint8_t *)data;
    break;
  case CONTROL_KEY(IPPROTO_IPV6, IPV6_TCLASS):
    record->tos = *(const int *)data;
    break;
  case CONTROL_KEY(IPPROTO_IPV6, FLOW_INFO_OPTION):
    record->flow_label = (int32_t)(ntohl(*(const uint32_t *)data) & FLOW_LABEL_MASK);
    break;
  case CONTROL_KEY(IPPROTO_IP, IP_PKTINFO):
    read_ipv4_destination(record, data);
    break;
  case CONTROL_KEY(IPPROTO_IPV6, IPV6_PKTINFO):
    read_ipv6_destination(record, data);
    break;
  case CONTROL_KEY(IPPROTO_IP, IP_RECVERR):
  case CONTROL_KEY(IPPROTO_IPV6, IPV6_RECVERR):
  case CONTROL_KEY(SOL_PACKET, PACKET_TX_TIMESTAMP):
    read_error(record, data);
    break;
  }
}

static void fill_record(struct record *record, struct mmsghdr *message) {
  struct msghdr *header = &message->msg_hdr;
  *record = (struct record){.length = (int32_t)message->msg_len, .ttl = -1, .tos = -1};
  if (header->msg_namelen > 0) record->from = from_address(header->msg_name);
  struct cmsghdr *control = CMSG_FIRSTHDR(header);
  for (; control; control = CMSG_NXTHDR(header, control)) read_control_message(record, control);
}

static int receive(struct message_batch *batch, struct record *records, int fd, int flags) {
  if (!batch) return -ENOMEM;
  int count = or_errno(recvmmsg(fd, batch->messages, BATCH_SIZE, flags, NULL));
  for (int i = 0; i < count; i++) {
    fill_record(&records[i], &batch->messages[i]);
    reset_message(batch, i);
  }
  return count == -EAGAIN ? 0 : count;
}

double receive_packets(const struct call *call) {
  struct thread *thread = call->thread;
  if (!thread->packet_batch) thread->packet_batch = new_batch(thread->payloads);
  return receive(thread->packet_batch, thread->packet_records, int_argument(call, 0), 0);
}

double receive_errors(const struct call *call) {
  struct thread *thread = call->thread;
  if (!thread->error_batch) thread->error_batch = new_batch(NULL);
  int fd = int_argument(call, 0), pending;
  socklen_t length = sizeof pending;
  int count = receive(thread->error_batch, thread->error_records, fd, MSG_ERRQUEUE);
  // An error that did not fit in the queue keeps the socket ready until SO_ERROR is read.
  if (count == 0) getsockopt(fd, SOL_SOCKET, SO_ERROR, &pending, &length);
  return count;
}
