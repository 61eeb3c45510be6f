import { expect, test } from 'vitest';
import { hashToken } from '../../src/management/secrets.js';
import { freePort, paths, startAgent } from '../support/agent.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';
import { cutSpans, dayMs, fillHistory, timeText } from '../support/stored-history.js';
import { lacks } from '../support/tools.js';
import { yanglint } from '../support/yanglint.js';

const operation = (name) => `/restconf/operations/twamp-agent:${name}`;

test('an outage and a restart of a running agent are in its report and its events', async () => {
  const [stateDir, port, name] = [scratchFolder(), await freePort(), `it's "<b>"; --`];
  const reflector = [{ name: 'r', 'listen-ip': '127.0.0.1', 'udp-port': port }];
  const answering = { 'twamp-agent:agent': { light: { reflector } } };
  const session = {
    name,
    reflector: '127.0.0.1',
    'reflector-udp-port': port,
    'periodic-interval': '0.02',
    'measurement-interval': '0.5',
    'loss-timeout': '0.5',
    sla: { consecutive: 2 },
    objective: { availability: '99.9', delay: '1' },
    thresholds: { 'loss-ratio': { raise: '10' } },
  };
  const since = timeText(Date.now());
  const far = await startAgent({ config: answering });
  let agent = await startAgent({ stateDir });
  await agent.configure({ 'twamp-agent:agent': { light: { session: [session] } } });
  const read = async () => (await agent.invoke('get-report', { since })).session[0];
  const reaches = (leaf, count) =>
    expect
      .poll(async () => Number((await read())[leaf]), { timeout: 60_000 })
      .toBeGreaterThanOrEqual(count);

  await reaches('available-seconds', 2);
  const cutAtMs = Date.now();
  await far.delete(paths.reflector('r'));
  const isCutMs = Date.now();
  await reaches('unavailable-seconds', 2);
  const mendAtMs = Date.now();
  await far.configure(answering);
  const isMendedMs = Date.now();
  await reaches('available-seconds', Number((await read())['available-seconds']) + 3);
  await agent.delete(paths.lightSession(name));
  await agent.stop();
  const stoppedMs = Date.now();

  agent = await startAgent({ stateDir });
  const report = await read();
  expect(report).toMatchObject({
    name,
    removed: true,
    consecutive: 2,
    'objectives-met': false,
    objective: [{ verdict: 'missed' }, { verdict: 'met' }],
    outage: [{ reason: expect.any(String) }],
  });
  const [startMs, endMs] = ['start-time', 'end-time'].map((leaf) =>
    Date.parse(report.outage[0][leaf]),
  );
  expect([startMs > cutAtMs - 1000, startMs < isCutMs + 1000]).toEqual([true, true]);
  expect([endMs > mendAtMs - 1000, endMs < isMendedMs + 1000]).toEqual([true, true]);
  const [afterwards] = (await agent.invoke('get-report', { since, step: 1 })).session;
  for (const step of afterwards.step.filter((each) => each['start-time'] > timeText(stoppedMs))) {
    expect(step).toMatchObject({ 'available-time': '0.0', 'unavailable-time': '0.0' });
  }

  const { event } = await agent.invoke('get-events', { name, since });
  const told = event.toReversed().map(({ kind, status, crossed }) => status ?? crossed ?? kind);
  expect(told).toEqual(expect.arrayContaining(['running', 'no-replies', 'outage', true, false]));
  expect([told[0], ...told.slice(-2)]).toEqual(['agent-start', 'agent-stop', 'agent-start']);
  expect(await agent.invoke('get-events', { since, limit: 1 })).toEqual({
    event: [event[0]],
    'more-events': true,
  });
  if (!lacks('yanglint')) {
    expect(yanglint('reply', { 'twamp-agent:get-events': { event } })).toBe('');
  }
});

test('a read-only user gets a valid report, and bad input gets a clear refusal', async () => {
  const [stateDir, endMs] = [scratchFolder(), Math.floor(Date.now() / dayMs) * dayMs];
  const startMs = endMs - 3 * dayMs;
  const settings = {
    objective: { 'loss-ratio': '0.1', 'delay-variation': '0.5' },
    percentile: ['99.9'],
  };
  const spans = cutSpans(startMs + 5000, startMs + 65_000, { direction: 'reverse' });
  fillHistory(stateDir, {
    startMs,
    endMs,
    sessions: [{ name: 'mesh', member: '::1', settings, spans }],
  });
  const users = scratchFile(
    'users',
    `viewer:read-only:${hashToken('view')}\nadmin:read-write:${hashToken('edit')}`,
  );
  const agent = await startAgent({
    stateDir,
    args: ['--users', users],
    headers: { authorization: 'Bearer view' },
  });
  const [since, until] = [timeText(startMs), timeText(endMs)];
  const putWindow = (leaves) =>
    agent.request(
      'PUT',
      '/restconf/data/twamp-agent:agent/maintenance=w',
      { 'twamp-agent:maintenance': [{ name: 'w', 'start-time': since, ...leaves }] },
      { authorization: 'Bearer edit' },
    );
  expect(await putWindow({ 'end-time': since })).toMatchObject({
    status: 400,
    text: expect.stringMatching(/must be later/),
  });
  expect((await putWindow({ 'end-time': '2999-02-30T00:00:00Z' })).text).toMatch(/must be a time/);
  expect((await putWindow({ 'end-time': timeText(startMs + 15_000) })).status).toBe(201);

  const output = await agent.invoke('get-report', { since, until, step: 86_400 });
  expect(output).toMatchObject({
    'stored-since': since,
    session: [
      { member: '::1', 'unavailable-seconds': '50', 'excluded-seconds': '15', step: [{}, {}, {}] },
    ],
  });
  if (!lacks('yanglint')) expect(yanglint('reply', { 'twamp-agent:get-report': output })).toBe('');
  expect((await agent.invoke('get-events', { since })).event).toHaveLength(2);

  for (const [input, message] of [
    [{}, /since/],
    [{ since: until, until: since }, /until must be later than since/],
    [{ since: '2999-01-01T00:00:00Z' }, /in the future/],
    [{ since: '2020-02-30T00:00:00Z' }, /must be a time/],
    [{ since: '0001-01-01T00:00:00Z' }, /not be earlier than 1970/],
    [{ since, until, step: 1 }, /a step of 130 or more/],
    [{ since, step: 0 }, /step/],
    [{ since, name: 'other' }, /no session named/],
    [{ since, name: 'mesh', member: '::2' }, /no member/],
  ]) {
    const answer = await agent.request('POST', operation('get-report'), {
      'twamp-agent:input': input,
    });
    expect(answer).toMatchObject({ status: 400, text: expect.stringMatching(message) });
  }
});
