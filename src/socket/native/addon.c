// The Node-API boundary: the exported functions, their arguments and the shared buffers.
#include "addon.h"

#include <errno.h>
#include <stdlib.h>

static const struct entry {
  const char *name;
  addon_function *function;
} entries[] = {
    {"readWallClock", read_wall_clock},
    {"readClockState", read_clock_state},
    {"openWakeup", open_wakeup},
    {"signalWakeup", signal_wakeup},
    {"closeWakeup", close_wakeup},
    {"openLoop", open_loop},
    {"wait", wait_for_events},
    {"sleepUntil", sleep_until},
    {"setWatchMode", set_watch_mode},
    {"openSocket", open_socket},
    {"forbidFragments", forbid_fragments},
    {"closeSocket", close_socket},
    {"openLinkSocket", open_link_socket},
    {"closeLinkSocket", close_link_socket},
    {"queryNetlink", query_netlink},
    {"readSocketMemory", read_socket_memory},
    {"useFlowLabels", use_flow_labels},
    {"stampEverySend", stamp_every_send},
    {"restartStamps", restart_stamps},
    {"useHardwareStamps", use_hardware_stamps},
    {"receive", receive_packets},
    {"receiveErrors", receive_errors},
    {"send", send_packet},
    {"sendQueued", send_queued},
    {"setTos", set_tos},
    {"saveSyn", save_syn},
    {"unacknowledgedOctets", unacknowledged_octets},
    {"isReservedDescriptor", is_reserved_descriptor},
    {"readSyn", read_syn},
    {"openAes", open_aes},
    {"encrypt", encrypt_blocks},
    {"decrypt", decrypt_blocks},
    {"openHmac", open_hmac},
    {"sign", sign_text},
    {"verify", verify_text},
    {"closeCipher", close_cipher},
};

int32_t int_argument(const struct call *call, int index) {
  int32_t value = -1;
  napi_get_value_int32(call->env, call->arguments[index], &value);
  return value;
}

double double_argument(const struct call *call, int index) {
  double value = 0;
  napi_get_value_double(call->env, call->arguments[index], &value);
  return value;
}

struct bytes bytes_argument(const struct call *call, int index) {
  napi_typedarray_type type;
  size_t length;
  void *data;
  napi_status status = napi_get_typedarray_info(call->env, call->arguments[index], &type, &length,
                                                &data, NULL, NULL);
  if (status != napi_ok || type != napi_uint8_array) return (struct bytes){0};
  return (struct bytes){data, length};
}

double throw_range_error(const struct call *call, const char *message) {
  napi_throw_range_error(call->env, NULL, message);
  return -EINVAL;
}

int or_errno(long result) { return result < 0 ? -errno : (int)result; }

static napi_value dispatch(napi_env env, napi_callback_info info) {
  struct call call = {.env = env};
  size_t count = MAX_ARGUMENTS;
  void *entry, *thread;
  napi_get_cb_info(env, info, &count, call.arguments, NULL, &entry);
  napi_get_instance_data(env, &thread);
  call.thread = thread;

  napi_value result = NULL;
  napi_create_double(env, ((const struct entry *)entry)->function(&call), &result);
  return result;
}

// Exports an ArrayBuffer, which a reference keeps alive for as long as the thread.
static void *export_buffer(napi_env env, napi_value exports, const char *name, size_t size) {
  void *data;
  napi_value buffer;
  napi_ref reference;
  bool shared = napi_create_arraybuffer(env, size, &data, &buffer) == napi_ok &&
                napi_create_reference(env, buffer, 1, &reference) == napi_ok &&
                napi_set_named_property(env, exports, name, buffer) == napi_ok;
  return shared ? data : NULL;
}

static void end_thread(napi_env env, void *data, void *hint) {
  (void)env, (void)hint;
  struct thread *thread = data;
  free_loop(thread->loop);
  free_ciphers(thread->ciphers);
  free(thread->packet_batch);
  free(thread->error_batch);
  free(thread);
}

static bool set_up(napi_env env, napi_value exports) {
  struct thread *thread = calloc(1, sizeof *thread);
  if (!thread || napi_set_instance_data(env, thread, end_thread, NULL) != napi_ok) return false;

  for (size_t i = 0; i < sizeof entries / sizeof *entries; i++) {
    napi_property_descriptor property = {
        .utf8name = entries[i].name, .method = dispatch, .data = (void *)&entries[i]};
    if (napi_define_properties(env, exports, 1, &property) != napi_ok) return false;
  }
  thread->wall_clock = export_buffer(env, exports, "wallClock", sizeof(struct wall_time));
  thread->ready = export_buffer(env, exports, "ready", MAX_READY * sizeof(struct ready));
  thread->packet_records =
      export_buffer(env, exports, "packetRecords", BATCH_SIZE * sizeof(struct record));
  thread->error_records =
      export_buffer(env, exports, "errorRecords", BATCH_SIZE * sizeof(struct record));
  thread->request = export_buffer(env, exports, "request", sizeof(struct request));
  thread->queued_requests =
      export_buffer(env, exports, "queuedRequests", BATCH_SIZE * sizeof(struct request));
  thread->payloads = export_buffer(env, exports, "payloads", BATCH_SIZE * SLOT_SIZE);
  return thread->wall_clock && thread->ready && thread->packet_records && thread->error_records &&
         thread->request && thread->queued_requests && thread->payloads;
}

NAPI_MODULE_INIT() {
  if (!set_up(env, exports)) napi_throw_error(env, NULL, "the addon could not be set up");
  return exports;
}
