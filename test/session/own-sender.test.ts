// A kind that brings its own sender, as CONTRIBUTING.md describes: each probe is a TCP connect.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { SessionLoop, type OwnSender } from '../../src/session/loop/session-loop.js';
import { MeasurementSet } from '../../src/session/results/index.js';
import { monotonicNowNs, readWallClock } from '../../src/socket/index.js';
import { blankReply, type ProbeSink } from '../../src/stats/index.js';
import { measurementSettings } from '../support/measurements.js';

const spacingMs = 10;

class ConnectSender implements OwnSender {
  private sink: ProbeSink | undefined;
  private timer: NodeJS.Timeout | undefined;
  private sent = 0;
  private count = 0;
  private resolveEnded = () => {};
  private readonly ended = new Promise<void>((resolve) => (this.resolveEnded = resolve));

  constructor(private readonly port: number) {}

  run(sink: ProbeSink, count = Infinity) {
    [this.sink, this.count] = [sink, count];
    const { seconds, nanoseconds } = readWallClock();
    sink.started(monotonicNowNs(), seconds, nanoseconds);
    this.timer = setInterval(() => {
      if (this.sent < this.count) this.probe(sink, this.sent++);
      sink.advance(monotonicNowNs());
      if (this.sent >= this.count && sink.inFlight === 0) void this.close();
    }, spacingMs);
    return this.ended;
  }

  stop() {
    this.count = 0;
    return this.sink ? this.ended : this.close();
  }

  close() {
    clearInterval(this.timer);
    this.sink?.ended(monotonicNowNs());
    this.sink = undefined;
    this.resolveEnded();
    return this.ended;
  }

  private probe(sink: ProbeSink, sequence: number) {
    const { seconds, nanoseconds } = readWallClock();
    sink.sent(sequence, monotonicNowNs(), seconds, nanoseconds);
    const socket = connect(this.port, '127.0.0.1', () => {
      const { seconds: t4Seconds, nanoseconds: t4Nanos } = readWallClock();
      this.sink?.replied({ ...blankReply(), sequence, atNs: monotonicNowNs(), t4Seconds, t4Nanos });
      socket.destroy();
    });
    socket.on('error', ({ message }) => this.sink?.icmpError(monotonicNowNs(), message));
  }
}

async function startSession(count: number | undefined, repeat = 0) {
  const target = { connections: 0 };
  const server = createServer((socket) => {
    target.connections++;
    socket.destroy();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const log = { debug() {}, info() {}, warn() {}, error() {} };
  const measurements = new MeasurementSet({ notify() {}, log });
  const settings = measurementSettings({ 'loss-timeout': '30' });
  const measurement = measurements.open({ name: 'a', labels: {}, settings });
  const loop = new SessionLoop({}, measurement);
  loop.setPlan({
    repeat,
    repeatIntervalSeconds: 0,
    run: (attempt) => attempt.sendOwn(new ConnectSender(server.address().port), count, {}),
  });
  onTestFinished(async () => {
    await loop.close();
    measurements.close();
    server.close();
  });
  return { target, loop, measurement };
}

test('its runs are repeated, and its probes are counted', async () => {
  const { target, measurement } = await startSession(4, 2);
  await expect.poll(() => measurement.status).toBe('finished');
  expect(measurement.total().counts).toMatchObject({ sent: 12, received: 12 });
  await expect.poll(() => target.connections).toBe(12);
});

test('a new attempt sends only what is left of the run', async () => {
  const { target, loop, measurement } = await startSession(60);
  await expect.poll(() => target.connections, { interval: 5 }).toBeGreaterThan(0);
  loop.interrupt();
  await expect.poll(() => measurement.status).toBe('finished');
  expect(measurement.total().counts.sent).toBe(60);
});

test('stopping the session ends the sender, with every probe answered', async () => {
  const { loop, measurement } = await startSession(undefined);
  await expect.poll(() => measurement.status).toBe('running');
  await loop.stop();
  const { sent, received } = measurement.total().counts;
  expect([measurement.status, received]).toEqual(['stopped', sent]);
});
