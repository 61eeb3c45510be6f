import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { freePort, startAgent } from '../../support/agent.js';
import {
  countsOf,
  eventually,
  owampDocument,
  reaches,
  serverPath,
  sessionPath,
} from '../../support/owamp.js';
import { keyFile } from '../../support/perfsonar.js';
import { run, start, twampAgent } from '../../support/processes.js';
import { scratchFolder } from '../../support/scratch.js';

let agent, port;
beforeAll(async () => {
  port = await freePort();
  const limits = { 'max-key-derivations-per-source': 50, 'max-connections-per-source': 200 };
  agent = await startAgent({
    config: owampDocument({ server: { 'server-tcp-port': port } }, { limits }),
  });
});

const quick = { 'periodic-interval': '0.02', 'loss-timeout': '1', 'measurement-interval': '1' };

async function add(name, leaves = {}, on = agent) {
  const session = { name, server: '127.0.0.1', 'server-tcp-port': port, ...quick, ...leaves };
  if (leaves.lambda) delete session['periodic-interval'];
  await on.configure(owampDocument({ session: [session] }));
  return sessionPath(name);
}

/** A busy host may skip a packet; all that it sends must arrive. */
function expectWhole(summary, packets) {
  const { sent, skipped, ...rest } = countsOf(summary);
  expect([sent + skipped, rest]).toEqual([packets, { received: sent, forward: 0, reverse: 0 }]);
  expect(sent).toBeGreaterThan(0);
}

const history = async (name) => (await agent.invoke('get-history', { name })).interval ?? [];

describe.concurrent('an OWAMP session', () => {
  test.each([
    ['to', { direction: 'to' }, ['forward']],
    ['from', { direction: 'from', server: 'localhost', 'address-family': 'ipv4' }, ['reverse']],
    [
      'authenticated',
      { mode: 'authenticated', 'key-id': 'probe', lambda: '0.02' },
      ['forward', 'reverse'],
    ],
    [
      'encrypted',
      { 'key-id': 'probe', server: '::1', 'padding-length': 500 },
      ['forward', 'reverse'],
    ],
  ])('named %s gives the figures of its directions alone', async (name, leaves, ways) => {
    const { total } = await reaches(
      agent,
      await add(name, { 'number-of-packets': 120, ...leaves }),
      'finished',
    );
    expectWhole(total, 120 * ways.length);
    expect(['round-trip', 'forward', 'reverse'].filter((path) => total[path])).toEqual(ways);
    for (const way of ways) expect(Number(total[way].delay.min)).toBeGreaterThan(0);
  });

  test('that is continuous has no gap between its rounds, and few connections', async () => {
    const own = await startAgent();
    await add('endless', { 'assume-synchronized': true }, own);
    const intervals = async () =>
      (await own.invoke('get-history', { name: 'endless' })).interval ?? [];
    await eventually(async () => expect((await intervals()).length).toBeGreaterThan(6));
    const closed = await intervals();
    for (const [index, interval] of closed.entries()) {
      expectWhole(interval, 100);
      const apart = Date.parse(interval['start-time']) - Date.parse(closed[0]['start-time']);
      expect(Math.abs(apart - 1000 * index)).toBeLessThanOrEqual(1);
    }
    expect(await own.metric('twamp_control_connections', { role: 'client' })).toBeLessThanOrEqual(
      5,
    );

    const series = (await own.metrics()).filter(({ labels }) => labels.protocol === 'owamp');
    const waysOf = (wanted) =>
      series.filter(({ name }) => name === wanted).map(({ labels }) => labels.direction);
    expect(waysOf('twamp_one_way_delay_seconds')).toEqual(['forward', 'reverse']);
    expect(waysOf('twamp_one_way_pdv_seconds')).toEqual(['forward', 'reverse']);
    expect(waysOf('twamp_round_trip_seconds_count')).toEqual([]);
    expect((await run([...twampAgent, 'status', own.url])).stdout).toMatch(
      /endless.*owamp|owamp.*endless/,
    );

    await own.invoke('stop-session', { name: 'endless' });
    await eventually(async () =>
      expect(await own.metric('twamp_control_connections', { role: 'client' })).toBe(0),
    );
    expect(await own.results(sessionPath('endless'))).toMatchObject({ status: 'stopped' });
    expect(await own.metric('twamp_packets_lost_total')).toBe(0);
  });

  test('that is held up for several rounds skips their packets, and blames nobody', async () => {
    const own = await startAgent();
    const path = await add('held', { 'number-of-packets': 500 }, own);
    await reaches(own, path, 'running');
    own.signal('SIGSTOP');
    await setTimeout(7000);
    own.signal('SIGCONT');
    const { total } = await reaches(own, path, 'finished');
    expectWhole(total, 1000);
    expect(Number(total['skipped-packets'])).toBeGreaterThan(600);
    expect(own.logs('session is down')).toEqual([]);
    expect(total['unavailable-time']).toBe('0.0');
  });

  test('repeats, and keeps one total', async () => {
    const path = await add('twice', { 'number-of-packets': 10, repeat: 1 });
    const { total } = await reaches(agent, path, 'finished');
    expectWhole(total, 40);
    const intervals = await history('twice');
    expect([total['start-time'], ...intervals.map((each) => each['end-time'])]).toEqual([
      ...intervals.map((each) => each['start-time']),
      total['end-time'],
    ]);
  });

  test('crosses a threshold of one direction, and reports its registry entries', async () => {
    const thresholds = { 'delay-variation': { raise: '0', direction: 'reverse' } };
    const leaves = {
      direction: 'from',
      'number-of-packets': 40,
      'loss-timeout': '3',
      'pm-index': [17],
      thresholds,
    };
    const results = await reaches(agent, await add('judged', leaves), 'finished');
    expect(results['crossed-threshold']).toBeUndefined();
    await eventually(() =>
      expect(agent.logs('threshold crossed')).toMatchObject([
        { session: 'judged', metric: 'delay-variation' },
      ]),
    );
    expect(results.total['registered-metric']).toMatchObject([
      { name: expect.stringMatching(/^OWLoss/), value: '0.0' },
    ]);
  });

  test("beyond the server's default limits fails with the Accept value, and the server says why", async () => {
    const path = await add('greedy', { 'periodic-interval': '0.001', 'padding-length': 1400 });
    expect((await reaches(agent, path, 'failed'))['last-error']).toMatch(/Accept 4/);
    expect(await agent.get(serverPath)).toMatchObject({
      listening: true,
      'last-error': expect.stringMatching(/max-one-way-bandwidth-per-source/),
      dropped: [{ reason: 'bandwidth-limit' }],
    });
    await agent.delete(path);
  });

  test('waits for its server, and after losing it sends the rest with no loss', async () => {
    const [own, late] = [await startAgent(), await freePort()];
    const serve = (enabled) =>
      own.configure(owampDocument({ server: { 'server-tcp-port': late, enabled } }));
    const path = await add('patient', { 'server-tcp-port': late, 'number-of-packets': 200 }, own);
    for (const [enabled, status] of [
      [false, 'unreachable'],
      [true, 'running'],
      [false, 'unreachable'],
    ]) {
      await serve(enabled);
      await reaches(own, path, status);
      expect(await own.metric('twamp_session_up')).toBe(Number(enabled));
    }
    await serve(true);
    expectWhole((await reaches(own, path, 'finished')).total, 400);
  });
});

describe.concurrent('ping --one-way', () => {
  const ping = (...flags) => [
    ...twampAgent,
    'ping',
    '--one-way',
    `127.0.0.1:${port}`,
    '-i',
    '0.02',
    ...flags,
  ];

  test('prints each way, says whether the clocks can be trusted, and traces the direction', async () => {
    const trace = join(scratchFolder(), 'trace');
    const { code, stdout } = await run(ping('-c', '20', '-L', '1', '--trace', trace));
    const mark = /The clocks count as synchronised/.test(stdout) ? '' : '  (clocks unsynchronised)';
    expect(code).toBe(0);
    for (const way of ['forward', 'reverse']) {
      expect(stdout.match(new RegExp(`^seq=\\d+ +${way}=[\\d.]+ .s(.*)$`, 'm'))[1]).toBe(mark);
      expect(readFileSync(trace, 'utf8')).toContain(`"direction":"${way}"`);
    }
    expect(stdout).toMatch(/ received, 0 lost/);
  });

  test('takes a direction, a mode and a key, and prints JSON', async () => {
    const key = ['--mode', 'encrypted', '--key-id', 'probe', '--key-file', keyFile()];
    const { stdout } = await run(
      ping('-c', '20', '-L', '1', '--direction', 'from', '--json', ...key),
    );
    expectWhole(JSON.parse(stdout).total, 20);
  });

  test('ends on Ctrl-C with a summary, and loses none of the packets in flight', async () => {
    const running = start(ping('-c', '0', '-L', '30'));
    await running.prints(/forward=/);
    expect(await running.stop('SIGINT')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/ received, 0 lost/),
    });
  });

  test.each([['--stamp'], ['--mode', 'mixed'], ['--reflect-octets']])(
    'refuses %s as wrong usage',
    async (...flags) => {
      expect((await run(ping(...flags))).code).toBe(2);
    },
  );
});
