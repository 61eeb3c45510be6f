import type { ProbeSink } from '../stats/index.js';
import { event, type EventKind, type EventReader } from './probe-events.js';

/** A probe that has had no reply for so long may be the first of an outage. */
const longestUsualWait = 300e6;

type Verdict = ProbeSink['verdict'];

/**
 * Watches, by the kinds of their events alone, whether streams go on as their sinks last judged
 * them. While one does, its events cannot change its status, and can wait.
 */
export class Routines {
  /** Both by stream. */
  private readonly verdicts: Verdict[] = [];
  private readonly lapseTimes: number[] = [];

  /** The watermark from which a stream's events are news. */
  lapsesAt(stream: number): number {
    return this.lapseTimes[stream] ?? 0;
  }

  /** The sink has seen every event so far. */
  judged(stream: number, verdict: Verdict): void {
    const stillAnswers = verdict === 'answering' && verdict === this.verdicts[stream];
    this.verdicts[stream] = verdict;
    if (!stillAnswers) this.lapseTimes[stream] = verdict ? Infinity : 0;
  }

  note(stream: number, kind: EventKind, fields: EventReader): void {
    const { lapseTimes } = this;
    const isAnswering = this.verdicts[stream] === 'answering';
    if (kind === event.replied) {
      lapseTimes[stream] = isAnswering ? Infinity : 0;
    } else if (isAnswering && (kind === event.sent || kind === event.unsent)) {
      lapseTimes[stream] = Math.min(this.lapsesAt(stream), fields.double() + longestUsualWait);
    } else if (kind === event.exhausted) {
      this.judged(stream, undefined);
    }
  }
}
