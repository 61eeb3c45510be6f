import { afterEach, expect, test, vi } from 'vitest';
import { ReflectorCounters } from '../../../src/engine/index.js';
import { logDrops } from '../../../src/kinds/light/reflector.js';
import { Endpoint } from '../../../src/socket/index.js';
import { freePort, paths, startAgent } from '../../support/agent.js';
import { startPuppet } from '../../support/puppet.js';
import { openRequest, signedStampRequest } from '../../support/raw-packets.js';

const address = '127.0.0.1';
const puppet = startPuppet();
const agent = await startAgent();
afterEach(() => vi.useRealTimers());

const configure = (name: string, leaves: object, rest = {}) =>
  agent.configure({
    'twamp-agent:agent': { light: { reflector: [{ name, ...leaves }] }, ...rest },
  });
const state = (name: string) => expect.poll(() => agent.get(paths.reflector(name)));

test('a busy port is shown and logged once, and is taken as soon as it is free', async () => {
  const port = await freePort();
  const holder = await puppet.open({ port });
  await configure('busy', { 'udp-port': port });
  const error = `cannot bind UDP port ${port}: the port is in use (EADDRINUSE)`;
  await state('busy').toMatchObject({ listening: false, 'last-error': error });
  await holder.close();
  await state('busy').toMatchObject({ listening: true });
  expect(await agent.get(paths.reflector('busy'))).not.toHaveProperty('last-error');
  expect(agent.logs('reflector cannot listen')).toMatchObject([
    { reflector: 'busy', reason: error },
  ]);
});

test('an edit keeps the numbering; a new port keeps the counters; disabling frees it', async () => {
  const [port, next] = [await freePort(), await freePort()];
  const sender = await puppet.open({ address });
  let sequence = 100;
  const ask = (port: number) => sender.exchange({ address, port, bytes: openRequest(sequence++) });
  await configure('edited', { 'udp-port': port, stateful: true });
  await state('edited').toMatchObject({ listening: true });
  await ask(port);

  await configure('edited', { 'reply-dscp': 46 });
  await expect.poll(async () => (await ask(port)).tos >> 2).toBe(46);
  const sent = sequence - 100;
  expect((await ask(port)).bytes.readUInt32BE(0)).toBe(sent);

  await configure('edited', { 'udp-port': next });
  await expect.poll(() => agent.logs('reflector listening').at(-1)).toMatchObject({ port: next });
  await ask(next);
  const counters = { 'rcv-packets': `${sent + 2}`, 'sent-packets': `${sent + 2}`, senders: 1 };
  await state('edited').toMatchObject({ counters });

  await configure('edited', { enabled: false });
  await state('edited').toMatchObject({ listening: false });
  for (const free of [port, next]) await puppet.open({ port: free });
});

test('a keyed reflector follows its key, and counts packets under the old one', async () => {
  const port = await freePort();
  const sender = await puppet.open({ address });
  const keyChain = (secret: string) => ({
    'key-chain': [{ 'key-id': 'k', 'secret-key': btoa(secret) }],
  });
  const request = (secret: string) => ({
    address,
    port,
    bytes: signedStampRequest(Buffer.from(secret), 0),
  });
  await configure('keyed', { 'udp-port': port, protocol: 'stamp', 'key-id': 'k' }, keyChain('old'));
  await state('keyed').toMatchObject({ listening: true });
  await sender.exchange(request('old'));

  await configure('keyed', {}, keyChain('new'));
  const refusals = () => agent.metric('twamp_dropped_packets_total', { reason: 'bad-hmac' });
  await expect.poll(() => sender.send(request('old')).then(refusals)).toBeGreaterThan(0);
  const { bytes } = await (await puppet.open({ address })).exchange(request('new'));
  expect(bytes).toHaveLength(112);
});

test('a key for the TLVs alone signs them in open packets, and a wrong one costs only them', async () => {
  const port = await freePort();
  const keyed = { protocol: 'stamp', 'key-scope': 'tlvs' };
  const session = (name: string) => ({
    name,
    reflector: address,
    'reflector-udp-port': port,
    'key-id': name,
    'number-of-packets': 5,
    'periodic-interval': '0.05',
    stamp: { 'direct-measurement': true },
    ...keyed,
  });
  const keys = ['right', 'wrong'].map((id) => ({ 'key-id': id, 'secret-key': btoa(id) }));
  const reflector = { 'udp-port': port, stateful: true, 'key-id': 'right', ...keyed };
  await configure('signing', reflector, { 'key-chain': keys });
  await state('signing').toMatchObject({ listening: true });
  await configure('signing', {}, { light: { session: [session('right'), session('wrong')] } });

  const answered = { status: 'finished', total: { 'round-trip': { 'lost-packets': '0' } } };
  const sessionOf = (name: string) => agent.get(paths.lightSession(name));
  await expect.poll(() => sessionOf('right')).toMatchObject({ results: answered });
  await expect.poll(() => sessionOf('wrong')).toMatchObject({ results: answered });
  expect(await sessionOf('right')).toHaveProperty('stamp.reflector.rcv-packets');
  expect(await sessionOf('wrong')).not.toHaveProperty('stamp.reflector');
});

test('a new rate limit reaches a running reflector', async () => {
  const port = await freePort();
  const sender = await puppet.open({ address: '127.0.0.9' });
  await configure('limited', { 'udp-port': port });
  await state('limited').toMatchObject({ listening: true });
  await configure('limited', {}, { limits: { 'max-packet-rate-per-source': 1 } });
  await sender.send(...Array(20).fill({ address, port, bytes: openRequest(0) }));
  await state('limited').toMatchObject({ counters: { dropped: [{ reason: 'source-rate' }] } });
});

test('any number of drops makes one log line a period, and none makes none', () => {
  vi.useFakeTimers();
  const [counters, warn] = [new ReflectorCounters(), vi.fn()];
  logDrops({ warn }, 'edge', counters);
  const from = Endpoint.parse('2001:db8::1', 5);
  for (let count = 0; count < 1000; count++) counters.countRefusal('bad-hmac', from);
  vi.advanceTimersByTime(60_000);
  const latest = { reason: 'bad-hmac', from: '[2001:db8::1]:5' };
  expect(warn.mock.calls).toEqual([
    [{ reflector: 'edge', dropped: { 'bad-hmac': 1000 }, latest }, 'reflector dropped packets'],
  ]);
});
