import { execFileSync } from 'node:child_process';
import { rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readKeyFile } from '../../src/session/key-file.js';
import { freePort, paths, startAgent, type TestAgent } from '../support/agent.js';
import { agentWith, stampReflector, stampSession } from '../support/documents.js';
import { projectedVolume } from '../support/projected-volume.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';

const base64 = (text: string) => Buffer.from(text).toString('base64');
const at = paths.lightSession;

describe('a key file', () => {
  test.each([
    ['correct horse', 'correct horse'],
    ['correct horse\n', 'correct horse'],
    ['\ufeffcorrect horse\r\n', 'correct horse'],
    ['dead beef\n', 'dead beef'],
    ['# keys\nother\t00\nprobe\t6869\n', 'hi'],
  ])('holding %j gives %j', (content, secret) => {
    expect(readKeyFile(scratchFile('key', content), 'probe').toString()).toBe(secret);
  });

  test.each([
    ['\n', /it is empty$/],
    ['other\t6869\n', /no line for this key-id$/],
    ['probe\t68690\n', /line 1: the pass-phrase must be pairs of hex digits$/],
  ])('holding %j is refused', (content, reason) => {
    expect(() => readKeyFile(scratchFile('key', content), 'probe')).toThrow(reason);
  });

  test('that is a named pipe is refused without waiting', () => {
    const pipe = join(scratchFolder(), 'pipe');
    execFileSync('mkfifo', [pipe]);
    expect(() => readKeyFile(pipe, 'probe')).toThrow(/not a regular file/);
  });
});

test('a swapped Secret reaches exactly the sessions that use it', async () => {
  const secret = projectedVolume('key', 'old pass-phrase\n');
  const port = await freePort();
  const agent = await startAgent({
    config: agentWith({
      'key-chain': [
        { 'key-id': 'peer', 'secret-key': base64('new pass-phrase') },
        { 'key-id': 'mounted', 'secret-key-file': secret.path },
      ],
      light: {
        reflector: [stampReflector(port, { 'key-id': 'peer' })],
        session: ['peer', 'mounted'].map((id) => stampSession(port, id, { 'key-id': id })),
      },
    }),
  });
  const senders = async () => (await agent.get(paths.reflector(`port-${port}`))).counters.senders;
  await agent.reaches(at('peer'), 'running');
  await agent.reaches(at('mounted'), 'no-replies');

  secret.swap('new pass-phrase\n');
  await agent.reaches(at('mounted'), 'running');
  // A restart of the other would show as a third sender.
  expect(await senders()).toBe(2);

  rmSync(secret.path);
  const results = await agent.reaches(at('mounted'), 'failed');
  expect(results['last-error']).toMatch(/cannot read a key from .*: no such file/);

  const told = JSON.stringify([agent.logs(), (await agent.request('GET', '/restconf/data')).text]);
  expect(told).not.toMatch(new RegExp(`new pass-phrase|${base64('new pass-phrase')}`));
});

describe('a RESTCONF writer', () => {
  async function answerTo(agent: TestAgent, file: string) {
    const { status, body } = await agent.request('PATCH', '/restconf/data', {
      'ietf-restconf:data': agentWith({
        'key-chain': [{ 'key-id': 'k', 'secret-key-file': file }],
      }),
    });
    return body?.['ietf-restconf:errors'].error[0]['error-message'] ?? status;
  }

  test("names no key file without --key-dir, but may write back the file's own", async () => {
    const own = scratchFile('key', 'secret');
    const config = agentWith({ 'key-chain': [{ 'key-id': 'k', 'secret-key-file': own }] });
    const agent = await startAgent({ config });
    expect(await answerTo(agent, scratchFile('key', 'other'))).toMatch(/--key-dir/);
    expect(await answerTo(agent, own)).toBe(204);
  });

  test('is told that a new secret-key would not replace a key file', async () => {
    const keys = (more: object) => ({ 'twamp-agent:key-chain': [{ 'key-id': 'k', ...more }] });
    const file = { 'key-id': 'k', 'secret-key-file': scratchFile('key', 'secret') };
    const agent = await startAgent({ config: agentWith({ 'key-chain': [file] }) });
    const path = '/restconf/data/twamp-agent:agent/key-chain=k';
    const rotated = keys({ 'secret-key': base64('new') });
    expect(await agent.request('PATCH', path, rotated)).toMatchObject({
      status: 400,
      text: expect.stringContaining('is read from its secret-key-file'),
    });
    expect((await agent.request('PUT', path, rotated)).status).toBe(204);
  });

  test('stays inside --key-dir, and cannot tell what exists outside it', async () => {
    const [folder, outside] = [scratchFolder(), scratchFile('private', 'secret')];
    writeFileSync(join(folder, 'key'), 'secret');
    symlinkSync(outside, join(folder, 'link'));
    const agent = await startAgent({ args: ['--key-dir', folder] });

    const escapes = [
      outside,
      `${outside}.absent`,
      `${folder}/../x`,
      `${folder}x/key`,
      `${folder}/link`,
    ];
    const answers = await Promise.all(escapes.map((file) => answerTo(agent, file)));
    expect([...new Set(answers)]).toEqual([expect.stringMatching(/must lie inside --key-dir/)]);
    expect(await answerTo(agent, join(folder, 'absent'))).toMatch(/no such file/);
    expect(await answerTo(agent, join(folder, 'key'))).toBe(204);
  });
});
