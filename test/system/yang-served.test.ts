import { spawnSync } from 'node:child_process';
import { copyFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { startAgent } from '../support/agent.js';
import { scratchFolder } from '../support/scratch.js';
import { lacks } from '../support/tools.js';
import { yangFolder, yanglint } from '../support/yanglint.js';

const withSubmodules = (modules) => modules.flatMap((each) => [each, ...(each.submodule ?? [])]);

/** How a client finds the URLs of the sources in each form of the library. */
const locationsIn = {
  'yang-library': (library) =>
    withSubmodules(library['module-set'][0].module).flatMap(({ location = [] }) => location),
  'modules-state': (library) => withSubmodules(library.module).flatMap(({ schema = [] }) => schema),
};

/** The exit status and all the output of yanglint, which finds submodules in `folder` alone. */
function compileIn(folder: string, file: string) {
  const options = ['-p', folder, '-f', 'info', file];
  const { status, stdout, stderr } = spawnSync('yanglint', options, {
    cwd: folder,
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  });
  return { status, stdout, stderr };
}

describe.skipIf(lacks('yanglint'))('the modules that the agent serves', () => {
  it.each(Object.keys(locationsIn))('compile when they are fetched by %s', async (name) => {
    const agent = await startAgent();
    const member = `ietf-yang-library:${name}`;
    const { body } = await agent.request('GET', `/restconf/data/${member}`);
    expect(yanglint('get', body)).toBe('');

    const folder = scratchFolder();
    // A client gets this module from the IETF.
    copyFileSync(join(yangFolder, 'ietf-twamp.yang'), join(folder, 'ietf-twamp.yang'));
    const urls = locationsIn[name](body[member]);
    for (const url of urls) {
      writeFileSync(join(folder, basename(url)), (await agent.request('GET', url)).text);
    }

    const main = basename(urls.find((url) => url.includes('/twamp-agent@')));
    const served = compileIn(folder, main);
    expect(served).toMatchObject({ status: 0, stderr: '' });
    expect(served.stdout).toContain('leaf query-name {');
    expect(served.stdout).toBe(compileIn(yangFolder, 'twamp-agent.yang').stdout);
  });
});
