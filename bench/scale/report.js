import { cpSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { importTypeScript } from '../../scripts/files.js';
import { startAgent, twampAgent } from '../frame/agent.js';
import { cores } from '../frame/machine.js';
import { run, scratchFile, scratchFolder } from '../frame/processes.js';
import { atRate, kinds, prepareLoad, sessionName } from './loads.js';
import { scrape, totalsOf, troubleIn, untilAll, watchHealth } from './observe.js';

const [count, dayMs] = [100, 86_400_000];

/** Last month in Kathmandu, whose days begin at a quarter hour and so need the finest roll-ups. */
const monthStartMs = (monthsAgo) =>
  Date.UTC(new Date().getUTCFullYear(), new Date().getUTCMonth() - monthsAgo) - 5.75 * 3_600_000;
const [sinceMs, untilMs] = [monthStartMs(1), monthStartMs(0)];

let filled;

async function storedMonth() {
  if (!filled) {
    const { storeMonth } = await importTypeScript('bench/scale/stored-month.ts', 'stored-month.js');
    const names = Array.from({ length: count }, (_, index) => sessionName(index));
    storeMonth(
      (filled = scratchFolder()),
      names,
      sinceMs - dayMs,
      Math.min(untilMs + dayMs, Date.now()),
    );
  }
  const copy = scratchFolder();
  cpSync(filled, copy, { recursive: true });
  return copy;
}

/** From request to the end of the answer. */
async function timeReport(agent) {
  const [since, until] = [sinceMs, untilMs].map((ms) => new Date(ms).toISOString());
  const began = performance.now();
  const text = await agent.request('POST', '/restconf/operations/twamp-agent:get-report', {
    'twamp-agent:input': { since, until },
  });
  const seconds = (performance.now() - began) / 1000;
  const { session } = JSON.parse(text)['twamp-agent:output'];
  const isWhole = (each) => each['unmeasured-seconds'] === '0' && !each['omitted-seconds'];
  if (session.filter(isWhole).length !== count) throw new Error('the report is not whole');
  return seconds;
}

/** The whole command, which also asks for the steps of its charts. */
async function timePage({ url }) {
  const month = new Date(sinceMs + dayMs).toISOString().slice(0, 7);
  const flags = ['--month', month, '--time-zone', 'Asia/Kathmandu', '-o', scratchFile('sla.html')];
  const began = performance.now();
  await run([...twampAgent, 'report', url, ...flags]);
  return (performance.now() - began) / 1000;
}

/** The same sessions run meanwhile, on the one core that also makes the report. */
async function turn() {
  const stateDir = await storedMonth();
  const { config } = await prepareLoad(kinds.Light, count, atRate(10));
  const agent = await startAgent({ core: cores.near, config, args: ['--state-dir', stateDir] });
  await untilAll('running', agent, kinds.Light, count);
  const stopWatching = watchHealth(agent);
  const totals = await timeReport(agent);
  const page = await timePage(agent);
  const healthMs = await stopWatching();
  // A probe counts as lost only after its timeout.
  await sleep(3500);
  const { lost, skipped } = troubleIn(totalsOf(await scrape(agent)));
  return { totals, page, healthMs, disturbed: lost + skipped };
}

const subject = 'agent';

export const report = {
  name: 'report',
  about: 'get-report for a month of 100 sessions, while they run',
  rounds: 3,
  timeoutSeconds: 180,
  contenders: { [subject]: { turn } },
  rows: [
    { title: 'Report on a month of 100 sessions', figure: 'totals', unit: 's', atMost: 5 },
    { title: 'The same as a page, by `report`', figure: 'page', unit: 's', atMost: 5 },
    { title: 'Probes lost or skipped meanwhile', figure: 'disturbed', atMost: 0, worst: true },
    { title: 'Longest wait for /healthz meanwhile', figure: 'healthMs', unit: 'ms', worst: true },
  ].map((row) => ({ ...row, subject })),
};
