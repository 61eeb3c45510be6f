import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';

export interface RunOptions {
  /** Added to this process's environment; `undefined` removes a variable. */
  env?: Record<string, string | undefined>;
  cwd?: string;
  input?: string;
  uid?: number;
  gid?: number;
}

const running = new Set<ChildProcess>();
afterAll(async () => {
  const ends = [...running].map((child) => once(child, 'exit'));
  for (const child of running) child.kill('SIGKILL');
  await Promise.all(ends);
});

/** The command line of the built `twamp-agent`. */
export const twampAgent = [
  process.execPath,
  fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url)),
];

/** Starts a program. It is killed when the test file ends, if not before. */
export function start([program, ...args]: string[], { env, input, ...rest }: RunOptions = {}) {
  const child = spawn(program, args, { ...rest, env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  // A program may end without reading its input.
  child.stdin.on('error', () => {});
  if (input !== undefined) child.stdin.end(input);
  child.once('spawn', () => running.add(child)).once('exit', () => running.delete(child));

  const ended = once(child, 'close').then(([code, signal]) => ({ code, signal, ...output }));
  const printed = () => output.stdout + output.stderr;
  return {
    child,
    /** What it has printed so far. */
    output,
    ended,
    /** Resolves with the match once either stream shows it; rejects if the program ends first. */
    prints: (pattern: RegExp) =>
      new Promise<RegExpMatchArray>((resolve, reject) => {
        const look = () => {
          const match = printed().match(pattern);
          if (!match) return;
          child.stdout.off('data', look);
          child.stderr.off('data', look);
          resolve(match);
        };
        child.stdout.on('data', look);
        child.stderr.on('data', look);
        look();
        ended.then(
          () => reject(new Error(`${program} never printed ${pattern}:\n${printed()}`)),
          reject,
        );
      }),
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return ended;
    },
  };
}

/** Runs a program to its end and returns its exit code and output. */
export const run = (command: string[], options: RunOptions = {}) =>
  start(command, { input: '', ...options }).ended;

/** Runs a program that must succeed and returns its standard output. */
export async function succeed(command: string[], options: RunOptions = {}) {
  const { code, signal, stdout, stderr } = await run(command, options);
  if (code !== 0) {
    throw new Error(`${command.join(' ')} ended with ${code ?? signal}:\n${stdout}${stderr}`);
  }
  return stdout;
}

/** The time for which an agent's main thread has waited for a processor, by the kernel's count. */
export const waitedSecondsOf = ({ process }) =>
  Number(readFileSync(`/proc/${process.child.pid}/schedstat`, 'utf8').split(' ')[1]) / 1e9;

/** The time for which a hypervisor has kept this machine's processors from running. */
export const stolenSeconds = () => Number(readFileSync('/proc/stat', 'utf8').split(/\s+/)[8]) / 100;
