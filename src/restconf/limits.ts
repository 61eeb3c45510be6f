const mebibyte = 1024 * 1024;

/** Each is far above real use. docs/restconf.md states them; times are in milliseconds. */
export const limits = {
  editBytes: 32 * mebibyte,
  operationBytes: mebibyte,
  patchEdits: 20_000,
  connections: 1024,
  streamReaders: 64,
  eventBacklogBytes: 8 * mebibyte,
};

export const defaultTimeouts = {
  /** For the TLS handshake, and then for a request's headers. */
  headers: 10_000,
  request: 60_000,
  /** For a client that has stopped reading its reply, or sends no next request. */
  stalled: 90_000,
};

export type Timeouts = typeof defaultTimeouts;
