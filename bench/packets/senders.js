// The programs that measure, each on the near core.
import { readFileSync } from 'node:fs';
import { twampAgent } from '../frame/agent.js';
import { cores } from '../frame/machine.js';
import { loopback } from '../frame/ports.js';
import { scratchFile, start } from '../frame/processes.js';
import { startIrttServer } from './peers.js';

const core = cores.near;

const protocolFlags = { twamp: [], 'twamp-light': ['--light'], stamp: ['--stamp', '--stateful'] };

/** Starts `twamp-agent ping`. `packets` resolves with its trace, in which every probe is answered. */
export function startPing(protocol, port, { count, spacing }) {
  const trace = scratchFile('trace.jsonl');
  const flags = [...protocolFlags[protocol], '-c', count, '-i', spacing, '--trace', trace, '-q'];
  const ping = start([...twampAgent, 'ping', `${loopback}:${port}`, ...flags], { core });
  async function packets() {
    await ping.succeeds();
    const lines = readFileSync(trace, 'utf8').trim().split('\n');
    const sent = lines.map((line) => JSON.parse(line));
    if (sent.every((each) => 'round-trip' in each)) return sent;
    throw new Error('a probe has no round trip');
  }
  return { pid: ping.pid, packets };
}

/** Starts irtt at both ends. `report` resolves with the client's. */
export async function startIrtt({ count, spacing }) {
  const server = `${loopback}:${await startIrttServer()}`;
  const flags = ['-i', `${spacing}s`, '-d', `${count * spacing}s`, '-Q', '-o', '-'];
  const client = start(['irtt', 'client', ...flags, server], { core });
  return { pid: client.pid, report: async () => JSON.parse(await client.succeeds()) };
}

/** Nanoseconds since 1970 of a time in a trace. */
export function nanosecondsOf(time) {
  const [whole, fraction] = time.slice(0, -1).split('.');
  return BigInt(Date.parse(`${whole}Z`)) * 1_000_000n + BigInt(fraction);
}
