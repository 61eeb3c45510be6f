import { readdirSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import type { Host } from './namespace.js';
import { start } from './processes.js';

export interface PuppetOptions {
  driver?: string;
  host?: Host;
  /** Put before the command line, such as `['prlimit', '--nofile=64']`. */
  wrapper?: string[];
  env?: Record<string, string>;
}

const script = fileURLToPath(new URL('puppet-process.js', import.meta.url));

/** A socket driver in a process of its own: raw UDP with TTL, TOS and kernel timestamps. */
export function startPuppet({ driver = 'native', host, wrapper = [], env }: PuppetOptions = {}) {
  const command = [...wrapper, process.execPath, script];
  const { child, ended } = start(host?.command(command) ?? command, {
    env: { ...env, TWAMP_AGENT_SOCKET_DRIVER: driver },
  });
  const events = [];
  const waiting = [];
  createInterface({ input: child.stdout }).on('line', (line) => {
    const event = JSON.parse(line);
    if (event.type === 'answer') waiting[event.id](event);
    else events.push(event);
  });

  async function ask(verb: string, fields = {}) {
    child.stdin.write(`${JSON.stringify({ id: waiting.length, verb, ...fields })}\n`);
    const { value, failure } = await Promise.race([
      new Promise((resolve) => waiting.push(resolve)),
      ended.then(({ stderr }) => ({ failure: { message: `the puppet ended: ${stderr}` } })),
    ]);
    if (failure) throw Object.assign(new Error(failure.message), failure);
    return value;
  }

  const seen = (type: string, socket?: number) =>
    events.filter((event) => event.type === type && (socket ?? event.socket) === event.socket);

  /** Waits until there have been so many events of a type, and returns all of them. */
  async function sees(type: string, count = 1, socket?: number) {
    await expect
      .poll(() => seen(type, socket).length, { interval: 5 })
      .toBeGreaterThanOrEqual(count);
    return seen(type, socket);
  }

  async function open(options = {}) {
    const { socket, port } = await ask('open', options);
    /** Each packet is an `OutgoingPacket`'s fields, with `bytes`, `address` and `port`. */
    const send = (...packets) =>
      ask('send', {
        packets: packets.map(({ bytes = Buffer.from('probe'), ...fields }) => ({
          socket,
          hex: bytes.toString('hex'),
          ...fields,
        })),
      });
    return {
      port: port as number,
      send,
      /** Sends one packet and returns the next that arrives. */
      async exchange(packet: object) {
        const before = seen('packet', socket).length;
        await send(packet);
        const reply = (await sees('packet', before + 1, socket))[before];
        return { ...reply, bytes: Buffer.from(reply.hex, 'hex') };
      },
      seen: (type: string) => seen(type, socket),
      sees: (type: string, count = 1) => sees(type, count, socket),
      close: () => ask('close', { socket }),
    };
  }

  return { child, ended, events, ask, open, seen, sees };
}

/** A `WallTime` in nanoseconds. */
export const nanosecondsOf = ({ seconds, nanoseconds }) =>
  BigInt(seconds) * 1_000_000_000n + BigInt(nanoseconds);

/** Runs an action while a process is stopped, so that packets queue up for it. */
export async function whileStopped(pid: number | undefined, action: () => Promise<unknown>) {
  const isStopped = (task: string) =>
    /^State:\s+T/m.test(readFileSync(`/proc/${pid}/task/${task}/status`, 'utf8'));
  process.kill(pid!, 'SIGSTOP');
  try {
    await expect.poll(() => readdirSync(`/proc/${pid}/task`).every(isStopped)).toBe(true);
    await action();
  } finally {
    process.kill(pid!, 'SIGCONT');
  }
}
