import { renameSync } from 'node:fs';
import { cpuSeconds, scratchFile } from '../frame/processes.js';
import { atRate, prepareLoad, startSender } from './loads.js';
import { readAll, scrape, totalsOf, untilAll, watchHealth } from './observe.js';
import { bySize } from './sizes.js';

/** Enough for every figure of the results. Running on would add the cost of packets to each. */
const stream = { 'number-of-packets': 2, ...atRate(5) };
const repeats = 2;

/** The agent's processor time in milliseconds, to which no waiting adds. */
async function costOf({ pid }, work) {
  const before = cpuSeconds(pid);
  await work();
  return 1000 * (cpuSeconds(pid) - before);
}

function load(agent, kind, count, give) {
  return costOf(agent, async () => {
    await give();
    await untilAll('finished', agent, kind, count);
  });
}

async function meanCostOf(agent, work) {
  let sum = 0;
  for (let round = 0; round < repeats; round++) sum += await costOf(agent, () => work(agent));
  return sum / repeats;
}

async function byRestconf(kind, count, config) {
  const agent = await startSender();
  const stopWatching = watchHealth(agent);
  const figures = {
    restconf: await load(agent, kind, count, () => agent.configure(config)),
    read: await meanCostOf(agent, readAll),
    scrape: await meanCostOf(agent, scrape),
    health: await stopWatching(),
  };
  const answered = totalsOf(await scrape(agent))('twamp_packets_received_total');
  if (answered < count) throw new Error(`only ${answered} packets were answered`);
  await agent.stop();
  return figures;
}

/** The file changes under a running agent, so that start-up is no part of the cost. */
async function byFile(kind, count, config) {
  const file = scratchFile('config.json', '{}');
  const next = scratchFile('config.json', JSON.stringify(config, undefined, 2));
  const agent = await startSender(undefined, ['--config', file]);
  const stopWatching = watchHealth(agent);
  const cost = await load(agent, kind, count, () => renameSync(next, file));
  return { file: cost, health: await stopWatching() };
}

async function handleWhole(kind, count) {
  const { config } = await prepareLoad(kind, count, stream);
  const first = await byRestconf(kind, count, config);
  const second = await byFile(kind, count, config);
  return { ...first, ...second, health: Math.max(first.health, second.health) };
}

const { contenders, rows } = bySize(1000, handleWhole);

const costs = {
  restconf: 'Loading by RESTCONF',
  file: 'Loading by --config',
  read: 'Reading',
  scrape: 'Scraping',
};

export const whole = {
  name: 'whole',
  about: 'loading, reading and scraping 10,000 sessions, and 1,000',
  rounds: 1,
  timeoutSeconds: 240,
  contenders,
  rows: rows((kind, sizes) => [
    ...Object.entries(costs).map(([figure, what]) => ({
      title: `${what}, 10,000 ${kind} sessions`,
      figure,
      unit: 'ms',
      atMost: 12,
      ...sizes,
    })),
    {
      title: 'The slowest /healthz meanwhile',
      figure: 'health',
      unit: 'ms',
      subject: sizes.subject,
      atMost: 250,
      worst: true,
    },
  ]),
};
