/** Bounds on any document, far above real use, so that bad input costs little time and memory. */
export const limits = {
  nesting: 32,
  listEntries: 100_000,
  values: 1_000_000,
  valueLength: 65_536,
  namespaces: 64,
  fileBytes: 64 * 1024 * 1024,
} as const;
