import { setTimeout as sleep } from 'node:timers/promises';
import { cpuSeconds } from '../frame/processes.js';
import { mean } from '../frame/statistics.js';
import { startResponder } from './peers.js';
import { nanosecondsOf, startIrtt, startPing } from './senders.js';

const spacing = 0.001;
const streamOf = ({ short }) => ({ count: short ? 2000 : 3000, spacing });

/** The percentage of a core that a sender takes, well after it has started and before it ends. */
async function coreShare(pid, { count }) {
  await sleep(1000);
  const seconds = count * spacing - 1.2;
  const before = cpuSeconds(pid);
  await sleep(seconds * 1000);
  return (100 * (cpuSeconds(pid) - before)) / seconds;
}

/** Needs only the times of sending, in nanoseconds, and not the sender's word on what was due. */
const meanGapError = (times) =>
  mean(times.slice(1).map((time, at) => Math.abs(Number(time - times[at]) - spacing * 1e9))) / 1000;

async function ping(options) {
  const stream = streamOf(options);
  const { pid, packets } = startPing('stamp', (await startResponder()).ports.stamp, stream);
  const [cpu, sent] = await Promise.all([coreShare(pid, stream), packets()]);
  return {
    error: mean(sent.map((each) => Math.abs(each['sent-at'] - each.sequence * spacing))) * 1e6,
    gapError: meanGapError(sent.map(({ time }) => nanosecondsOf(time))),
    cpu,
  };
}

async function irtt(options) {
  const stream = streamOf(options);
  const { pid, report } = await startIrtt(stream);
  const [cpu, { stats, round_trips: sent }] = await Promise.all([coreShare(pid, stream), report()]);
  return {
    error: stats.timer_error.mean / 1000,
    gapError: meanGapError(sent.map(({ timestamps }) => timestamps.client.send.monotonic)),
    cpu,
  };
}

const sides = { subject: 'ping', baseline: 'irtt' };

export const schedule = {
  name: 'schedule',
  about: 'how well packets 1 ms apart keep to their schedule',
  contenders: { ping: { turn: ping }, irtt: { needs: ['irtt'], turn: irtt } },
  rows: [
    { title: 'Mean error in sending on schedule', figure: 'error', unit: 'µs', atMost: 1 / 4 },
    { title: 'Mean error of the gap between packets', figure: 'gapError', unit: 'µs' },
    { title: "The sender's share of a core meanwhile", figure: 'cpu', unit: '%' },
  ].map((row) => ({ ...row, ...sides })),
};
