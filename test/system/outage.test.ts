import { setTimeout } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { startAgent } from '../support/agent.js';
import { slowPair } from '../support/delay.js';
import { lacksNamespaces } from '../support/namespace.js';
import { lacks } from '../support/tools.js';
import { addSession, protocols, startResponder } from './two-way.js';

describe.skipIf(lacksNamespaces() || lacks('nft', 'curl'))(
  'probes 10 ms apart on a 20 ms path',
  () => {
    let path, agent;

    beforeAll(async () => {
      path = await slowPair({ forward: 0.01, reverse: 0.01 });
      [agent] = await Promise.all([startAgent({ host: path.near }), startResponder(path.far)]);
    });

    async function warmSession(protocol, measurement = {}) {
      const address = path.far.ipv4;
      const session = await addSession(agent, { protocol, address, interval: '0.01', measurement });
      const total = async () => (await agent.results(session.path)).total;
      const count = async (leaf) => Number((await total())?.[leaf] ?? 0);
      await expect.poll(() => count('rcv-packets')).toBeGreaterThan(50);
      return { ...session, total, count };
    }

    test.for(protocols)(
      '%s: a cut shows long before the loss timeout, and so does its end',
      async (protocol, { annotate }) => {
        const session = await warmSession(protocol, { 'loss-timeout': '30' });
        path.cut();
        const { total } = await agent.reaches(session.path, 'no-replies');
        path.mend();
        await agent.reaches(session.path, 'running');
        await session.remove();

        // The cut came after the last probe that was answered.
        const slots = Number(total['rcv-packets']) + Number(total['skipped-packets']);
        const cutAt = Date.parse(total['start-time']) + (slots - 1) * 10;
        const { time } = agent
          .logs('session is down')
          .findLast((line) => line.session === session.name);
        await annotate(
          `no-replies came ${new Date(time) - cutAt} ms after the last answered probe`,
        );
        expect(total['round-trip']['lost-packets']).toBe('0');
      },
    );

    test('an agent that is stopped and continued skips, and books no loss', async () => {
      const session = await warmSession('stamp', { 'loss-timeout': '1' });
      agent.signal('SIGSTOP');
      await setTimeout(1500);
      agent.signal('SIGCONT');
      const received = await session.count('rcv-packets');
      await expect.poll(() => session.count('rcv-packets')).toBeGreaterThan(received + 120);

      const total = await session.total();
      await session.remove();
      expect(Number(total['skipped-packets'])).toBeGreaterThan(140);
      expect(total).toMatchObject({ 'late-packets': '0', 'round-trip': { 'lost-packets': '0' } });
      expect(Number(total['round-trip'].delay.max)).toBeLessThan(1);
      expect(total['unavailable-time']).toBe('0.0');
      expect(Number(total['unmeasured-time'])).toBeGreaterThan(1.4);
    });

    test('while this host has no route, a session says so and books no loss; then it resumes', async () => {
      const session = await warmSession('twamp-light', { 'loss-timeout': '1' });
      path.near.ip(`route add unreachable ${path.far.ipv4}`);
      const results = await agent.reaches(session.path, 'no-replies');
      await expect.poll(() => session.count('unsent-packets')).toBeGreaterThan(30);
      path.near.ip(`route del unreachable ${path.far.ipv4}`);
      await expect
        .poll(() => session.count('rcv-packets'))
        .toBeGreaterThan(Number(results.total['rcv-packets']) + 120);

      expect(results['last-error']).toContain('EHOSTUNREACH');
      const total = await session.total();
      expect(total).toMatchObject({ 'round-trip': { 'lost-packets': '0' } });
      expect(Number(total['unavailable-time'])).toBeGreaterThan(0.25);
      await session.remove();
    });
  },
);
