import { SocketError } from '../../socket/index.js';

export interface PortRange {
  first: number;
  last: number;
}

/** Each search begins where the last ended, so that a freed port is not reused at once. */
let cursor = 0;

/** Returns undefined if the port is taken or privileged, and throws any other failure to bind. */
export function unlessTaken<Bound>(bind: () => Bound): Bound | undefined {
  try {
    return bind();
  } catch (error) {
    if (error instanceof SocketError && ['EADDRINUSE', 'EACCES'].includes(error.code)) return;
    throw error;
  }
}

/** Tries each port of the range once, and throws with the `code` EADDRINUSE if none is free. */
export function bindWithin<Bound>(
  { first, last }: PortRange,
  address: string,
  bind: (port: number) => Bound | undefined,
): Bound {
  const size = last - first + 1;
  for (let tried = 0; tried < size; tried++) {
    const bound = unlessTaken(() => bind(first + (cursor++ % size)));
    if (bound) return bound;
  }
  const message = `no UDP port from ${first} to ${last} is free on ${address}`;
  throw Object.assign(new Error(message), { code: 'EADDRINUSE' });
}
