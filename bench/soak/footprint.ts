// What an agent holds: the things that must not grow with its age.
import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'vitest';
import { scratchFolder } from '../../test/support/scratch.js';
import type { Watched } from './site.js';
import { openSqlite, readPragma } from '../../src/store/sqlite.js';

const filesIn = (folder: string, ending: string) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));

const descriptorsOf = ({ process }: Watched) => readdirSync(`/proc/${process.child.pid}/fd`).length;

export function residentBytesOf({ process }: Watched) {
  const status = readFileSync(`/proc/${process.child.pid}/status`, 'utf8');
  return Number(status.match(/VmRSS:\s*(\d+)/)?.[1]) * 1024;
}

/** The size of the databases, less their logs. It reads a copy, made while the agent is paused. */
function databaseBytesOf(agent: Watched) {
  const copy = scratchFolder();
  agent.signal('SIGSTOP');
  cpSync(agent.stateDir, copy, { recursive: true });
  agent.signal('SIGCONT');
  let bytes = 0;
  for (const file of filesIn(copy, '.db')) {
    const database = openSqlite(file);
    // The history keeps the name of a removed session for a day, which is longer than a soak.
    if (file.endsWith('history.db')) database.exec('DELETE FROM series; VACUUM');
    const read = (pragma: string) => Number(readPragma(database, pragma));
    bytes += read('page_count') * read('page_size');
    database.close();
  }
  rmSync(copy, { recursive: true });
  return bytes;
}

/** The program's own data. The rest of a heap is code and its shapes, which grow as V8 optimises. */
const dataTypes = new Set(['object', 'closure', 'array', 'string', 'number', 'bigint', 'native']);

function censusOf(file: string) {
  const { snapshot, nodes, strings } = JSON.parse(readFileSync(file, 'utf8'));
  const { node_fields: fields, node_types: types } = snapshot.meta;
  const [typeAt, nameAt, sizeAt] = ['type', 'name', 'self_size'].map((f) => fields.indexOf(f));
  const instances = new Map<string, number>();
  let bytes = 0;
  for (let at = 0; at < nodes.length; at += fields.length) {
    const type = types[0][nodes[at + typeAt]];
    if (dataTypes.has(type)) bytes += nodes[at + sizeAt];
    if (type !== 'object' && type !== 'closure') continue;
    const name = type === 'object' ? strings[nodes[at + nameAt]] : 'Function';
    instances.set(name, (instances.get(name) ?? 0) + 1);
  }
  return { bytes, instances };
}

/** What is alive on each thread's heap, by the thread's name. */
async function heapsOf(agent: Watched) {
  const done = join(agent.heaps, 'done');
  rmSync(done, { force: true });
  agent.signal('SIGUSR2');
  await expect.poll(() => existsSync(done), { timeout: 180_000 }).toBe(true);
  const files = filesIn(agent.heaps, '.heapsnapshot');
  return new Map(files.map((file) => [basename(file, '.heapsnapshot'), censusOf(file)]));
}

export const footprintOf = async (agent: Watched) => ({
  descriptors: descriptorsOf(agent),
  series: (await agent.metrics()).length,
  databaseBytes: databaseBytesOf(agent),
  heaps: await heapsOf(agent),
});
