import { beforeAll, describe, expect, test } from 'vitest';
import { freePort, paths, type TestAgent } from '../support/agent.js';
import { light, startReflecting, twampSession } from '../support/documents.js';

let agent: TestAgent;
let add: (name: string, more?: object) => Promise<unknown>;
beforeAll(async () => void ({ agent, add } = await startReflecting()));

async function refusal(operation: string, name: string) {
  const path = `/restconf/operations/twamp-agent:${operation}`;
  const { status, body } = await agent.request('POST', path, { 'twamp-agent:input': { name } });
  return `${status} ${body['ietf-restconf:errors'].error[0]['error-message']}`;
}

describe('operations', () => {
  test.each([
    ['stamp', paths.lightSession, () => add('stamp')],
    [
      'twamp',
      paths.twampSession,
      async () => agent.configure(twampSession(await freePort(), 'twamp')),
    ],
  ])('a %s session stops, keeps its results, and starts anew', async (name, at, configure) => {
    await configure();
    const first = await agent.reaches(at(name), 'running');

    await agent.invoke('stop-session', { name });
    const stopped = await agent.results(at(name));
    expect(stopped).toMatchObject({
      status: 'stopped',
      total: { 'start-time': first.total['start-time'], 'round-trip': { 'lost-packets': '0' } },
    });
    expect(await agent.metric('twamp_session_up', { session: name })).toBeUndefined();

    await agent.invoke('start-session', { name });
    const second = await agent.reaches(at(name), 'running');
    expect(second.total['start-time']).not.toBe(first.total['start-time']);
  });

  test('a finished session runs again, and its Prometheus counters go on', async () => {
    await add('again', { 'number-of-packets': 1 });
    await agent.reaches(paths.lightSession('again'), 'finished');
    await agent.invoke('start-session', { name: 'again' });
    const { total } = await agent.reaches(paths.lightSession('again'), 'finished');
    expect(total['sent-packets']).toBe('1');
    expect(await agent.metric('twamp_packets_sent_total', { session: 'again' })).toBe(2);
  });

  test('a stopped session outlasts a new label, and resumes on a new stream', async () => {
    await add('halted');
    await agent.invoke('stop-session', { name: 'halted' });
    await agent.configure(light({ name: 'halted', label: [{ name: 'a', value: 'b' }] }));
    expect((await agent.results(paths.lightSession('halted'))).status).toBe('stopped');
    await agent.configure(light({ name: 'halted', 'padding-length': 80 }));
    await agent.reaches(paths.lightSession('halted'), 'running');
  });

  test('a disabled session cannot be started', async () => {
    await add('off', { enabled: false });
    expect(await refusal('start-session', 'off')).toBe('400 "off" cannot start: enabled is false');
  });

  test('a removed session is unknown', async () => {
    await add('gone');
    await agent.delete(paths.lightSession('gone'));
    expect(await refusal('stop-session', 'gone')).toMatch(/^400 there is no session .* "gone"/);
  });

  test('history is read and cleared', async () => {
    const name = 'remembered';
    const intervals = async () => (await agent.invoke('get-history', { name }))?.interval ?? [];
    await add(name, { 'number-of-packets': 1 });
    await agent.reaches(paths.lightSession(name), 'finished');
    await expect.poll(intervals).toMatchObject([{ name, 'sent-packets': '1' }]);
    await agent.invoke('clear-history', { name });
    expect(await intervals()).toEqual([]);
  });
});
