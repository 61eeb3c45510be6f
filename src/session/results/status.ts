// What a session's status means, and how it is explained.
import type { SessionStatus } from '../../model/generated/types.js';
import { explainTimestampFault, type MeasuredPath, type Summary } from '../../stats/index.js';

/** What differs between kinds in how results are explained and exported. */
export interface MeasurementTraits {
  /** Packets are not returned, so the session has no round-trip series. */
  readonly isOneWay?: boolean;
  /** A reply may carry an error code, so the session has a series that counts those. */
  readonly hasErrorResponses?: boolean;
  /** The `last-error` for silence of unknown cause, where the kind can say more than the usual. */
  readonly noRepliesReason?: string;
}

/** The value of twamp_session_up. The series is absent for the other statuses. */
export const upByStatus: Partial<Record<SessionStatus, 0 | 1>> = {
  running: 1,
  'no-replies': 0,
  unreachable: 0,
  failed: 0,
};

const usualNoRepliesReason =
  'probes go out and no replies come: the peer is down, or something on the path drops them';

/** The `last-error` of a session that is in `no-replies` because nothing crosses `path`. */
export function explainSilence(
  path: MeasuredPath,
  cause: string | undefined,
  { noRepliesReason = usualNoRepliesReason }: MeasurementTraits,
): string {
  if (path !== 'roundTrip') {
    const direction = path === 'forward' ? 'to' : 'from';
    return `no packets ${direction} the server arrive: ${cause ?? 'something on the path drops them'}`;
  }
  return cause === undefined ? noRepliesReason : `no replies come: ${cause}`;
}

/** The `last-error` of a session whose packets flow, if their timestamps cost it delays. */
export function explainMissingDelays(
  status: SessionStatus,
  latest: Summary | undefined,
  total: Summary | undefined,
): string | undefined {
  if (status !== 'running' && status !== 'finished') return undefined;
  const fault = (status === 'running' ? (latest ?? total) : total)?.timestampFault;
  return fault && explainTimestampFault(fault);
}

interface StatusAndReason {
  readonly status: SessionStatus;
  readonly lastError: string | undefined;
}

/** A group carries traffic for as long as one of its links does. */
const bestFirst: readonly SessionStatus[] = ['running', 'pending', 'no-replies', 'unreachable'];

/** The status of a session with micro sessions, from the statuses of its member links. */
export function jointStatus(members: readonly StatusAndReason[]): StatusAndReason {
  const [best] = bestFirst.flatMap((status) => members.filter((each) => each.status === status));
  if (!best) return { status: 'pending', lastError: undefined };
  const { status, lastError } = best;
  if (status === 'running' || status === 'pending') return { status, lastError: undefined };
  return { status, lastError: `no member link works: ${lastError}` };
}
