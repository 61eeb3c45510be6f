import { setTimeout as sleep } from 'node:timers/promises';
import { cores } from '../frame/machine.js';
import { freeUdpPort } from '../frame/ports.js';
import { cpuShareOf, startBareStreams } from './floor.js';
import { atRate, kinds, prepareLoad, sessionName, startSender } from './loads.js';
import {
  meterCpu,
  peakMegabytes,
  readAll,
  scrape,
  totalsOf,
  troubleIn,
  untilAll,
  watchHealth,
} from './observe.js';

const packetsPerSecond = 5;
const intervalSeconds = 10;
const longestStartSeconds = 90;

async function secondsOf(work) {
  const began = performance.now();
  await work();
  return (performance.now() - began) / 1000;
}

/** The sessions run undisturbed for some intervals, and on while they are scraped and read. */
async function hold(kind, count, intervals) {
  const { far, config } = await prepareLoad(kind, count, atRate(packetsPerSecond));
  const began = performance.now();
  const agent = await startSender(config);
  const hasStarted = await untilAll('running', agent, kind, count, longestStartSeconds);
  const start = (performance.now() - began) / 1000;
  const [cpu, farCpu] = [meterCpu(agent.pid), meterCpu(far.pid)];
  await sleep((intervals * intervalSeconds + 2) * 1000);
  const steady = { cpu: cpu(), farCpu: farCpu(), steadyMemory: peakMegabytes(agent.pid) };

  const stopWatching = watchHealth(agent);
  const scraping = await secondsOf(() => scrape(agent));
  const reading = await secondsOf(() => Promise.all([readAll(agent), readAll(far)]));
  const scraped = await scrape(agent);
  const health = await stopWatching();
  const sources = await timestampSources(agent, sessionName(0));
  const memory = { memory: peakMegabytes(agent.pid), farMemory: peakMegabytes(far.pid) };

  const total = totalsOf(scraped);
  const { lost, skipped } = troubleIn(total);
  const due = count * packetsPerSecond * intervals * intervalSeconds;
  if (hasStarted && total('twamp_packets_received_total') + lost + skipped < due) {
    throw new Error('too few packets were counted');
  }
  if (sources.length < intervals) throw new Error(`the history has ${sources.length} intervals`);
  return {
    down: count - total('twamp_session_up'),
    lost,
    skipped: (100 * skipped) / (skipped + total('twamp_packets_sent_total')),
    stamped: (100 * sources.filter((source) => source === 'kernel').length) / sources.length,
    ...{ start, scraping, reading, health, ...memory, ...steady },
  };
}

/** Of each interval in a session's history. */
async function timestampSources(agent, name) {
  const input = { 'twamp-agent:input': { name } };
  const answer = await agent.request('POST', '/restconf/operations/twamp-agent:get-history', input);
  const { interval = [] } = JSON.parse(answer)['twamp-agent:output'];
  return interval.map((each) => each['timestamp-source']);
}

async function bareSender({ short }) {
  const { config } = await prepareLoad(kinds.Light, 1, {});
  const peerPort = config['twamp-agent:agent'].light.session[0]['reflector-udp-port'];
  const load = { count: short ? 1000 : 10_000, rate: packetsPerSecond, tick: 0.002 };
  const ends = { port: await freeUdpPort(), peerPort, core: cores.near };
  return cpuShareOf(await startBareStreams({ ...load, ...ends }), short ? 2 : 10);
}

function rowsOf(subject) {
  const row = (what, figure, rest) => ({
    title: `10,000 ${subject} sessions: ${what}`,
    figure,
    subject,
    ...rest,
  });
  const memory = { unit: 'MB', atMost: 350, worst: true };
  return [
    row('not up at the end', 'down', { atMost: 0, worst: true }),
    row('packets lost', 'lost', { atMost: 0, worst: true }),
    row('packets skipped', 'skipped', { unit: '%', atMost: 0, worst: true }),
    row("the sender's peak memory", 'steadyMemory', memory),
    row('the same, after scrapes and a read', 'memory', memory),
    row("the reflector's peak memory", 'farMemory', memory),
    row("the sender's share of a core", 'cpu', { unit: '%', baseline: 'bare C' }),
    row("the reflector's share of a core", 'farCpu', { unit: '%' }),
    row("intervals with the kernel's T1", 'stamped', { unit: '%' }),
    row('from start until all run', 'start', { unit: 's' }),
    row('a scrape meanwhile', 'scraping', { unit: 's' }),
    row('a read of the whole tree meanwhile', 'reading', { unit: 's' }),
    row('the slowest /healthz during those', 'health', { unit: 'ms', atMost: 250, worst: true }),
  ];
}

const holders = Object.entries(kinds).map(([name, kind]) => [
  name,
  { turn: ({ short }) => (short ? hold(kind, 1000, 1) : hold(kind, 10_000, 3)) },
]);

export const sessions = {
  name: 'sessions',
  about: '10,000 sessions at 5 packets a second, one core a side',
  rounds: 3,
  timeoutSeconds: 360,
  contenders: { ...Object.fromEntries(holders), 'bare C': { needs: ['cc'], turn: bareSender } },
  rows: Object.keys(kinds).flatMap(rowsOf),
};
