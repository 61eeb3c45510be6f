import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { light, startReflecting, stampSession } from '../support/documents.js';
import { paths, startAgent } from '../support/agent.js';
import { scratchFolder } from '../support/scratch.js';

const preload = fileURLToPath(new URL('../support/engine-fault.cjs', import.meta.url));

async function startWithFaults(threads: string) {
  const faults = scratchFolder();
  const env = { NODE_OPTIONS: `--require=${JSON.stringify(preload)}`, ENGINE_FAULTS: faults };
  const { agent, add } = await startReflecting({ env, args: ['--engine-threads', threads] });
  await add('s', { 'loss-timeout': '2' });
  await agent.reaches(paths.lightSession('s'), 'running');
  return {
    agent,
    inject: (fault: string) => writeFileSync(join(faults, fault), ''),
    clear: (fault: string) => rmSync(join(faults, fault)),
  };
}

describe('a packet thread', () => {
  test('that hangs fails /healthz, leaves the API up, and is counted as skipping', async () => {
    const { agent, inject, clear } = await startWithFaults('1');
    const health = async () => (await agent.request('GET', '/healthz')).status;
    const count = (what: string) => agent.metric(`twamp_packets_${what}_total`);

    inject('stall');
    await expect.poll(health).toBe(503);
    expect(await agent.metric('twamp_engine_stalled')).toBe(1);
    await agent.patch(paths.lightSession('s'), {
      'twamp-agent:session': [{ name: 's', label: [{ name: 'edited', value: 'meanwhile' }] }],
    });
    const received = await count('received');
    clear('stall');
    await expect.poll(health).toBe(200);
    await expect.poll(() => count('received')).toBeGreaterThan(received + 5);
    expect(await count('skipped')).toBeGreaterThan(200);
    // The agent's own reflector hung too, perhaps with one request in its queue.
    expect(await count('lost')).toBeLessThanOrEqual(1);
  });

  test.each(['1', '2'])('that dies ends the process with its reason: %s', async (threads) => {
    const { agent, inject } = await startWithFaults(threads);
    inject('die');
    expect((await agent.process.ended).code).toBe(1);
    expect(agent.logs('the packet engine died')[0].err.message).toMatch(/a planted fault/);
  });
});

/** A port that notes, for each sender, the times that its packets say they left at. */
async function startCapture() {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  onTestFinished(() => void socket.close());
  await once(socket, 'listening');
  const departures = new Map<number, number[]>();
  socket.on('message', (packet, { port }) => {
    const seconds = packet.readUInt32BE(4) + packet.readUInt32BE(8) / 2 ** 32;
    departures.set(port, [...(departures.get(port) ?? []), seconds]);
  });
  return { port: socket.address().port, streams: () => [...departures.values()] };
}

describe('on the wire', () => {
  test('sessions that are configured together do not send together', async () => {
    const { port, streams } = await startCapture();
    const slow = { 'periodic-interval': '0.5', 'number-of-packets': 3 };
    const sessions = Array.from({ length: 60 }, (_, n) => stampSession(port, `${n}`, slow));
    await startAgent({ config: light(...sessions) });
    await expect.poll(() => streams().filter(({ length }) => length > 1).length).toBe(60);
    const fifths = streams().map((times) => Math.floor((times[1] % 0.5) * 10));
    expect(new Set(fifths).size).toBeGreaterThanOrEqual(4);
  });

  test('a process that was stopped skips what it missed, and does not catch up', async () => {
    const { port, streams } = await startCapture();
    const config = light(stampSession(port, 's', { 'number-of-packets': 150 }));
    const agent = await startAgent({ config });
    await expect.poll(streams, { interval: 10 }).toHaveLength(1);
    agent.signal('SIGSTOP');
    await setTimeout(1000);
    agent.signal('SIGCONT');

    const { total } = await agent.reaches(paths.lightSession('s'), 'finished');
    const [times] = streams();
    expect(times.length).toBeLessThan(110);
    expect(total).toMatchObject({
      'sent-packets': `${times.length}`,
      'skipped-packets': `${150 - times.length}`,
    });
    const threeGaps = times.slice(3).map((time, n) => time - times[n]);
    expect(Math.min(...threeGaps)).toBeGreaterThan(0.009);
  });
});
