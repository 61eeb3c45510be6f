import { EventType, type EventReader } from '../events/probe-events.js';
import type { StreamConsumer } from '../events/stream-consumer.js';

/** A probe that has had no reply for this long may be the first of an outage. */
const maxUsualWaitNs = 300e6;

/**
 * Tells, from the types of their events alone, whether streams go on as their sinks last judged
 * them: answered, or silent. The events of such a steady stream cannot change its status.
 */
export class SteadyStreams {
  /** By stream ID. Undefined for a stream whose events must not be held. */
  private readonly isAnswering: (boolean | undefined)[] = [];
  private readonly untilNs: number[] = [];

  /** Events after this time may change the session's status, so they cannot be held back. */
  steadyUntilNs(id: number): number {
    return this.untilNs[id] ?? 0;
  }

  /** Nothing is known of the stream's status, so none of its events may be held. */
  reset(id: number): void {
    this.setStatus(id, undefined);
  }

  /** Takes the status from a sink that has just been advanced. */
  update(id: number, { sink, isExhausted }: StreamConsumer): void {
    this.setStatus(id, isExhausted || sink.reportsEachPacket ? undefined : sink.isAnswering);
  }

  /** Looks at an event that the sink has not yet seen. */
  observe(id: number, type: EventType, fields: EventReader): void {
    const isAnswering = this.isAnswering[id] === true;
    if (type === EventType.replied) {
      this.untilNs[id] = isAnswering ? Infinity : 0;
    } else if (isAnswering && (type === EventType.sent || type === EventType.unsent)) {
      this.untilNs[id] = Math.min(this.steadyUntilNs(id), fields.double() + maxUsualWaitNs);
    } else if (type === EventType.exhausted) {
      this.reset(id);
    }
  }

  private setStatus(id: number, isAnswering: boolean | undefined): void {
    // A stream that is still answered keeps the deadline of its oldest unanswered probe.
    const isStillAnswering = isAnswering === true && this.isAnswering[id] === true;
    this.isAnswering[id] = isAnswering;
    if (!isStillAnswering) this.untilNs[id] = isAnswering === undefined ? 0 : Infinity;
  }
}
