import type { Log } from '../../common/log.js';
import type { Notifications, SessionStatus, StatusState } from '../../model/generated/types.js';
import type { DirectionCorrection, StreamProfile, Summary } from '../../stats/index.js';
import { decimal64 } from '../../yang/index.js';
import type { SessionHistory } from './session-history.js';
import { summaryState } from './summary-state.js';
import type { Crossing } from './thresholds.js';

export type Notify = <Name extends keyof Notifications>(
  name: Name,
  body: Notifications[Name],
) => void;

/** Which session is meant. `member` tells apart the peers or links that share a session's name. */
export interface SessionReference {
  readonly name: string;
  readonly member?: string;
}

/** Tells subscribers, the history and the log what has happened to a session. */
export class ResultPublisher {
  constructor(
    private readonly notify: Notify,
    private readonly history: SessionHistory | undefined,
    private readonly log: Log,
    private readonly hasSubscribers = (): boolean => true,
  ) {}

  intervalClosed(session: SessionReference, summary: Summary, stream: StreamProfile): void {
    this.history?.addInterval(session, summary, stream);
    if (!this.hasSubscribers()) return;
    const { name, member } = session;
    this.notify('interval-result', { name, member, ...summaryState(summary, stream) });
  }

  /** The direction of losses in intervals that have closed has been proven. */
  directionProven({ name, member }: SessionReference, correction: DirectionCorrection): void {
    this.history?.correct({ name, member }, correction);
    this.log.debug({ session: name, member, ...correction.lost }, 'direction of loss proven');
  }

  statusChanged(session: SessionReference, state: StatusState, previous: SessionStatus): void {
    const { name, member } = session;
    const { status, 'last-error': reason } = state;
    this.history?.addStatus(session, status, reason);
    const fields = { session: name, member, status, previous, reason };
    if (status === 'no-replies' || status === 'unreachable' || status === 'failed') {
      this.log.warn(fields, 'session is down');
    } else {
      this.log.info(fields, 'session status changed');
    }
    this.notify('status-change', { name, member, ...state, 'previous-status': previous });
  }

  thresholdCrossed({ name, member }: SessionReference, crossing: Crossing): void {
    const { metric, crossed, value, level } = crossing;
    const fields = { session: name, member, metric, value, limit: level };
    if (crossed) this.log.warn(fields, 'threshold crossed');
    else this.log.info(fields, 'threshold cleared');
    const details = {
      metric,
      crossed,
      value: value === undefined ? undefined : decimal64(value, 9),
      level: level === undefined ? undefined : decimal64(level, 9),
    };
    this.history?.addEvent({ name, member }, { kind: 'threshold-crossing', ...details });
    this.notify('threshold-crossing', { name, member, ...details });
  }
}
