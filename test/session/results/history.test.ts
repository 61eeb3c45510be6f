import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort, paths, startAgent } from '../../support/agent.js';
import { scratchFolder } from '../../support/scratch.js';

test('a controller pages through the intervals of an agent that has restarted, then clears them', async () => {
  const [stateDir, port] = [scratchFolder(), await freePort()];
  const name = `it's "__proto__"; --`;
  let agent = await startAgent({ stateDir });
  const session = {
    name,
    reflector: '127.0.0.1',
    'reflector-udp-port': port,
    'number-of-packets': 50,
    'periodic-interval': '0.01',
    'measurement-interval': '0.1',
  };
  const reflector = [{ name: 'r', 'listen-ip': '127.0.0.1', 'udp-port': port }];
  await agent.configure({ 'twamp-agent:agent': { light: { reflector, session: [session] } } });
  const { total, latest } = await agent.reaches(paths.lightSession(name), 'finished');
  await agent.delete(paths.lightSession(name));
  await agent.stop();

  agent = await startAgent({ stateDir });
  const intervals = [];
  let cursor;
  do {
    const page = await agent.invoke('get-history', { name, limit: 1, cursor });
    intervals.push(...page.interval);
    cursor = page['next-cursor'];
  } while (cursor);
  const sent = intervals.reduce((sum, interval) => sum + Number(interval['sent-packets']), 0);
  expect(`${sent}`).toBe(total['sent-packets']);
  expect(intervals.at(-1)).toEqual({ name, ...latest });

  const since = intervals[0]['end-time'];
  expect((await agent.invoke('get-history', { since })).interval ?? []).toEqual(intervals.slice(1));
  await expect(agent.invoke('get-history', { cursor: 'x' })).rejects.toThrow(/400.*next-cursor/s);
  await expect(agent.invoke('get-history', { until: '2026-13-45T00:00:00Z' })).rejects.toThrow(
    '400',
  );

  await agent.invoke('clear-history', { name });
  expect((await agent.invoke('get-history'))?.interval).toBeUndefined();
});

test.each([1, 2, 3])('a history of format %i opens with all that it held', async (format) => {
  const [stateDir, fixture] = [scratchFolder(), `test/fixtures/store/history-format-${format}`];
  copyFileSync(`${fixture}.db`, join(stateDir, 'history.db'));
  // The file's intervals must not be too old to keep.
  const config = { 'twamp-agent:agent': { history: { 'max-age': 2 ** 32 - 1 } } };
  const agent = await startAgent({ stateDir, config });
  const expected = JSON.parse(readFileSync(`${fixture}.json`, 'utf8'));
  expect(expected.interval.length).toBeGreaterThan(4);
  expect(await agent.invoke('get-history', {})).toEqual(expected);
});
