const mebibyte = 1024 * 1024;

/** Each limit is far above real use. docs/restconf.md states them. */
export const restconfLimits = {
  editBytes: 32 * mebibyte,
  operationBytes: mebibyte,
  patchEdits: 20_000,
  connections: 1024,
  streamReaders: 64,
  eventBacklogBytes: 8 * mebibyte,
};
