import { writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, vi } from 'vitest';
import type { Host } from './namespace.js';
import { succeed } from './processes.js';
import { scratchFile } from './scratch.js';

/** The key of the recordings, which perfSONAR's programs are given too. */
export const key = { id: 'probe', passPhrase: 'correct horse' };

const keyLine = `${key.id}\t${Buffer.from(key.passPhrase).toString('hex')}\n`;

export const keyFile = (name = 'keys.pfs') => scratchFile(name, keyLine);

interface DaemonOptions {
  address: string;
  port: number;
  /** Further lines of its configuration file, such as `testtimeout 2`. */
  settings?: string[];
  /** Seconds by which its clock is ahead. It needs faketime. */
  clockOffset?: number;
}

/** faketime's library without its wrapper, whose child would outlive the test. */
async function fakeClock(seconds: number) {
  const FAKETIME = `${seconds > 0 ? '+' : ''}${seconds}`;
  const library = await succeed(['faketime', '-f', FAKETIME, 'printenv', 'LD_PRELOAD']);
  return { FAKETIME, LD_PRELOAD: library.trim() };
}

/** Starts `twampd` or `owampd` on one address of a test host, with every mode that it has. */
export async function startDaemon(
  host: Host,
  protocol: 'twamp' | 'owamp',
  { address, port, settings = [], clockOffset }: DaemonOptions,
) {
  const folder = dirname(keyFile(`${protocol}-server.pfs`));
  const write = (kind, lines) =>
    writeFileSync(`${folder}/${protocol}-server.${kind}`, `${lines.join('\n')}\n`);
  write('conf', ['testports 18760-19960', ...settings]);
  write('limits', ['limit all with disk=0, bandwidth=0, allow_open_mode=on', 'assign default all']);
  const folders = ['-c', folder, '-d', folder, '-R', folder];
  // -Z keeps it in the foreground, and -f lets it stay root.
  const command = [`${protocol}d`, '-Z', '-f', ...folders, '-S', `[${address}]:${port}`];
  const daemon = host.start(command, { env: clockOffset ? await fakeClock(clockOffset) : {} });
  const listeners = () => host.succeed(['ss', '-Hltn', `sport = :${port}`]);
  await vi.waitFor(async () => expect(await listeners()).toContain(address), 20_000);
  return daemon;
}

/** Runs `twping` for a few quick packets, and returns its output and the counts in it. */
export async function twping(host: Host, address: string, port: number, flags: string[] = []) {
  const quick = ['-c', '10', '-i', '0.01', '-L', '1'];
  const result = await host.run(['twping', ...quick, ...flags, `[${address}]:${port}`]);
  const [, sent, lost] = result.stdout.match(/(\d+) sent, (\d+) lost/) ?? [];
  return { ...result, sent: Number(sent), lost: Number(lost) };
}
