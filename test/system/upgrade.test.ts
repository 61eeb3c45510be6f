// Each recorded release is built from its commit, and run beside this checkout.
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { buildRelease, checkout, commandOf, lacksCommit } from '../releases/builds.js';
import {
  expectMeasuring,
  lacksNetwork,
  makeNetwork,
  mirrored,
  passPhrase,
  ports,
  startNode,
  workingSessions,
} from '../releases/network.js';
import { readRecordFile, releases } from '../releases/records.js';
import { paths, type TestAgent } from '../support/agent.js';
import { succeed } from '../support/processes.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';

const startForTest: typeof startNode = async (...args) => {
  const agent = await startNode(...args);
  onTestFinished(async () => void (await agent.kill()));
  return agent;
};

function copyOf(folder: string) {
  const copy = scratchFolder();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

const configOf = (agent: TestAgent) => agent.get('?content=config');

async function historyOf(agent: TestAgent, input = {}) {
  const intervals = [];
  let cursor;
  do {
    const page = (await agent.invoke('get-history', { ...input, limit: 1000, cursor })) ?? {};
    intervals.push(...(page.interval ?? []));
    cursor = page['next-cursor'];
  } while (cursor);
  return intervals;
}

describe.each(releases)('release %s', (release) => {
  describe.skipIf(lacksNetwork() || lacksCommit(release))('and this checkout', () => {
    const config = JSON.parse(readRecordFile(release, 'configuration.json'));
    const sessions = workingSessions(config);
    let old: string;
    beforeAll(async () => void (old = await buildRelease(release)));

    it('opens a state directory whole: configuration, keys and history', async () => {
      const { near, far } = await makeNetwork();
      const [stateDir, keyDir] = [scratchFolder(), scratchFolder()];
      const args = ['--key-dir', keyDir];
      const file = scratchFile('agent.json', config);
      const [writer] = await Promise.all([
        startForTest(old, near, { config: file, stateDir, args }),
        startForTest(old, far, { config: mirrored(config) }),
      ]);

      // Edits that the file lacks: a key in a file, a session that uses it, and a deletion.
      writeFileSync(join(keyDir, 'key'), passPhrase);
      const added = {
        name: 'added / ünusual,name',
        protocol: 'stamp',
        reflector: far.ipv4,
        'reflector-udp-port': ports.keyed,
        'key-id': 'in-a-file',
        'measurement-interval': '0.5',
      };
      await writer.configure({
        'twamp-agent:agent': {
          'key-chain': [{ 'key-id': 'in-a-file', 'secret-key-file': join(keyDir, 'key') }],
          light: { session: [added] },
        },
      });
      await writer.delete(paths.lightSession('failing-prefix'));
      const all = [...sessions, added.name];
      const stored = async () => (await historyOf(writer)).map(({ name }) => name);
      await expect.poll(stored, { interval: 500 }).toEqual(expect.arrayContaining(all));
      const written = await configOf(writer);
      // A crash leaves the write-ahead log behind, which is part of the format.
      await writer.kill();
      const crashMs = Date.now();
      const historyBeforeCrash = async (agent) =>
        (await historyOf(agent)).filter((each) => Date.parse(each['end-time']) <= crashMs);

      const oldReader = await startForTest(old, near, { stateDir: copyOf(stateDir), args });
      const history = await historyBeforeCrash(oldReader);
      expect(history.map(({ name }) => name)).toEqual(expect.arrayContaining(all));
      await oldReader.kill();

      const reader = await startForTest(checkout, near, { stateDir: copyOf(stateDir), args });
      expect(await configOf(reader)).toEqual(written);
      // An interval may have gained members.
      expect(await historyBeforeCrash(reader)).toMatchObject(history);
      // Keys are never returned, so the proof is that the far end still accepts them.
      await expectMeasuring(reader, all);
      await reader.kill();

      // The file as last applied is stored too; without it the deleted session would return.
      const follower = await startForTest(checkout, near, { config: file, stateDir, args });
      expect(await configOf(follower)).toEqual(written);
    });

    it('measures and is measured throughout a rolling upgrade, with no loss in the mesh', async () => {
      const { near, far } = await makeNetwork();
      const nodes = [
        { host: near, options: { config, stateDir: scratchFolder() } },
        { host: far, options: { config: mirrored(config), stateDir: scratchFolder() } },
      ];
      const agents = await Promise.all(nodes.map((n) => startForTest(old, n.host, n.options)));

      async function expectWholeMesh() {
        await Promise.all(agents.map((agent) => expectMeasuring(agent, sessions)));
        for (const [index, agent] of agents.entries()) {
          const ends = {
            source_node: nodes[index].host.node,
            peer_node: nodes[1 - index].host.node,
          };
          expect(await agent.metric('twamp_session_up', ends)).toBe(1);
          const intervals = await historyOf(agent, { name: 'mesh' });
          expect(intervals.filter((each) => each['round-trip']?.['lost-packets'] > 0)).toEqual([]);
        }
      }

      await expectWholeMesh();
      for (const [index, { host, options }] of nodes.entries()) {
        const history = await historyOf(agents[index]);
        expect((await agents[index].stop()).code).toBe(0);
        // The peer has understood the goodbye.
        const member = `twamp-agent:agent/mesh=mesh/member=${host.ipv4}`;
        await agents[1 - index].reaches(member, 'stopped');
        agents[index] = await startForTest(checkout, host, options);
        expect((await historyOf(agents[index])).slice(0, history.length)).toMatchObject(history);
        await expectWholeMesh();
      }
    });

    it('reads the users file and the trace that the release wrote', async () => {
      const { near } = await makeNetwork();
      const [users, trace] = ['users', 'trace.jsonl'].map((name) => join(scratchFolder(), name));
      const passwd = (...args: string[]) => commandOf(old, 'passwd', ...args, '--users', users);
      await succeed(passwd('admin'), { input: 'a long pass-phrase\n' });
      const token = (await succeed(passwd('viewer', '--token', '--role', 'read-only'))).trim();
      const agent = await startForTest(checkout, near, { args: ['--users', users] });
      const reflector = { 'twamp-agent:reflector': [{ name: 'own' }] };
      const edit = async (authorization: string) => {
        const path = `/restconf/data/${paths.reflector('own')}`;
        return (await agent.request('PUT', path, reflector, { authorization })).status;
      };
      expect(await edit(`Bearer ${token}`)).toBe(403);
      expect(await edit(`Basic ${btoa('admin:a long pass-phrase')}`)).toBe(201);

      const ping = ['ping', '127.0.0.1', '--light', '-c', '10', '-i', '0.05', '--trace', trace];
      await near.succeed(commandOf(old, ...ping));
      const replay = async (build: string) =>
        JSON.parse(await succeed(commandOf(build, 'replay', trace, '--json'))).trace;
      expect(await replay(checkout)).toMatchObject(await replay(old));
    });
  });
});
