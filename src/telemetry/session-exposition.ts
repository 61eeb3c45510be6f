// prom-client builds a scrape as one string, which for 10,000 sessions is 50 MB and a long stall.
import type { Labels, Measurement } from '../session/results/index.js';
import { sessionFamilies, type Emit } from './session-families.js';

/**
 * A few milliseconds of work for each turn of the event loop. Less would slow a busy agent's
 * scrape.
 */
const octetsPerTurn = 400_000;
const sessionsPerTurn = 200;
/** A string joined from many pieces is slow to garbage-collect, so it is encoded at this length. */
const longestText = 8000;

/** The sessions' series in Prometheus's text format. Each chunk is overwritten by the next. */
export function* sessionExposition(all: Iterable<Measurement>): Generator<Buffer> {
  const sessions = yield* refreshAll(all);
  if (sessions.length === 0) return;
  const chunk = new Chunk();
  let labels = '';
  for (const family of sessionFamilies) {
    const { name, help, type } = family;
    const emit: Emit = (value, moreLabels = '', suffix = '') => {
      if (value !== undefined) chunk.add(`${name}${suffix}{${labels}${moreLabels}} ${value}\n`);
    };
    chunk.add(`# HELP ${name} ${help}\n# TYPE ${name} ${type}\n`);
    for (const session of sessions) {
      labels = session.labels;
      family.samples(session.measurement, emit);
      if (chunk.size >= octetsPerTurn) yield chunk.take();
    }
  }
  yield chunk.take();
}

interface LabelledSession {
  readonly measurement: Measurement;
  readonly labels: string;
}

/** Brings each measurement up to date. It yields empty chunks, only to let the event loop turn. */
function* refreshAll(all: Iterable<Measurement>): Generator<Buffer, LabelledSession[]> {
  const sessions: LabelledSession[] = [];
  for (const measurement of [...all]) {
    measurement.refresh();
    const count = sessions.push({ measurement, labels: textOf(measurement.labels) });
    if (count % sessionsPerTurn === 0) yield Buffer.alloc(0);
  }
  return sessions;
}

/** Collects text as UTF-8 in one buffer, which it uses again after each `take`. */
class Chunk {
  /** The octets so far, without the text that is not yet encoded. */
  size = 0;
  private octets = Buffer.allocUnsafe(4 * longestText);
  private text = '';

  add(text: string): void {
    this.text += text;
    if (this.text.length >= longestText) this.encode();
  }

  take(): Buffer {
    this.encode();
    const taken = this.octets.subarray(0, this.size);
    this.size = 0;
    return taken;
  }

  private encode(): void {
    const most = this.size + 3 * this.text.length;
    if (most > this.octets.length) this.octets = Buffer.concat([this.octets], 2 * most);
    this.size += this.octets.write(this.text, this.size);
    this.text = '';
  }
}

const textOf = (labels: Labels): string =>
  Object.entries(labels)
    .map(([name, value]) => `${name}="${escape(value)}"`)
    .join(',');

const escape = (value: string): string => value.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n');
