import type { SessionStatus } from '../generated/types.js';

interface Status {
  readonly status: SessionStatus;
  readonly lastError: string | undefined;
}

/** A group carries traffic for as long as one of its links does. */
const bestFirst: readonly SessionStatus[] = ['running', 'pending', 'no-replies', 'unreachable'];

/** The status of a session, from those of its member links. */
export function jointStatus(members: readonly Status[]): Status {
  const [best] = bestFirst.flatMap((status) => members.filter((each) => each.status === status));
  if (!best) return { status: 'pending', lastError: undefined };
  const { status, lastError } = best;
  if (status === 'running' || status === 'pending') return { status, lastError: undefined };
  return { status, lastError: `no member link works: ${lastError}` };
}
