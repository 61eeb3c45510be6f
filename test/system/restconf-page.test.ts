import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { startAgent } from '../support/agent.js';
import { Host, lacksNamespaces } from '../support/namespace.js';
import { scratchFolder } from '../support/scratch.js';
import { lacks } from '../support/tools.js';

const page = readFileSync('docs/restconf.md', 'utf8');
const [variables, ...blocks] = [...page.matchAll(/^```(\w+)\n(.*?)^```$/gms)].map(
  ([, language, text]) => ({ language, text }),
);

/** Shown JSON is the whole output. Shown text is some of its lines, with … for what varies. */
function expectShown(output, shown) {
  if (shown?.language === 'json') return expect(JSON.parse(output)).toEqual(JSON.parse(shown.text));
  if (shown?.language !== 'text') return expect(output).toBe('');
  for (const part of shown.text.split(/[\n…]/)) expect(output).toContain(part);
}

describe.skipIf(lacksNamespaces() || lacks('curl'))('docs/restconf.md', () => {
  test('shows what its examples print', async () => {
    const host = new Host();
    await startAgent({ host, args: ['--listen', '127.0.0.1:8080'] });
    const options = { cwd: scratchFolder(), env: { no_proxy: '*' } };
    expect(blocks.length).toBeGreaterThan(10);

    for (const [index, { language, text }] of blocks.entries()) {
      if (language !== 'sh') continue;
      const check = async () => {
        const output = await host.succeed(['sh', '-ec', variables.text + text], options);
        expectShown(output, blocks[index + 1]);
      };
      // A read of state may come before the sessions have started.
      if (text.includes('fields=')) await expect.poll(() => check().then(() => true)).toBe(true);
      else await check();
    }
  });
});
