import { setTimeout as sleep } from 'node:timers/promises';
import { start } from '../frame/processes.js';
import { median } from '../frame/statistics.js';
import { startResponder } from './peers.js';
import { nanosecondsOf, startPing } from './senders.js';

/** Has tcpdump note when each packet to and from a port passes, in nanoseconds. */
async function capture(port) {
  const options = '-i lo -l -n -q -tt --time-stamp-precision=nano'.split(' ');
  const tcpdump = start(['tcpdump', ...options, `udp port ${port}`]);
  await tcpdump.prints(/listening on/);
  return async (count) => {
    const lines = () => [...tcpdump.output.stdout.matchAll(/^(\d+)\.(\d{9}) IP /gm)];
    while (lines().length < count) await sleep(100);
    return lines().map(([, seconds, nanoseconds]) => BigInt(seconds + nanoseconds));
  };
}

/**
 * A capture of loopback has one time for a packet, at which it both leaves and arrives. These are
 * a probe's four timestamps less the time of their packet, in microseconds.
 */
function offsets({ time, forward, dwell, reverse }, requestPassed, replyPassed) {
  const sentAfter = (passed) => Number(nanosecondsOf(time) - passed) / 1000;
  const t1 = sentAfter(requestPassed);
  const t3 = sentAfter(replyPassed) + (forward + dwell) * 1e6;
  return { t1, t2: t1 + forward * 1e6, t3, t4: t3 + reverse * 1e6 };
}

async function turn({ short }) {
  const count = short ? 15 : 40;
  const port = (await startResponder()).ports['twamp-light'];
  const captured = await capture(port);
  const packets = await startPing('twamp-light', port, { count, spacing: 0.1 }).packets();
  const times = await captured(2 * packets.length);
  const probes = packets.map((packet, at) => offsets(packet, times[2 * at], times[2 * at + 1]));
  return {
    forward: median(probes.map(({ t1, t2 }) => Math.abs(t1) + Math.abs(t2))),
    reverse: median(probes.map(({ t3, t4 }) => Math.abs(t3) + Math.abs(t4))),
    postdated: probes.filter(({ t3 }) => t3 > 0).length,
  };
}

const errorRow = (figure) => ({
  title: `Median error of ${figure} delay against a capture, 0.1 s spacing`,
  figure,
  unit: 'µs',
  atMost: 20,
});

export const oneWay = {
  name: 'one-way',
  about: 'one-way delays against a capture, without follow-up (needs root)',
  rounds: 3,
  contenders: { Light: { needs: ['tcpdump', 'root'], turn } },
  rows: [
    errorRow('forward'),
    errorRow('reverse'),
    {
      title: 'Replies whose T3 is after their capture',
      figure: 'postdated',
      atMost: 0,
      worst: true,
    },
  ].map((row) => ({ ...row, subject: 'Light' })),
};
