import { setTimeout as sleep } from 'node:timers/promises';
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
const longestStartSeconds = 40;

async function hold(kind, count, intervals) {
  const { far, config } = await prepareLoad(kind, count, atRate(packetsPerSecond));
  const agent = await startSender(config);
  const hasStarted = await untilAll('running', agent, kind, count, longestStartSeconds);
  const stopWatching = watchHealth(agent);
  const [cpu, farCpu] = [meterCpu(agent.pid), meterCpu(far.pid)];
  const seconds = intervals * intervalSeconds + 2;
  const over = AbortSignal.timeout(seconds * 1000);
  const held = sleep(seconds * 1000);

  await sleep(seconds * 500);
  const steady = { cpu: cpu(), farCpu: farCpu() };
  const requests = [scrape(agent, over), readAll(agent, over), readAll(far, over)];
  const unfinished = (await Promise.allSettled(requests)).filter(({ reason }) => reason).length;
  await held;
  const scraped = await scrape(agent);
  const kept = await intervalsKept(agent, sessionName(0));
  const health = await stopWatching();
  const memory = { memory: peakMegabytes(agent.pid), farMemory: peakMegabytes(far.pid) };

  const total = totalsOf(scraped);
  const { lost, skipped } = troubleIn(total);
  const down = count - total('twamp_session_up');
  const due = count * packetsPerSecond * intervals * intervalSeconds;
  if (hasStarted && total('twamp_packets_received_total') + lost + skipped < due) {
    throw new Error('too few packets were counted');
  }
  if (kept < intervals) throw new Error(`the history holds ${kept} intervals of a session`);
  const skippedShare = (100 * skipped) / (skipped + total('twamp_packets_sent_total'));
  return { down, unfinished, lost, skipped: skippedShare, health, ...memory, ...steady };
}

async function intervalsKept(agent, name) {
  const input = { 'twamp-agent:input': { name } };
  const answer = await agent.request('POST', '/restconf/operations/twamp-agent:get-history', input);
  return answer.match(/"start-time"/g)?.length ?? 0;
}

const loads = [4000, 10_000].flatMap((count) =>
  Object.entries(kinds).map(([name, kind]) => ({
    name: `${count.toLocaleString('en')} ${name}`,
    kind,
    count,
  })),
);

function rowsOf({ name: subject }) {
  const row = (what, figure, rest) => ({
    title: `${subject} sessions: ${what}`,
    figure,
    subject,
    ...rest,
  });
  const memory = { unit: 'MB', atMost: 350, worst: true };
  return [
    row('not yet up at the end', 'down', { atMost: 0, worst: true }),
    row('packets lost', 'lost', { atMost: 0, worst: true }),
    row('packets skipped', 'skipped', { unit: '%', atMost: 0, worst: true }),
    row("the sender's peak memory", 'memory', memory),
    row("the reflector's peak memory", 'farMemory', memory),
    row('scrapes and reads that failed or took over 16 s', 'unfinished', {
      atMost: 0,
      worst: true,
    }),
    row('the slowest /healthz', 'health', { unit: 'ms', atMost: 250, worst: true }),
    row("the sender's share of a core", 'cpu', { unit: '%' }),
    row("the reflector's share of a core", 'farCpu', { unit: '%' }),
  ];
}

export const sessions = {
  name: 'sessions',
  about: '4,000 and 10,000 sessions at 5 packets a second, one core a side',
  rounds: 1,
  patience: 360,
  contenders: Object.fromEntries(
    loads.map(({ name, kind, count }) => [
      name,
      { turn: ({ short }) => (short ? hold(kind, count / 10, 1) : hold(kind, count, 3)) },
    ]),
  ),
  rows: loads.flatMap(rowsOf),
};
