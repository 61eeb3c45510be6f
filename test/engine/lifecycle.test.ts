import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Engine } from '../../src/engine/index.js';
import { lightReply, recording, scriptedPeer } from '../support/probes.js';
import { run as runProgram, start } from '../support/processes.js';
import { every, light, threeAtOnce, withEachDriver } from './drivers.js';

const dist = (module) => fileURLToPath(new URL(`../../dist/${module}`, import.meta.url));

/** The command line of a program that has an `engine`. */
const program = (driver, body) => [
  process.execPath,
  '-e',
  `import(${JSON.stringify(dist('engine/index.js'))}).then(async ({ Engine }) => {
     const engine = await Engine.start({ driver: '${driver}' });
     ${body}
   })`,
];

function isStopped(pid) {
  const states = readdirSync(`/proc/${pid}/task`).map((thread) =>
    readFileSync(`/proc/${pid}/task/${thread}/status`, 'utf8'),
  );
  return states.every((status) => /^State:\s+T/m.test(status));
}

withEachDriver(({ isNative, driver, engine, begin, run }) => {
  test('the port is known before the run, taken during it and free after it', async () => {
    const { peer, socket } = await scriptedPeer(lightReply);
    const sources = [];
    socket.on('message', (_, from) => sources.push(from.port));
    const { sender } = await begin({ peer });
    await expect(engine().openSender({ family: 'ipv4', port: sender.port })).rejects.toMatchObject({
      code: 'EADDRINUSE',
      message: expect.stringContaining(`port ${sender.port}`),
    });
    await expect.poll(() => sources[0]).toBe(sender.port);
    await sender.close();
    await (await engine().openSender({ family: 'ipv4', port: sender.port })).close();
    expect(engine().openTasks).toBe(0);
  });

  test('stop waits for what is in flight', async () => {
    const { peer, requests, socket } = await scriptedPeer();
    const { sender, total } = await begin({ peer, schedule: every(60) });
    await expect.poll(() => requests.length).toBe(1);
    const stopped = sender.stop();
    socket.send(lightReply(requests[0], 0), sender.port);
    await stopped;
    expect(total().counts).toMatchObject({ sent: 1, received: 1 });
  });

  test('close counts every packet sent, and those in flight not as lost', async () => {
    const { peer, requests } = await scriptedPeer();
    const { sender, ended, total, calls } = await begin({ peer, schedule: every(0.005) });
    await expect.poll(() => requests.length).toBeGreaterThan(2);
    await Promise.all([sender.close(), sender.close(), sender.stop(), ended]);
    await expect.poll(() => requests.length).toBe(total().counts.sent);
    expect(total().roundTrip.lost).toBe(0);
    expect(calls('ended')).toHaveLength(1);
  });

  test('unanswered packets time out, which ends the run', async () => {
    const { peer } = await scriptedPeer();
    const { total } = await run({ peer }, { lossTimeout: 0.1 });
    expect(total().roundTrip.lost).toBe(3);
  });

  test('a run of no packets ends at once', async () => {
    const { peer } = await scriptedPeer();
    expect((await run({ peer, count: 0 })).sender.counters.sentPackets).toBe(0);
  });

  test('nothing leaves before the start time', async () => {
    const { peer } = await scriptedPeer(lightReply);
    const startAt = Date.now() + 300;
    const [, , seconds, nanoseconds] = (await run({ peer, startAt })).calls('sent')[0];
    expect(seconds * 1e3 + nanoseconds / 1e6).toBeGreaterThan(startAt - 2);
  });

  test.each([
    [{ schedule: every(0) }, '1 µs or more apart'],
    [{ format: { ...light, mode: 'encrypted' } }, 'needs keys'],
    [{ peer: { address: 'localhost', port: 9 } }, 'not an IP address'],
  ])('a stream that cannot begin (%o) is refused, and its port freed', async (stream, reason) => {
    const { peer } = await scriptedPeer();
    await expect(run({ peer, ...stream })).rejects.toThrow(reason);
    expect(engine().openTasks).toBe(0);
  });

  test('a send that the kernel refuses is not loss', async () => {
    const { peer } = await scriptedPeer();
    const { total, calls } = await run({ peer, padding: 65_500 });
    expect(total().counts).toMatchObject({ sent: 0, skipped: 0, unsent: 3 });
    expect(calls('unsent')[2][1]).toContain('EMSGSIZE');
  });

  test.runIf(isNative)('a closed port is named as the cause of the loss', async () => {
    const closed = await engine().openSender({ family: 'ipv4' });
    const sender = await engine().openSender({ family: 'ipv4' });
    await closed.close();
    const { sink, calls } = recording();
    const peer = { address: '127.0.0.1', port: closed.port };
    void sender.run({ peer, format: light, schedule: every(0.01) }, sink);
    await expect.poll(() => calls('icmpError')[1]?.[1]).toContain('nothing listens');
    await sender.close();
    expect(calls('unsent')).toEqual([]);
  });

  test('a main thread that stalls beyond the loss timeout loses nothing', async () => {
    // The reflector must not stall with it.
    const reflector = start([
      process.execPath,
      '-e',
      `const socket = dgram.createSocket('udp4').bind(0, '127.0.0.1', () => console.log(socket.address().port));
       socket.on('message', (request, { port }) => socket.send(request.copyWithin(24, 0, 14), port));`,
    ]);
    onTestFinished(() => reflector.stop());
    const peer = { address: '127.0.0.1', port: Number((await reflector.prints(/\d{4,}/))[0]) };
    const { sender, total } = await begin({ peer, schedule: every(0.02) }, { lossTimeout: 1 });
    await expect.poll(() => total().counts.received).toBeGreaterThan(0);
    const before = total().counts.sent;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1300);
    await sender.stop();
    expect(total().counts.sent).toBeGreaterThan(before + 5);
    expect(total().counts.received).toBe(total().counts.sent);
  });

  test('replies that queue up while the process is stopped are neither lost nor slow', async () => {
    const { peer, requests, socket } = await scriptedPeer();
    const settings = { intervalNs: 1e10, lossTimeoutNs: 1e9, percentiles: [], timer: 'rfc6298' };
    const stream = { peer, format: light, count: 3, spread: 0, schedule: threeAtOnce };
    const body = `const { StreamTotals, Recorder } = await import(${JSON.stringify(dist('stats/index.js'))});
      const totals = new StreamTotals({}, ${JSON.stringify(settings)});
      const sender = await engine.openSender({ family: 'ipv4' });
      console.error(sender.port);
      setInterval(() => totals.counters.sent === 3 && console.error('all sent'), 5).unref();
      await sender.run(${JSON.stringify(stream)}, new Recorder(totals));
      console.log(JSON.stringify(totals.summarize()));
      await engine.stop();`;
    const { child, prints, ended } = start(program(driver, body));
    const port = Number((await prints(/\d{4,}/))[0]);
    // A probe whose sending is held up gives no delay, so the last must be fully out.
    await prints(/all sent/);
    await expect.poll(() => requests.length, { interval: 5 }).toBe(3);
    child.kill('SIGSTOP');
    await expect.poll(() => isStopped(child.pid), { interval: 5 }).toBe(true);
    for (const request of requests) socket.send(lightReply(request, 0), port);
    await setTimeout(1200);
    child.kill('SIGCONT');

    const { counts, roundTrip } = JSON.parse((await ended).stdout);
    expect(counts).toMatchObject({ received: 3, late: 0, discardedSamples: isNative ? 0 : 3 });
    expect(roundTrip.delay?.max ?? 0).toBeLessThan(1e9);
  });

  test('several threads share the senders, and stopping the engine ends their runs', async () => {
    const wide = await Engine.start({ driver, threads: 2 });
    const open = (affinity?) => wide.open('sender', { family: 'ipv4' }, affinity);
    const threadsOf = async (tasks) =>
      new Set((await Promise.all(tasks)).map(({ thread }) => thread));
    expect((await threadsOf([open(), open()])).size).toBe(2);
    expect((await threadsOf([open(862), open(862)])).size).toBe(1);

    const { peer } = await scriptedPeer(lightReply);
    const seen = [recording(), recording(), recording(), recording()];
    const runs = seen.map(async ({ sink }) =>
      (await wide.openSender({ family: 'ipv4' })).run(
        { peer, format: light, schedule: every(0.02) },
        sink,
      ),
    );
    await expect.poll(() => seen.every(({ total }) => total().counts.received > 0)).toBe(true);
    expect(wide.isStalled).toBe(false);
    await Promise.all([wide.stop(), ...runs]);
    expect(seen.map(({ calls }) => calls('ended').length)).toEqual([1, 1, 1, 1]);
    await expect(wide.openSender({ family: 'ipv4' })).rejects.toThrow('the engine has stopped');
  });

  test('out of file descriptors, one sender fails clearly and the next may open', async () => {
    const body = `const senders = [];
      try { for (;;) senders.push(await engine.openSender({ family: 'ipv4' })); }
      catch ({ code, message }) { console.log(code, message); }
      await senders.pop().close();
      await engine.openSender({ family: 'ipv4' });
      await engine.stop();`;
    const limited = ['sh', '-c', 'ulimit -n 64 && exec "$@"', 'sh', ...program(driver, body)];
    const { code, stdout } = await runProgram(limited);
    expect(stdout).toMatch(/^EMFILE .*out of file descriptors.*ulimit -n/);
    expect(code).toBe(0);
  });

  test('an idle thread keeps its heartbeat, and seven seconds without one are a stall', async () => {
    const task = await engine().open('sender', { family: 'ipv4' });
    const { thread } = task;
    const { heartbeatNs } = thread.shared;
    await expect.poll(() => thread.shared.heartbeatNs).toBeGreaterThan(heartbeatNs + 5e8);
    expect(engine().isStalled).toBe(false);

    const [seconds, nanoseconds] = process.hrtime();
    const clock = vi.spyOn(process, 'hrtime').mockReturnValue([seconds + 7, nanoseconds]);
    const { isStalled } = engine();
    clock.mockRestore();
    expect(isStalled).toBe(true);
    await task.close();
  });

  test('a thread that dies takes the process down, loudly', async () => {
    const body = `const { thread } = await engine.open('sender', { family: 'ipv4' });
      setInterval(() => {}, 1000);
      thread.thread.worker.terminate();`;
    const { code, stderr } = await runProgram(program(driver, body));
    expect(stderr).toContain('the packet thread died');
    expect(code).toBe(1);
  });
});
