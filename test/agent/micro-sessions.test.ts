import { describe, expect, test } from 'vitest';
import { checkConfiguration } from '../../src/agent/checks.js';
import { paths, startAgent } from '../support/agent.js';
import { openMeasurements } from '../support/measurements.js';
import { rawClient, request } from '../support/raw-control.js';
import { losing, play } from '../support/simulated-path.js';
import { reflected, refusals, runServer, twamp } from '../support/twamp.js';

const agentTree = 'twamp-agent:agent';
const session = { name: 'a', reflector: '127.0.0.1', protocol: 'stamp', 'micro-sessions': true };

test.each([
  { session: [{ name: 'a', reflector: '127.0.0.1', 'micro-sessions': true }] },
  { reflector: [{ name: 'a', 'micro-sessions-on': ['bond0'] }] },
])('TWAMP Light is refused micro sessions: %j', (light) => {
  expect(() => checkConfiguration({ [agentTree]: { light } })).toThrow('set protocol to stamp');
});

describe.each([
  { driver: 'native', cause: 'lo is not an aggregated group' },
  { driver: 'dgram', cause: 'they need the native addon' },
])('on loopback with the $driver driver', ({ driver, cause }) => {
  test('micro sessions fail and say why, at a sender and at a server', async () => {
    const agent = await startAgent({ env: { TWAMP_AGENT_SOCKET_DRIVER: driver } });
    await agent.configure({ [agentTree]: { light: { session: [session] } } });
    expect((await agent.reaches(paths.lightSession('a'), 'failed'))['last-error']).toContain(cause);
    expect(await agent.metric('twamp_session_up', { session: 'a' })).toBe(0);

    const client = await rawClient(await runServer(agent));
    const [accept] = await client.ask(request().replace(/^05/, '0b'), 48);
    expect([accept, await refusals(agent, 'no-micro-sessions')]).toEqual([3, 1]);
    expect(await agent.get(`${twamp}/server/twamp-agent:last-error`)).toContain(cause);
    expect(await reflected(agent)).toEqual([]);
    expect((await client.request()).accept).toBe(0);
    await agent.stop();
  });
});

describe('a session with member links', () => {
  test('has series and figures only as those, and announces each by name', () => {
    const { measurements, open, notified } = openMeasurements();
    const whole = open({ thresholds: { 'loss-ratio': { raise: '1' } } });
    play(whole.begin(), { count: 10 });
    const members = whole.splitByLink(['eth0', 'eth1']);
    play(members.get('eth0').begin(), { count: 100 });
    play(members.get('eth1').begin(), { count: 100, forward: losing([10, 14]) });

    expect(whole.results()).toEqual({ status: 'running' });
    expect([...measurements].map(({ labels, counters }) => [labels, counters.received])).toEqual([
      [{ session: 'a', member: 'eth0' }, 100],
      [{ session: 'a', member: 'eth1' }, 95],
    ]);
    whole.finished();
    expect(notified('threshold-crossing')).toMatchObject([
      { name: 'a', member: 'eth1', crossed: true },
      { name: 'a', member: 'eth1', crossed: false },
    ]);
  });

  test('is down only when all of them are, and they share its end', () => {
    const whole = openMeasurements().open();
    const [first, second] = whole.splitByLink(['eth0', 'eth1']).values();
    first.unreachable('the link eth0 is down');
    play(second.begin(), { count: 10 });
    expect(whole.status).toBe('running');

    whole.splitByLink(['eth0']);
    expect(whole.results()).toEqual({
      status: 'unreachable',
      'last-error': 'no member link works: the link eth0 is down',
    });
    whole.stopped('halted');
    expect(whole.memberResults()).toMatchObject([
      { name: 'eth0', results: { status: 'stopped', 'last-error': 'halted' } },
    ]);
  });
});
