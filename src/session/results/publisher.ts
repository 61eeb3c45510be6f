import type { Log } from '../../common/log.js';
import type { Notifications, SessionStatus, StatusState } from '../../model/generated/types.js';
import { packSummary } from '../../stats/index.js';
import type { DirectionCorrection, StreamProfile, Summary } from '../../stats/index.js';
import type { History } from '../../store/history.js';
import { decimal64 } from '../../yang/index.js';
import { registeredMetrics, summaryState } from './summary-state.js';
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

/** One buffer serves every interval, as its content is turned into text at once. */
const packBuffer: number[] = [];

/** Tells subscribers, the history and the log what has happened to a session. */
export class ResultPublisher {
  constructor(
    private readonly notify: Notify,
    private readonly history: History | undefined,
    private readonly log: Log,
    private readonly hasSubscribers = (): boolean => true,
  ) {}

  intervalClosed(
    { name, member }: SessionReference,
    summary: Summary,
    stream: StreamProfile,
  ): void {
    const { startMs, endMs } = summary;
    const figures = JSON.stringify(packSummary(summary, packBuffer));
    const registered = registeredMetrics(summary, stream);
    const state = registered && { 'registered-metric': registered };
    this.history?.append({ name, member, startMs, endMs, figures, state });
    if (!this.hasSubscribers()) return;
    this.notify('interval-result', { name, member, ...summaryState(summary, stream) });
  }

  /** The direction of losses in intervals that have closed has been proven. */
  directionProven({ name, member }: SessionReference, correction: DirectionCorrection): void {
    this.log.debug({ session: name, member, ...correction.lost }, 'direction of loss proven');
  }

  statusChanged(
    { name, member }: SessionReference,
    state: StatusState,
    previous: SessionStatus,
  ): void {
    const { status, 'last-error': reason } = state;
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
    this.notify('threshold-crossing', {
      name,
      member,
      metric,
      crossed,
      value: value === undefined ? undefined : decimal64(value, 9),
      level: level === undefined ? undefined : decimal64(level, 9),
    });
  }
}
