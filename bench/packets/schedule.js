import { setTimeout as sleep } from 'node:timers/promises';
import { cores } from '../frame/machine.js';
import { cpuSeconds, run } from '../frame/processes.js';
import { mean } from '../frame/statistics.js';
import { bare } from './bare.js';
import { startResponder } from './peers.js';
import { nanosecondsOf, startIrtt, startPing } from './senders.js';

const spacing = 0.001;
const streamOf = ({ short }) => ({ count: short ? 2000 : 10_000, spacing });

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

/** A packet that would be 0.1 s late is skipped, and those after it take later slots. */
function meanLateness(sent) {
  let skipped = 0;
  const errors = sent.map((each) => {
    const late = () => each['sent-at'] - (each.sequence + skipped) * spacing;
    if (late() > 0.1) skipped += Math.floor(late() / spacing);
    return Math.abs(late());
  });
  return mean(errors) * 1e6;
}

async function ping(options) {
  const stream = streamOf(options);
  const { pid, packets } = startPing('stamp', (await startResponder()).ports.stamp, stream);
  const [cpu, sent] = await Promise.all([coreShare(pid, stream), packets()]);
  return {
    error: meanLateness(sent),
    unsent: stream.count - sent.length,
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
    unsent: stats.timer_misses,
    gapError: meanGapError(sent.map(({ timestamps }) => timestamps.client.send.monotonic)),
    cpu,
  };
}

async function sleeper(options) {
  const command = [bare('sleeper'), streamOf(options).count, spacing * 1e9];
  return { error: Number(await run(command, { core: cores.near })) / 1000 };
}

const error = { title: 'Mean error in sending on schedule', figure: 'error', unit: 'µs' };
const sides = { subject: 'ping', baseline: 'irtt' };

export const schedule = {
  name: 'schedule',
  about: 'how well packets 1 ms apart keep to their schedule',
  contenders: {
    irtt: { needs: ['irtt'], turn: irtt },
    ping: { turn: ping },
    'bare C': { needs: ['cc'], turn: sleeper },
  },
  rows: [
    { ...error, atMost: 1 / 4 },
    { ...error, baseline: 'bare C' },
    { title: 'Mean error of the gap between packets', figure: 'gapError', unit: 'µs' },
    { title: 'Packets that were due and not sent', figure: 'unsent' },
    { title: "The sender's share of a core meanwhile", figure: 'cpu', unit: '%' },
  ].map((row) => ({ ...sides, ...row })),
};
