import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { startAgent } from '../support/agent.js';
import { Host, lacksNamespaces } from '../support/namespace.js';
import { twampAgent } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';
import { lacks } from '../support/tools.js';

/** The commands of a page that talk to the agent which `npm start` runs. */
const examplesIn = (page: string) =>
  [...readFileSync(page, 'utf8').matchAll(/^```sh\n(.*?)^```$/gms)]
    .map(([, block]) => block)
    .filter((block) => block.includes('127.0.0.1'))
    .join('');

describe.skipIf(lacksNamespaces() || lacks('curl'))('against the loopback example', () => {
  let host: Host;
  const bin = scratchFolder();

  beforeAll(async () => {
    host = new Host();
    symlinkSync(twampAgent[1], join(bin, 'twamp-agent'));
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
    const shell = ['chrt', '--fifo', '1', 'sh', '-ec', examplesIn(page).replaceAll('npx ', '')];
    const env = { PATH: `${bin}:${process.env.PATH}`, no_proxy: '*' };
    expect(await host.succeed(shell, { cwd: scratchFolder(), env })).toMatch(shown);
  });
});
