import { describe, expect, it } from 'vitest';
import { agentWith } from '../support/model.js';
import { run, twampAgent } from '../support/processes.js';
import { scratchFile } from '../support/scratch.js';

const validate = (...args: string[]) => run([...twampAgent, 'validate', ...args]);
const session = (line: string) =>
  scratchFile(
    'a.yaml',
    `twamp-agent:agent:\n  light:\n    session:\n    - name: a\n      reflector: 192.0.2.1\n      ${line}\n`,
  );

describe('twamp-agent validate', () => {
  it('says that a good file is valid', async () => {
    const file = session('lambda: 0.1');
    expect(await validate(file)).toMatchObject({
      code: 0,
      stdout: `${file} is valid\n`,
      stderr: '',
    });
  });

  it('prints canonical JSON without secrets', async () => {
    const keys = [{ 'key-id': 7, 'secret-key': 'c2VjcmV0' }];
    const { stdout } = await validate(
      '--json',
      scratchFile('a.json', agentWith({ 'key-chain': keys })),
    );
    expect(JSON.parse(stdout)).toEqual({
      'ietf-restconf:data': agentWith({ 'key-chain': [{ 'key-id': '7' }] }),
    });
  });

  it.each([
    ['the model', 'lamda: 0.1', /a\.yaml:6: .*did you mean "lambda"\?/],
    ["the agent's checks", 'lambda: 0', /a\.yaml:6: .*above zero/],
  ])('exits 2 with one line for a fault against %s', async (_, line, fault) => {
    const { code, stdout, stderr } = await validate(session(line));
    expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
    expect(stderr.trim().split('\n')).toEqual([expect.stringMatching(fault)]);
  });
});
