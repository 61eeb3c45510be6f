import { beforeAll, describe, expect, test } from 'vitest';
import { startAgent } from '../support/agent.js';
import { slowPair } from '../support/delay.js';
import { lacksNamespaces } from '../support/namespace.js';
import { lacks } from '../support/tools.js';
import { addSession, protocols, startResponder } from './two-way.js';

const delays = { forward: 0.007, reverse: 0.003 };

/** Has tcpdump note when each UDP packet from and to a host passes its link, in nanoseconds. */
async function capture(host) {
  const options = '-i eth0 -l -n -q -tt --time-stamp-precision=nano udp';
  const tcpdump = host.start(['tcpdump', ...options.split(' ')]);
  await tcpdump.prints(/listening on/);
  const timesFrom = (source) =>
    [...tcpdump.output.stdout.matchAll(/^(\d+)\.(\d{9}) IP (\S+)\.\d+ >/gm)]
      .filter((line) => line[3] === source.ipv4)
      .map(([, seconds, nanoseconds]) => BigInt(seconds + nanoseconds));
  return { timesFrom, stop: tcpdump.stop };
}

describe.skipIf(lacksNamespaces() || lacks('tcpdump', 'curl'))(
  'with 7 ms added out and 3 back',
  () => {
    let near, far, agent;

    beforeAll(async () => {
      ({ near, far } = await slowPair(delays));
      [agent] = await Promise.all([startAgent({ host: near }), startResponder(far)]);
    });

    test.for(protocols)(
      '%s’s median delay each way is a capture’s, within 20 µs',
      async (protocol, { annotate }) => {
        const [atNear, atFar] = await Promise.all([capture(near), capture(far)]);
        // Percentiles of up to 100 packets are exact.
        const { path } = await addSession(agent, {
          protocol,
          address: far.ipv4,
          count: 99,
          interval: '0.001',
          measurement: { 'assume-synchronized': true },
        });
        const { total } = await agent.reaches(path, 'finished');
        const count = Number(total['sent-packets']);

        const ways = { forward: [near, atNear, atFar], reverse: [far, atFar, atNear] };
        for (const [way, [source, leaving, arriving]] of Object.entries(ways)) {
          await expect
            .poll(() => [leaving, arriving].map((at) => at.timesFrom(source).length))
            .toEqual([count, count]);
          const left = leaving.timesFrom(source);
          const captured = arriving
            .timesFrom(source)
            .map((time, index) => Number(time - left[index]) / 1e9);
          const median = captured.sort((a, b) => a - b)[Math.ceil(count / 2) - 1];
          const error = Number(total[way].delay.p50) - median;
          await annotate(
            `${way}: ${(median * 1e3).toFixed(3)} ms, ours off by ${(error * 1e6).toFixed(1)} µs`,
          );
          expect.soft(median).toBeGreaterThan(delays[way]);
          expect.soft(Math.abs(error)).toBeLessThan(20e-6);
        }
        await Promise.all([atNear.stop(), atFar.stop()]);
      },
    );
  },
);
