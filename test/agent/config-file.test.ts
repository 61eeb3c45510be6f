import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { paths, startAgent, type TestAgent } from '../support/agent.js';
import { light } from '../support/documents.js';
import { projectedVolume } from '../support/projected-volume.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';

const idle = (name: string, more = {}) => ({
  name,
  reflector: '127.0.0.1',
  enabled: false,
  ...more,
});
const text = (...sessions: object[]) => JSON.stringify(light(...sessions), null, 2);
const failures = (agent: TestAgent) => agent.logs().filter(({ level }) => level === 'error');

async function sessionsOf(agent: TestAgent) {
  const { session } = await agent.get('twamp-agent:agent/light?content=config');
  return session.toSorted((a, b) => a.name.localeCompare(b.name));
}

describe('the configuration file', () => {
  test("is followed through a write, an editor's rename and a ConfigMap swap", async () => {
    const volume = projectedVolume('agent.json', text(idle('first')));
    const agent = await startAgent({ config: volume.path });
    const follows = (name: string) => expect.poll(() => sessionsOf(agent)).toEqual([idle(name)]);

    volume.swap(text(idle('swapped')));
    await follows('swapped');
    writeFileSync(volume.path, text(idle('written')));
    await follows('written');
    writeFileSync(`${volume.path}.tmp`, text(idle('renamed')));
    renameSync(`${volume.path}.tmp`, volume.path);
    await follows('renamed');
  });

  test('wins only where it changed, also across a restart and on SIGHUP', async () => {
    const config = scratchFile('agent.json', text(idle('a'), idle('b'), idle('c')));
    const stateDir = scratchFolder();
    const first = await startAgent({ config, stateDir });
    const edits = { repeat: 1, 'test-packet-dscp': 1 };
    await first.configure(light(idle('a', edits), idle('added')));
    await first.delete(paths.lightSession('b'));
    await first.kill();

    writeFileSync(config, text(idle('a', { repeat: 2 }), idle('b')));
    const second = await startAgent({ config, stateDir });
    const merged = [idle('a', { ...edits, repeat: 2 }), idle('added')];
    expect(await sessionsOf(second)).toEqual(merged);

    second.signal('SIGHUP');
    await expect
      .poll(() => second.logs('configuration file reloaded'))
      .toMatchObject([{ changed: false }]);
    expect(await sessionsOf(second)).toEqual(merged);
  });

  test('changes nothing while it is bad, says so, and recovers', async () => {
    const config = scratchFile('agent.json', text(idle('kept')));
    const agent = await startAgent({ config });
    const spoilers: [() => void, RegExp][] = [
      [() => writeFileSync(config, text(idle('half')).slice(0, 70)), /agent\.json:\d+: /],
      [() => writeFileSync(config, ''), /is empty/],
      [() => writeFileSync(config, text(idle('x', { lambda: 0 }))), /agent\.json:9: lambda is 0/],
      [() => rmSync(config), /cannot be read/],
    ];
    for (const [spoil, reason] of spoilers) {
      spoil();
      await expect.poll(() => failures(agent).at(-1)?.reason).toMatch(reason);
      expect(await sessionsOf(agent)).toEqual([idle('kept')]);
    }
    expect(await agent.metric('twamp_config_reload_successful')).toBe(0);
    expect(await agent.metric('twamp_config_reloads_total', { result: 'failure' })).toBe(
      failures(agent).length,
    );

    writeFileSync(config, text(idle('mended')));
    await expect.poll(() => agent.metric('twamp_config_reload_successful')).toBe(1);
    expect(await sessionsOf(agent)).toEqual([idle('mended')]);
  });
});
