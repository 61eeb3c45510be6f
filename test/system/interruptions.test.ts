import { setTimeout } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { startAgent } from '../support/agent.js';
import { slowPair } from '../support/delay.js';
import { lacksNamespaces } from '../support/namespace.js';
import { steppingClock } from '../support/stepping-clock.js';
import { lacks } from '../support/tools.js';
import { addSession, protocols, startResponder } from './two-way.js';

describe.skipIf(lacksNamespaces() || lacks('curl', 'cc'))('with packets always in flight', () => {
  let far, agent, responder, clock, sessions;

  const count = (what: string, labels = {}) => agent.metric(`twamp_packets_${what}_total`, labels);

  /** Waits until each session has had replies for longer than its loss-timeout of 3 s. */
  async function flowOn() {
    const flows = sessions.map(async ({ name: session }) => {
      const received = () => count('received', { session });
      const before = await received();
      await expect.poll(received, { interval: 500, timeout: 60_000 }).toBeGreaterThan(before + 170);
    });
    await Promise.all(flows);
  }

  async function expectTrueFigures() {
    await flowOn();
    expect([await count('lost'), await count('invalid')]).toEqual([0, 0]);
    for (const { path } of sessions) {
      const { min, p95 } = (await agent.results(path)).total['round-trip'].delay;
      expect(Number(min)).toBeGreaterThanOrEqual(0.1);
      expect(Number(p95)).toBeLessThan(0.5);
    }
  }

  beforeAll(async () => {
    const path = await slowPair({ forward: 0.05, reverse: 0.05 });
    far = path.far;
    clock = steppingClock();
    [agent, responder] = await Promise.all([
      startAgent({ host: path.near, env: clock.env }),
      startResponder(far),
    ]);
    const stream = { address: far.ipv4, interval: '0.02' };
    sessions = await Promise.all(
      protocols.map((protocol) => addSession(agent, { protocol, ...stream })),
    );
  });

  test('a peer that stands still for a second adds no loss and no delay', async () => {
    for (const { path } of sessions) await agent.reaches(path, 'running');
    responder.signal('SIGSTOP');
    await setTimeout(1000);
    responder.signal('SIGCONT');
    await expectTrueFigures();
  });

  test('nor does a step of the clock, either way', async () => {
    for (const [steps, seconds] of [3600, -3600].entries()) {
      clock.set(seconds);
      await expect.poll(() => agent.metric('twamp_clock_steps_total')).toBeGreaterThan(steps);
    }
    await expectTrueFigures();
  });

  test('nor does a run that is cut short and begun anew', async () => {
    for (const { name } of sessions) await agent.invoke('start-session', { name });
    await expectTrueFigures();
  });

  test('a peer’s restart is no loss to TWAMP, and loss of no known direction to the rest', async () => {
    await responder.stop();
    responder = await startResponder(far);
    await flowOn();
    const [full, ...rest] = sessions.map(({ name }) => name);
    expect(await count('lost', { session: full })).toBe(0);
    for (const session of rest) {
      const lost = await count('lost', { session });
      expect(lost).toBeGreaterThan(0);
      expect(await count('lost', { session, direction: 'unknown' })).toBe(lost);
    }
  });

  test.each(protocols)('a finite %s run waits for its last replies', async (protocol) => {
    const stream = { protocol, address: far.ipv4, count: 20, interval: '0.02' };
    const { path } = await addSession(agent, stream);
    const { total } = await agent.reaches(path, 'finished');
    expect(Number(total['rcv-packets']) + Number(total['skipped-packets'])).toBe(20);
  });
});
