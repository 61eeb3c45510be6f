/** The values of an Accept field (RFC 4656 section 3.3). */
export const Accept = {
  ok: 0,
  failure: 1,
  internalError: 2,
  notSupported: 3,
  permanentLimit: 4,
  temporaryLimit: 5,
} as const;
export type Accept = (typeof Accept)[keyof typeof Accept];

const meanings = [
  'OK',
  'failure, reason unspecified',
  'internal error',
  'some aspect of the request is not supported',
  'permanent resource limitation',
  'temporary resource limitation',
] as const;

/** A reserved value must be read as a failure. */
export function acceptAt(bytes: Buffer, offset: number): Accept {
  const value = bytes.readUInt8(offset);
  return value < meanings.length ? (value as Accept) : Accept.failure;
}

export function describeAccept(accept: Accept): string {
  return `Accept ${accept} (${meanings[accept]})`;
}
