import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Each program leads a process group, so that what it forks ends with it. */
const running = new Set();
const scratch = mkdtempSync(join(tmpdir(), 'twamp-agent-bench-'));

function killGroup(child) {
  try {
    process.kill(-child.pid, 'SIGKILL');
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}

process.on('exit', () => {
  running.forEach(killGroup);
  rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
});
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));

/** A new, empty folder that is gone when this process ends. */
export const scratchFolder = () => mkdtempSync(join(scratch, 'folder-'));

export function scratchFile(name, content = '') {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** Starts a program with all its threads on `core`, if one is given. */
export function start(command, { core, env } = {}) {
  const [program, ...args] = core === undefined ? command : ['taskset', '-c', core, ...command];
  const child = spawn(program, args, {
    detached: true,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) {
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  }
  if (child.pid) running.add(child);
  const ended = once(child, 'close').finally(() => running.delete(child));
  const failure = (what) =>
    new Error(`${command.join(' ')} ${what}:\n${(output.stdout + output.stderr).slice(-2000)}`);

  return {
    pid: child.pid,
    output,
    /** Resolves with the match once either stream shows it. */
    prints: (pattern) =>
      new Promise((resolve, reject) => {
        const look = () => {
          const match = (output.stdout + output.stderr).match(pattern);
          if (!match) return;
          for (const stream of [child.stdout, child.stderr]) stream.off('data', look);
          resolve(match);
        };
        for (const stream of [child.stdout, child.stderr]) stream.on('data', look);
        look();
        ended.then(() => reject(failure(`never printed ${pattern}`)), reject);
      }),
    /** Resolves with the standard output once the program has ended well. */
    async succeeds() {
      const [code, signal] = await ended;
      if (code !== 0) throw failure(`ended with ${code ?? signal}`);
      return output.stdout;
    },
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return ended;
    },
  };
}

export const run = (command, options) => start(command, options).succeeds();

export async function killAll() {
  const ends = [...running].map((child) => once(child, 'close'));
  running.forEach(killGroup);
  await Promise.all(ends);
}

/** The processor time that the present threads of a process have taken. */
export function cpuSeconds(pid) {
  const read = (thread) => readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8');
  const threads = readdirSync(`/proc/${pid}/task`);
  return threads.reduce((sum, thread) => sum + parseInt(read(thread)) / 1e9, 0);
}
