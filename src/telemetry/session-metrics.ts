// prom-client builds a scrape as one string, which for 10,000 sessions is 50 MB and a long stall.
import { setImmediate } from 'node:timers/promises';
import type { Labels, Measurement } from '../agent/index.js';
import { sessionFamilies, type Emit } from './session-families.js';

/** A few milliseconds' work. With less, a busy agent's long turns would draw a scrape out. */
const chunkLength = 120 * 1024;
const refreshedPerTurn = 200;

/** The sessions' series in Prometheus's text format, with a turn of the event loop between chunks. */
export async function* sessionMetrics(all: Iterable<Measurement>): AsyncGenerator<string> {
  const measurements = [...all];
  if (measurements.length === 0) return;
  for (const [index, measurement] of measurements.entries()) {
    measurement.refresh();
    if (index % refreshedPerTurn === refreshedPerTurn - 1) await setImmediate();
  }
  let [chunk, labels] = ['', ''];
  for (const family of sessionFamilies) {
    const { name, help, type } = family;
    const emit: Emit = (value, moreLabels = '', suffix = '') => {
      if (value !== undefined) chunk += `${name}${suffix}{${labels}${moreLabels}} ${value}\n`;
    };
    chunk += `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n`;
    for (const measurement of measurements) {
      labels = textOf(measurement.labels);
      family.samples(measurement, emit);
      if (chunk.length < chunkLength) continue;
      yield chunk;
      chunk = '';
      await setImmediate();
    }
  }
  yield chunk;
}

const texts = new WeakMap<Labels, string>();

function textOf(labels: Labels): string {
  let text = texts.get(labels);
  if (text === undefined) {
    const pairs = Object.entries(labels).map(([name, value]) => `${name}="${escape(value)}"`);
    texts.set(labels, (text = pairs.join(',')));
  }
  return text;
}

const escape = (value: string): string => value.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n');
