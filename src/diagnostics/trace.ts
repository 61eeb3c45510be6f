// The JSON Lines that `ping --trace` writes and `replay` reads: one object for each probe.
import { type ProbeRecord, nsPerSecond } from '../stats/index.js';
import type { TracedProbe } from './replay/episodes.js';
import type { ElapsedSeconds } from './replay/tcp-receiver.js';

const seconds = (nanoseconds: number | undefined): ElapsedSeconds | undefined =>
  nanoseconds === undefined ? undefined : Math.round(nanoseconds) / nsPerSecond;

function timeOf({ sentSeconds, sentNanos = 0 }: ProbeRecord): string | undefined {
  if (sentSeconds === undefined) return undefined;
  const whole = new Date(sentSeconds * 1000).toISOString().slice(0, -'.000Z'.length);
  return `${whole}.${String(sentNanos).padStart(9, '0')}Z`;
}

/** One packet's line of a trace, without the line break. */
export function traceLine(record: ProbeRecord): string {
  return JSON.stringify({
    sequence: record.sequence,
    direction: record.direction,
    outcome: record.outcome,
    time: timeOf(record),
    'sent-at': seconds(record.sentAt),
    'lost-direction': record.lostDirection,
    'round-trip': seconds(record.roundTrip),
    forward: seconds(record.forward),
    reverse: seconds(record.reverse),
    dwell: seconds(record.dwell),
    'forward-queue': seconds(record.forwardQueue),
    'reverse-queue': seconds(record.reverseQueue),
    synchronized: record.synchronized,
    'forward-hops': record.forwardHops,
    'reverse-hops': record.reverseHops,
    reordered: record.reordered,
    'congestion-marked': record.congestionMarked,
  });
}

export class TraceError extends Error {
  constructor(
    message: string,
    readonly line?: number,
  ) {
    super(message);
  }
}

const outcomes = ['received', 'lost', 'host-dropped', 'abandoned'];

function parseObject(text: string, line: number): Record<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new TraceError('not JSON; a trace holds one object on each line', line);
  }
  if (typeof value === 'object' && value !== null) return { ...value };
  throw new TraceError('not a JSON object', line);
}

/** Returns undefined for a probe that this host dropped or abandoned, or that has no round trip. */
function parseProbe(text: string, line: number): TracedProbe | undefined {
  const record = parseObject(text, line);
  const time = (name: string): ElapsedSeconds => {
    const value = record[name];
    if (typeof value === 'number' && value >= 0 && value < Infinity) return value;
    throw new TraceError(`"${name}" must be a number of seconds, zero or more`, line);
  };
  if (typeof record.outcome !== 'string' || !outcomes.includes(record.outcome)) {
    throw new TraceError(`"outcome" must be one of ${outcomes.join(', ')}`, line);
  }
  const sentAt = time('sent-at');
  if (record.outcome === 'lost') return { sentAt, lostDirection: String(record['lost-direction']) };
  if (record.outcome !== 'received' || !('round-trip' in record)) return undefined;
  // TCP would wait in the hosts' egress queues too, which the round trip leaves out.
  const roundTrip = ['round-trip', 'forward-queue', 'reverse-queue']
    .filter((name) => name in record)
    .reduce((sum, name) => sum + time(name), 0);
  return { sentAt, roundTrip, reordered: record.reordered === true };
}

export function parseTrace(text: string): TracedProbe[] {
  const probes: TracedProbe[] = [];
  for (const [index, content] of text.split(/\r\n?|\n/).entries()) {
    const probe = content.trim() === '' ? undefined : parseProbe(content.trim(), index + 1);
    if (!probe) continue;
    if (probe.sentAt < (probes.at(-1)?.sentAt ?? 0)) {
      throw new TraceError('"sent-at" goes backwards; a trace holds one run, in order', index + 1);
    }
    probes.push(probe);
  }
  if (!probes.some((probe) => probe.roundTrip !== undefined)) {
    throw new TraceError('no probe has a round trip, so the trace says nothing of the path');
  }
  return probes;
}
