import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { SessionCounters } from '../../src/stats/index.js';
import { gzipped } from '../../src/telemetry/gzip.js';
import { sessionExposition } from '../../src/telemetry/session-exposition.js';
import { streamInTurns } from '../../src/yang/index.js';
import { freePort, parseMetrics, paths, sumOf, type TestAgent } from '../support/agent.js';
import {
  agentWith,
  light,
  stampSession,
  startReflecting,
  twampSession,
} from '../support/documents.js';

let agent: TestAgent;
let port: number;
let add: (name: string, more?: object) => Promise<unknown>;
beforeAll(async () => void ({ agent, port, add } = await startReflecting({ config: {} })));

const seriesOf = async (session: string) =>
  (await agent.metrics()).filter(({ labels }) => labels.session === session);

describe('a scrape', () => {
  test('agrees with the results, and a removed session takes its series along', async () => {
    await add('counted', { 'number-of-packets': 10 });
    const { total } = await agent.reaches(paths.lightSession('counted'), 'finished');
    const series = await seriesOf('counted');
    const received = Number(total['rcv-packets']);
    const labels = { session: 'counted', protocol: 'stamp', peer: '127.0.0.1', family: 'ipv4' };
    expect(series).toContainEqual({
      name: 'twamp_packets_received_total',
      labels,
      value: received,
    });
    expect(sumOf(series, 'twamp_packets_sent_total')).toBe(Number(total['sent-packets']));
    expect(sumOf(series, 'twamp_round_trip_seconds_bucket', { le: '+Inf' })).toBe(received);
    expect(sumOf(series, 'twamp_round_trip_seconds_sum') / received).toBeCloseTo(
      Number(total['round-trip'].delay.mean),
      8,
    );
    expect(sumOf(series, 'twamp_session_up')).toBeUndefined();

    await agent.delete(paths.lightSession('counted'));
    expect(await seriesOf('counted')).toEqual([]);
  });

  test('shows a silent peer as down, with loss of unknown direction', async () => {
    const silent = createSocket('udp4').bind(0, '127.0.0.1');
    await once(silent, 'listening');
    const session = stampSession(silent.address().port, 'silent', { 'loss-timeout': '0.1' });
    await agent.configure(light(session));
    const lost = (direction: string) =>
      agent.metric('twamp_packets_lost_total', { session: 'silent', direction });
    await expect.poll(() => lost('unknown')).toBeGreaterThan(0);
    await expect.poll(() => agent.metric('twamp_session_up', { session: 'silent' })).toBe(0);
    expect([await lost('forward'), await lost('reverse')]).toEqual([0, 0]);
    silent.close();
  });

  test("keeps users' text as text", async () => {
    const name = 'a"} 1\nfake{x="\\ é';
    await add(name, { label: [{ name: 'note', value: name }] });
    await expect
      .poll(() => agent.metric('twamp_session_up', { session: name, note: name }))
      .toBe(1);
  });

  test("counts control connections, and reflectors' answers and drops", async () => {
    await agent.configure(twampSession(await freePort(), 'full'));
    await agent.reaches(paths.twampSession('full'), 'running');
    const stray = createSocket('udp4');
    stray.send('short', port, '127.0.0.1', () => stray.close());
    const reflector = `port-${port}`;
    await expect.poll(() => agent.metric('twamp_dropped_packets_total', { reflector })).toBe(1);

    const samples = await agent.metrics();
    expect(sumOf(samples, 'twamp_control_connections', { role: 'client' })).toBe(1);
    expect(sumOf(samples, 'twamp_control_connections', { role: 'server' })).toBe(1);
    expect(sumOf(samples, 'twamp_reflector_sessions')).toBe(1);
    expect(sumOf(samples, 'twamp_reflected_packets_total', { protocol: 'twamp' })).toBeGreaterThan(
      0,
    );
  });

  test('is compressed only on request', async () => {
    const encodingFor = async (accepted: string) => {
      const response = await fetch(`${agent.url}/metrics`, {
        headers: { 'accept-encoding': accepted },
      });
      expect(await response.text()).toMatch(/^twamp_agent_info/m);
      return response.headers.get('content-encoding');
    };
    const encodings = await Promise.all(['gzip', 'identity', 'gzip;q=0'].map(encodingFor));
    expect(encodings).toEqual(['gzip', null, null]);
  });
});

test('buckets follow the configuration', async () => {
  await add('bucketed');
  await agent.configure(agentWith({ prometheus: { 'round-trip-bucket': ['100.0', '0.000001'] } }));
  const bounds = (await seriesOf('bucketed')).flatMap(({ labels }) => labels.le ?? []);
  expect(bounds).toEqual(['0.000001', '100', '+Inf']);
});

test('docs/prometheus.md lists every family, and no other', async () => {
  await add('any');
  const { text } = await agent.request('GET', '/metrics');
  const names = (within: string, pattern: RegExp) =>
    [...within.matchAll(pattern)].map(([, name]) => name).sort();
  expect(
    names(readFileSync('docs/prometheus.md', 'utf8'), /^\| `((?:twamp|process|nodejs)_\w+)`/gm),
  ).toEqual(names(text, /^# TYPE (\w+)/gm));
});

describe('the series of sessions', () => {
  const delay = { p50: 4e6 };
  const measured = (session: string, synchronized: boolean, up = 1) => ({
    labels: { session },
    traits: {},
    up,
    refresh() {},
    counters: new SessionCounters([0.001, 0.01]),
    crossedThresholds: [],
    latest: { synchronized, roundTrip: {}, forward: { delay }, reverse: { delay } },
  });

  const chunksOf = (measurements) => Array.from(sessionExposition(measurements), String);

  test('have one-way delay only while clocks are synchronised and replies come', () => {
    const all = [measured('in step', true), measured('adrift', false), measured('down', true, 0)];
    const samples = parseMetrics(chunksOf(all).join(''));
    expect(samples.filter(({ name }) => name === 'twamp_one_way_delay_seconds')).toMatchObject([
      { labels: { session: 'in step', direction: 'forward' }, value: 0.004 },
      { labels: { session: 'in step', direction: 'reverse' }, value: 0.004 },
    ]);
  });

  test('are streamed with each chunk in its own turn of the event loop', async () => {
    let turn = 0;
    let next = setImmediate(function count() {
      turn++;
      next = setImmediate(count);
    });
    const turns = [];
    function* noting(chunks) {
      for (const chunk of chunks) {
        turns.push(turn);
        yield chunk;
      }
    }
    const all = Array.from({ length: 2000 }, (_, n) => measured(`${n}`, true));
    await once(streamInTurns(noting(sessionExposition(all))).resume(), 'end');
    clearImmediate(next);
    expect(turns.length).toBeGreaterThan(4);
    expect(new Set(turns).size).toBe(turns.length);
  });

  test('come in bounded chunks, which make one gzip file', () => {
    const all = Array.from({ length: 6000 }, (_, n) => measured(`${n} ü`, true));
    const chunks = chunksOf(all);
    expect(Math.max(...chunks.map(({ length }) => length))).toBeLessThan(420_000);
    expect(chunks.filter(Boolean).length).toBeGreaterThan(10);
    const input = Buffer.concat([...gzipped(sessionExposition(all))]);
    const unpacked = execFileSync('gzip', ['-d'], { input, maxBuffer: Infinity }).toString();
    expect(unpacked === chunks.join('')).toBe(true);
  });
});
