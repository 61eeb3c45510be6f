import type { Summary } from '../aggregate/summary.js';
import { nsPerMs } from '../common/stream-profile.js';
import { appendSpan, type Span } from '../common/span.js';
import { type Stretch, unionOf } from './stretches.js';

/** Each list holds, for each stretch, its distance from the one before, its length and any label. */
export interface PackedCoverage {
  readonly covered: readonly number[];
  readonly approximate: readonly number[];
  readonly spans: readonly number[];
  readonly labels: readonly Omit<Span, keyof Stretch>[];
}

const unplacedReason = 'the cause was not stored';

/** Which time a session's intervals cover, and their spans, to the millisecond. */
export class Coverage {
  covered: Stretch[] = [];
  /** The time of intervals that were stored without spans. */
  approximate: Stretch[] = [];
  spans: Span[] = [];

  addInterval(summary: Summary): void {
    const stretch = { startMs: summary.startMs, endMs: summary.endMs };
    this.add(stretch, summary.spans);
    if (summary.counts.availableTime === undefined) this.addWithoutSpans(stretch, summary);
  }

  add(interval: Stretch, spans: readonly Span[] = []): void {
    extend(this.covered, interval);
    for (const span of spans) this.addSpan(span);
  }

  addPacked({ covered, approximate, spans, labels }: PackedCoverage): this {
    unpack(covered, 2, (stretch) => this.covered.push(stretch));
    unpack(approximate, 2, (stretch) => this.approximate.push(stretch));
    unpack(spans, 3, ({ startMs, endMs }, index) => {
      const label = labels[index];
      if (!label) return;
      const { state, direction, reason } = label;
      this.spans.push({ startMs, endMs, state, direction, reason });
    });
    return this;
  }

  pack(): PackedCoverage {
    const labels: Omit<Span, keyof Stretch>[] = [];
    const indexes = new Map<string, number>();
    const labelOf = ({ state, direction, reason }: Span): number => {
      const key = `${state} ${direction} ${reason}`;
      if (!indexes.has(key)) indexes.set(key, labels.push({ state, direction, reason }) - 1);
      return indexes.get(key) ?? 0;
    };
    return {
      covered: pack(unionOf(this.covered)),
      approximate: pack(unionOf(this.approximate)),
      spans: pack(this.spans, labelOf),
      labels,
    };
  }

  private addSpan(span: Span): void {
    appendSpan(this.spans, {
      ...span,
      startMs: Math.trunc(span.startMs),
      endMs: Math.trunc(span.endMs),
    });
  }

  /**
   * Such an interval tells how long it was unavailable, but not when. That time is put at its start
   * if the interval before ended unavailable, and otherwise at its end.
   */
  private addWithoutSpans(stretch: Stretch, { counts }: Summary): void {
    extend(this.approximate, stretch);
    const lengthMs = Math.min(counts.unavailableTime / nsPerMs, stretch.endMs - stretch.startMs);
    if (lengthMs === 0) {
      // Short runs of probes could all be lost without any time being booked as unavailable.
      if (2 * counts.received <= counts.sent) {
        this.addSpan({ ...stretch, state: 'unmeasured', reason: unplacedReason });
      }
      if (counts.received === 0 && counts.sent > counts.hostDropped) this.addErrored(stretch);
      return;
    }
    const continues = this.spans
      .slice(-2)
      .some(
        ({ state, endMs }) => state === 'unavailable' && Math.abs(endMs - stretch.startMs) <= 1,
      );
    const startMs = continues ? stretch.startMs : stretch.endMs - lengthMs;
    const endMs = startMs + lengthMs;
    this.addSpan({ startMs, endMs, state: 'unavailable', reason: unplacedReason });
    this.addErrored({ startMs, endMs });
  }

  private addErrored({ startMs, endMs }: Stretch): void {
    const toSecond = (ms: number): number => Math.round(ms / 1000) * 1000;
    this.addSpan({ startMs: toSecond(startMs), endMs: toSecond(endMs), state: 'severely-errored' });
  }
}

/** Intervals that follow each other may lie a millisecond apart, as their times are rounded. */
function extend(stretches: Stretch[], { startMs, endMs }: Stretch): void {
  const last = stretches.at(-1);
  if (!last || Math.abs(startMs - last.endMs) > 1) stretches.push({ startMs, endMs });
  else stretches[stretches.length - 1] = { ...last, endMs: Math.max(endMs, last.endMs) };
}

function pack<Part extends Stretch>(
  parts: readonly Part[],
  labelOf?: (part: Part) => number,
): number[] {
  const numbers: number[] = [];
  let lastMs = 0;
  for (const part of parts) {
    numbers.push(part.startMs - lastMs, part.endMs - part.startMs);
    if (labelOf) numbers.push(labelOf(part));
    lastMs = part.endMs;
  }
  return numbers;
}

function unpack(
  numbers: readonly number[],
  width: number,
  take: (stretch: Stretch, label: number) => void,
): void {
  for (let index = 0, endMs = 0; index < numbers.length; index += width) {
    const startMs = endMs + (numbers[index] ?? 0);
    endMs = startMs + (numbers[index + 1] ?? 0);
    take({ startMs, endMs }, numbers[index + 2] ?? 0);
  }
}
