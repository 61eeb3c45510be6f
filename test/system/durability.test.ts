import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { freePort, paths, startAgent } from '../support/agent.js';
import { lacksNamespaces } from '../support/namespace.js';
import { run, start, twampAgent } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';
import { lacks } from '../support/tools.js';

const light = 'twamp-agent:agent/light';
const live = paths.lightSession('live');
const idle = (name, more = {}) => ({ name, reflector: '127.0.0.1', enabled: false, ...more });
const serve = (stateDir) =>
  run([...twampAgent, 'serve', '--listen', '127.0.0.1:0', '--state-dir', stateDir]);

async function measureItself(agent) {
  const port = await freePort();
  await agent.patch(light, {
    'twamp-agent:light': {
      reflector: [{ name: 'r', 'listen-ip': '127.0.0.1', 'udp-port': port }],
      session: [
        {
          name: 'live',
          reflector: '127.0.0.1',
          'reflector-udp-port': port,
          'periodic-interval': '0.01',
          'measurement-interval': '1',
        },
      ],
    },
  });
}

/** Edit n of a writer creates its session n and deletes the one three before, in one patch. */
function step(agent, writer, n) {
  const value = { 'twamp-agent:session': [idle(`${writer}-${n}`)] };
  const edit = [
    { 'edit-id': '1', operation: 'create', target: `/session=${writer}-${n}`, value },
    { 'edit-id': '2', operation: 'remove', target: `/session=${writer}-${n - 3}` },
  ];
  const patch = { 'ietf-yang-patch:yang-patch': { 'patch-id': `${writer}-${n}`, edit } };
  return agent.request('PATCH', `/restconf/data/${light}`, patch, {
    'content-type': 'application/yang-patch+json',
  });
}

const afterStep = (writer, n) =>
  [n - 2, n - 1, n].filter((i) => i > 0).map((i) => `${writer}-${i}`);

test(
  '100 rounds of kill -9 during concurrent edits lose no acknowledged edit',
  { timeout: 900_000 },
  async () => {
    const stateDir = scratchFolder();
    const acknowledged = { a: 0, b: 0, c: 0, d: 0 };
    let agent = await startAgent({ stateDir });
    await measureItself(agent);

    async function keepWriting(writer, onAcknowledged) {
      for (;;) {
        const reply = await step(agent, writer, acknowledged[writer] + 1).catch(() => undefined);
        if (!reply) return;
        expect(reply.status, reply.text).toBe(200);
        acknowledged[writer]++;
        onAcknowledged();
      }
    }

    for (const delay of fc.sample(fc.noBias(fc.nat(60)), 100)) {
      let writing;
      await new Promise((resolve, reject) => {
        writing = Promise.all(
          Object.keys(acknowledged).map((writer) => keepWriting(writer, resolve)),
        );
        writing.catch(reject);
      });
      await setTimeout(delay);
      await agent.kill();
      await writing;

      agent = await startAgent({ stateDir });
      const names = (await agent.get(`${light}/session?fields=name`)).map(({ name }) => name);
      for (const [writer, n] of Object.entries(acknowledged)) {
        const own = names.filter((name) => name.startsWith(`${writer}-`));
        // The one edit that was under way may have been stored too, but only whole.
        expect([afterStep(writer, n), afterStep(writer, n + 1)]).toContainEqual(own);
        if (own.includes(`${writer}-${n + 1}`)) acknowledged[writer]++;
      }
      await agent.reaches(live, 'running');
    }
    await agent.stop();
  },
);

test('a second agent is refused the directory, and the first carries on', async () => {
  const stateDir = scratchFolder();
  const first = await startAgent({ stateDir });
  expect(await serve(stateDir)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('in use by another agent'),
  });
  await measureItself(first);
  await first.reaches(live, 'running');
});

test('a damaged store stops the start with one clear line, and is left as it is', async () => {
  const stateDir = scratchFolder();
  const file = join(stateDir, 'config.db');
  writeFileSync(file, 'not a database');
  const { code, stderr } = await serve(stateDir);
  expect([code, readFileSync(file, 'utf8')]).toEqual([1, 'not a database']);
  expect(stderr).toMatch(/^.*config\.db is damaged.*restore it.*\n$/);
});

describe.skipIf(lacksNamespaces() || lacks('unshare', 'nsenter'))('a full disk', () => {
  test('refuses edits while measurement goes on, also after a restart, until there is room', async () => {
    const stateDir = scratchFolder();
    // The mount exists only in this process's mount namespace, and ends with it.
    const mount = 'mount -t tmpfs -o size=1m tmpfs "$0" && echo mounted && exec sleep infinity';
    const disk = start(['unshare', '--mount', 'sh', '-c', mount, stateDir]);
    await disk.prints(/mounted/);
    const options = { stateDir, wrapper: ['nsenter', '--mount', `--target=${disk.child.pid}`] };
    const filler = `/proc/${disk.child.pid}/root${stateDir}/filler`;
    let agent = await startAgent(options);
    const create = () =>
      agent.request('POST', `/restconf/data/${light}`, { 'twamp-agent:session': [idle('new')] });
    async function expectRefusalAndMeasurement() {
      const { status, text } = await create();
      expect([status, text]).toEqual([409, expect.stringMatching(/resource-denied.*is full/s)]);
      expect(
        (await agent.request('GET', `/restconf/data/${paths.lightSession('new')}`)).status,
      ).toBe(404);
      const received = async () => Number((await agent.results(live)).total?.['rcv-packets'] ?? 0);
      await expect.poll(received).toBeGreaterThan((await received()) + 250);
      expect((await agent.results(live)).total['round-trip']['lost-packets']).toBe('0');
    }

    await measureItself(agent);
    await agent.reaches(live, 'running');
    expect(() => writeFileSync(filler, Buffer.alloc(2 ** 21))).toThrow('ENOSPC');
    await expectRefusalAndMeasurement();
    await agent.kill();
    agent = await startAgent(options);
    await expectRefusalAndMeasurement();
    rmSync(filler);
    expect((await create()).status).toBe(201);
  });
});
