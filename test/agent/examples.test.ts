import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { checkConfiguration } from '../../src/agent/checks.js';
import { schema } from '../../src/model/generated/schema.js';
import { readConfigFile } from '../../src/yang/index.js';
import { freePort, paths, startAgent } from '../support/agent.js';

test.each(readdirSync('examples'))('examples/%s is valid', async (name) => {
  const { config } = await readConfigFile(schema, `examples/${name}`);
  expect(config).not.toEqual({});
  expect(() => checkConfiguration(config)).not.toThrow();
});

test('examples/loopback.json measures the agent itself with TWAMP and STAMP', async () => {
  // The example may be running on this host, on its own ports.
  const text = readFileSync('examples/loopback.json', 'utf8');
  const ports = { 18620: await freePort(), 18621: await freePort() };
  const config = JSON.parse(text.replace(/1862[01]/g, (port) => ports[port]));
  const agent = await startAgent({ config });
  for (const path of [paths.twampSession('loopback-twamp'), paths.lightSession('loopback-stamp')]) {
    await expect
      .poll(() => agent.results(path))
      .toMatchObject({ status: 'running', latest: { 'round-trip': { 'lost-packets': '0' } } });
  }
});
