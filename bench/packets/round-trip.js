import { setTimeout as sleep } from 'node:timers/promises';
import { startAgent } from '../frame/agent.js';
import { cores } from '../frame/machine.js';
import { loopback } from '../frame/ports.js';
import { median, percentile } from '../frame/statistics.js';
import { startResponder } from './peers.js';
import { startIrtt } from './senders.js';

const streamOf = ({ short }) => ({ count: short ? 1000 : 3000, spacing: 0.001 });

const withSession = (session) => ({ 'twamp-agent:agent': { light: { session: [session] } } });

/** Measures between two agents while `meddle` is called for each of them, again and again. */
async function stampSession({ count, spacing }, meddle) {
  const [near, far] = await Promise.all([startAgent({ core: cores.near }), startResponder()]);
  const session = {
    name: 'measured',
    protocol: 'stamp',
    reflector: loopback,
    'reflector-udp-port': far.ports.stamp,
    'stateful-reflector': true,
    'number-of-packets': count,
    'periodic-interval': String(spacing),
  };
  await near.configure(withSession(session));
  const end = performance.now() + count * spacing * 1000 + 100;
  await Promise.all(
    [near, far].map(async (agent) => {
      for (let turn = 0; performance.now() < end; turn++) await meddle(agent, turn, session);
    }),
  );

  const total = await finalTotal(near, 'twamp-agent:agent/light/session=measured/results');
  if (total['rcv-packets'] !== total['sent-packets']) {
    throw new Error(`${total['rcv-packets']} of ${total['sent-packets']} were answered`);
  }
  const { p50, p99 } = total['round-trip'].delay;
  return { median: p50 * 1e6, p99: p99 * 1e6 };
}

async function finalTotal(agent, path) {
  for (; ; await sleep(100)) {
    const { status, total } = await agent.get(path);
    if (status === 'finished') return total;
  }
}

/** Each edit replaces a running session beside the measured one. */
async function scrapeAndEdit(agent, turn, session) {
  const interval = turn % 2 === 0 ? '0.1' : '0.2';
  await agent.request('GET', '/metrics');
  await agent.configure(withSession({ ...session, name: 'edited', 'periodic-interval': interval }));
}

async function irtt(options) {
  const report = await (await startIrtt(streamOf(options))).report();
  const delays = report.round_trips.flatMap(({ delay }) => delay.rtt / 1000 || []);
  return { median: median(delays), p99: percentile(delays, 99) };
}

const row = (what, figure, subject, baseline, atMost) => ({
  title: `Round trip, STAMP with follow-up, ${what}`,
  figure,
  unit: 'µs',
  subject,
  baseline,
  atMost,
});

export const roundTrip = {
  name: 'round-trip',
  about: 'the round trip that STAMP reports, idle and during scrapes and edits',
  contenders: {
    irtt: { needs: ['irtt'], turn: irtt },
    idle: { turn: (options) => stampSession(streamOf(options), () => sleep(100)) },
    busy: { turn: (options) => stampSession(streamOf(options), scrapeAndEdit) },
  },
  rows: [
    row('median', 'median', 'idle', 'irtt', 1 / 30),
    row('p99', 'p99', 'idle', 'irtt', 1 / 20),
    row('p99 during scrapes and edits', 'p99', 'busy', 'idle', 2),
  ],
};
