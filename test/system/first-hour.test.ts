import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Host, lacksNamespaces } from '../support/namespace.js';
import { scratchFolder } from '../support/scratch.js';
import { lacks } from '../support/tools.js';

const page = readFileSync('docs/first-hour.md', 'utf8');
const [build, ...blocks] = [...page.matchAll(/^```(\w+)\n(.*?)^```$/gms)].map(
  ([, language, text]) => ({ language, text }),
);

/** The tests start from a finished build and run as root, so only the alias is needed of step 1. */
const [alias] = build.text.match(/^alias .*/m);
const preamble = `${alias}\nsudo() { "$@"; }\n`;

/** The lines of an output, without what differs between runs. A zero counter stays zero. */
const stableLines = (output: string) =>
  output
    .replace(/[\d.]+ [µm]s/g, 'DELAY')
    .replace(/(_total\{.*\}) [1-9]\d*$/gm, '$1 COUNT')
    .replace(/ · clock .*/g, '')
    .split('\n')
    .map((line) => line.trim().replace(/ +/g, ' '))
    .filter((line) => line !== '');

/** Asserts that `output` has the lines that the guide shows. `…` stands for further lines. */
function expectShown(output: string, shown: string) {
  // On a host whose clock is synchronised, `ping` prints no asterisks and no footnote.
  const [actual, expected] = [output, shown].map((text) =>
    stableLines(text.replace(/^\* The clocks .*|\*/gm, '')),
  );
  if (!expected.includes('…')) expect(actual).toEqual(expected);
  else expect(actual).toEqual(expect.arrayContaining(expected.filter((line) => line !== '…')));
}

/** The process ids of the agents that the guide has started in `folder`. */
const agentsIn = (folder: string) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.pid'))
    .map((name) => readFileSync(join(folder, name), 'utf8').trim());

describe.skipIf(lacksNamespaces() || lacks('curl', 'nft'))('docs/first-hour.md', () => {
  test('shows what its commands print, and leaves nothing behind', async () => {
    const host = new Host();
    const cwd = scratchFolder();
    symlinkSync(resolve('dist'), join(cwd, 'dist'));
    const runningAgents = async () => {
      const onHost = (await host.succeed(['ip', 'netns', 'pids', host.name])).split('\n');
      return agentsIn(cwd).filter((pid) => onHost.includes(pid));
    };
    onTestFinished(async () => {
      for (const pid of await runningAgents()) process.kill(Number(pid), 'SIGKILL');
    });

    for (const [index, { language, text }] of blocks.entries()) {
      if (language !== 'sh') continue;
      const shown = blocks[index + 1]?.language === 'text' ? blocks[index + 1].text : '';
      const check = async () => {
        const options = { cwd, env: { no_proxy: '*' } };
        expectShown(await host.succeed(['sh', '-ec', preamble + text], options), shown);
        return true;
      };
      // Where the reader waits for a result, the test repeats the command that reads it.
      const onlyReads = /^(twamp-agent (status|ping)|curl -s )/.test(text);
      if (onlyReads) await expect.poll(check, { timeout: 40_000, interval: 1000 }).toBe(true);
      else await check();
    }

    expect(agentsIn(cwd)).toHaveLength(2);
    await expect.poll(runningAgents).toEqual([]);
    expect(await host.succeed(['nft', 'list', 'ruleset'])).toBe('');
  });
});
