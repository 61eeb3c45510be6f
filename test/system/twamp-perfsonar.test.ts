import { beforeAll, describe, expect, test } from 'vitest';
import { paths, startAgent } from '../support/agent.js';
import { lacksNamespaces, pair } from '../support/namespace.js';
import { keyFile, startDaemon, twping } from '../support/perfsonar.js';
import { scratchFile } from '../support/scratch.js';
import { lacksPerfsonar } from '../support/tools.js';
import { connectionPath, continuous, inMode, reaches, refusals } from '../support/twamp.js';
import { requestPath, runClient, twamp } from '../support/twamp.js';

const modes = [
  { mode: 'unauthenticated', letter: 'O' },
  { mode: 'authenticated', letter: 'A' },
  { mode: 'encrypted', letter: 'E' },
  { mode: 'unauth-test-encrypt-control', letter: 'M' },
];
const cases = ['ipv4', 'ipv6'].flatMap((family) => modes.map((mode) => ({ family, ...mode })));

describe.skipIf(lacksPerfsonar() || lacksNamespaces())('perfSONAR', () => {
  let ours, theirs, agent;
  const keys = keyFile();

  beforeAll(async () => {
    ({ near: ours, far: theirs } = pair());
    const server = { 'key-chain': [{ 'key-id': 'probe', 'twamp-agent:secret-key-file': keys }] };
    agent = await startAgent({ host: ours, config: { [twamp]: { server } } });
    await startDaemon(theirs, 'twamp', { address: theirs.ipv4, port: 862 });
    await startDaemon(theirs, 'twamp', { address: theirs.ipv6, port: 862 });
  });

  test.concurrent.each(cases)('twping measures us in $mode mode over $family', async (each) => {
    const flags = ['-A', each.letter, ...(each.letter === 'O' ? [] : ['-u', 'probe', '-k', keys])];
    const result = await twping(theirs, ours[each.family], 862, flags);
    expect(result).toMatchObject({ code: 0, sent: 10, lost: 0 });
    expect(result.stdout).toContain('reflect hops = 0');
  });

  test('twping measures us with zero addresses, a DSCP and no padding', async () => {
    const result = await twping(theirs, ours.ipv4, 862, ['-Z', '-D', '46', '-s', '0']);
    expect(result).toMatchObject({ code: 0, sent: 10, lost: 0 });
    expect(await agent.metric('twamp_control_refusals_total')).toBeFalsy();
  });

  test('twping is refused with a wrong key', async () => {
    const flags = ['-A', 'E', '-u', 'probe', '-k', scratchFile('wrong.pfs', 'probe\t6e6f\n')];
    expect((await twping(theirs, ours.ipv4, 862, flags)).code).not.toBe(0);
    expect(await refusals(agent, 'wrong-key')).toBe(1);
  });

  test.each(cases)('we measure twampd in $mode mode over $family', async ({ mode, family }) => {
    await runClient(agent, 862, { address: theirs[family], ...inMode(mode) });
    const { total } = await reaches(agent, 'a', 'finished');
    expect(Number(total['rcv-packets']) + Number(total['skipped-packets'])).toBe(10);
    expect(total).toMatchObject({ 'invalid-packets': '0', forward: { hops: 0 } });
    expect(Number(total['round-trip'].delay.min)).toBeGreaterThan(0);
  });

  test('twampd refuses a wrong key, and we say so', async () => {
    await runClient(agent, 862, { address: theirs.ipv4, ...inMode('encrypted', 'wrong horse') });
    expect((await reaches(agent, 'a', 'failed'))['last-error']).toMatch(/check the key "probe"/);
  });

  test('an edit leaves the other session alone, even once twampd has expired the old one', async () => {
    const settings = ['testtimeout 2'];
    await startDaemon(theirs, 'twamp', { address: theirs.ipv4, port: 8620, settings });
    const sessions = { a: { sender: continuous }, b: { sender: continuous } };
    await runClient(agent, 8620, { address: theirs.ipv4, sessions });
    await Promise.all(['a', 'b'].map((name) => reaches(agent, name, 'running')));
    const { sid } = await agent.get(requestPath('a'));
    await agent.put(`${requestPath('b')}/padding-length`, { 'ietf-twamp:padding-length': 200 });
    const received = async (name) => (await agent.get(paths.twampSession(name)))['rcv-packets'];
    await expect.poll(() => received('b')).toBeGreaterThan(600);
    expect((await agent.get(connectionPath))['twamp-agent:tcp-connections']).toBe(2);
    expect((await agent.get(requestPath('a'))).sid).toBe(sid);
    expect(await agent.metric('twamp_packets_lost_total')).toBe(0);
  });
});
