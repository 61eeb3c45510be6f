import { readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { startAgent } from '../support/agent.js';
import { Host, lacksNamespaces } from '../support/namespace.js';
import { scratchFolder } from '../support/scratch.js';
import { lacks } from '../support/tools.js';

/** The commands of a page that talk to the agent which `npm start` runs. */
const examplesIn = (page: string) =>
  [...readFileSync(page, 'utf8').matchAll(/^```sh\n(.*?)^```$/gms)]
    .map(([, block]) => block)
    .filter((block) => block.includes('127.0.0.1'))
    .join('');

const [alias] = examplesIn('README.md').match(/^alias .*/m);

describe.skipIf(lacksNamespaces() || lacks('curl'))('against the loopback example', () => {
  let host: Host;
  const cwd = scratchFolder();

  beforeAll(async () => {
    host = new Host();
    symlinkSync(resolve('dist'), join(cwd, 'dist'));
    await startAgent({
      host,
      config: 'examples/loopback.json',
      args: ['--listen', '127.0.0.1:8080'],
    });
  });

  test.each([
    ['README.md', /0 lost.*first.*twamp_packets_sent_total\{session="first"/s],
    ['docs/ping.md', /--- TWAMP.*--- STAMP.*"status": "finished"/s],
    ['docs/tcp.md', /PASS: .*a model's estimate/s],
  ])('the commands of %s work', async (page, shown) => {
    // At real-time priority, since on a busy machine `capacity` would rightly be inconclusive.
    const shell = ['chrt', '--fifo', '1', 'sh', '-ec', `${alias}\n${examplesIn(page)}`];
    expect(await host.succeed(shell, { cwd, env: { no_proxy: '*' } })).toMatch(shown);
  });
});
