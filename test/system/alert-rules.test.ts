import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { succeed } from '../support/processes.js';
import { lacks } from '../support/tools.js';

const [rules, tests] = ['helm/files/rules.yaml', 'test/fixtures/alert-rules.yaml'];

describe.skipIf(lacks('promtool'))('the alert rules', () => {
  it('pass their promtool tests', async () => {
    expect(await succeed(['promtool', 'test', 'rules', tests])).toContain('SUCCESS');
  });

  it('each fire in one of those tests', () => {
    const names = (file) => new Set(readFileSync(file, 'utf8').match(/\bTwamp[A-Z]\w+/g));
    expect(names(tests)).toEqual(names(rules));
  });
});
