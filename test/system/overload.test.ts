import { describe, expect, test } from 'vitest';
import { agentWith } from '../support/documents.js';
import { startAgent, type AgentOptions } from '../support/agent.js';
import { lacksNamespaces, pair, routed } from '../support/namespace.js';
import { lacks } from '../support/tools.js';
import { addSession, countUdp, protocols, reflectorPorts, startResponder } from './two-way.js';

const unlimited = agentWith({
  limits: {
    'max-packet-rate': 1e8,
    'max-packet-rate-per-source': 1e8,
    'max-connections-per-source': 999,
  },
  owamp: { server: {} },
});

async function startSite({ near, far }, options: AgentOptions = {}, responderOptions = {}) {
  const [agent, responder] = await Promise.all([
    startAgent({ host: near, ...options }),
    startResponder(far, responderOptions),
  ]);
  await responder.configure(unlimited);
  return { agent, responder };
}

describe.skipIf(lacksNamespaces() || lacks('nft', 'curl'))('an agent under strain', () => {
  test.each(['1', '2'])('with %s thread(s) counts each packet that falls due', async (threads) => {
    const { near, far } = pair();
    countUdp(near);
    const options = { args: ['--engine-threads', threads] };
    const { agent } = await startSite({ near, far }, options, options);
    const stream = { address: far.ipv4, count: 150_000, interval: '0.00001' };
    const kinds = [...protocols, ...protocols, ...protocols];
    const sessions = await Promise.all(
      kinds.map((protocol) => addSession(agent, { protocol, ...stream })),
    );
    for (const { path } of sessions) await agent.reaches(path, 'finished');

    const count = (what: string) => agent.metric(`twamp_packets_${what}_total`);
    const { sent, returned } = near.nftCounters();
    const due = sessions.length * stream.count;
    expect(sent).toBeLessThan(due);
    expect(await count('sent')).toBe(sent);
    expect(await count('skipped')).toBe(due - sent);
    expect(await count('lost')).toBe(sent - returned + (await count('late')));
  });

  test('answers on a quiet port while another overflows', async () => {
    const { near, router, far } = routed();
    const { agent, responder } = await startSite({ near, far });
    const copy = `iifname to-near udp dport ${reflectorPorts['twamp-light']} dup to ${far.ipv4}\n`;
    router.nft(`table ip flood {
      chain copies { type filter hook forward priority 0; ${copy.repeat(8)} }
    }`);
    const address = far.ipv4;
    await addSession(agent, { protocol: 'twamp-light', address, interval: '0.00001' });
    await expect
      .poll(() => responder.metric('twamp_dropped_packets_total', { reason: 'queue-overflow' }))
      .toBeGreaterThan(0);

    const quiet = await addSession(agent, {
      protocol: 'stamp',
      address,
      count: 30,
      interval: '0.05',
    });
    const { total } = await agent.reaches(quiet.path, 'finished');
    await agent.kill();
    expect(Number(total['sent-packets'])).toBeGreaterThan(0);
    expect(total['rcv-packets']).toBe(total['sent-packets']);
  });

  const confined = { wrapper: ['prlimit', '--nofile=128'] };
  const named = (count: number) => Array.from({ length: count }, (_, n) => `${n}`);
  const crowds = {
    'STAMP sessions': (names, address) =>
      agentWith({
        light: {
          session: names.map((name) => ({
            name,
            protocol: 'stamp',
            reflector: address,
            'reflector-udp-port': reflectorPorts.stamp,
          })),
        },
      }),
    'control connections': (names, address) => ({
      'ietf-twamp:twamp': {
        client: {
          'ctrl-connection': names.map((name) => ({
            name,
            'server-ip': address,
            'test-session-request': [{ name, 'reflector-ip': address }],
          })),
        },
        'session-sender': {
          'test-session': names.map((name) => ({
            name,
            'number-of-packets': 0,
            'twamp-agent:continuous': true,
          })),
        },
      },
    }),
    'OWAMP sessions': (names, server) =>
      agentWith({ owamp: { session: names.map((name) => ({ name, server })) } }),
  };

  test.each(Object.keys(crowds))('keeps its API with too few descriptors for %s', async (kind) => {
    const { near, far } = pair();
    const { agent } = await startSite({ near, far }, confined);
    await agent.configure(crowds[kind](named(150), far.ipv4));

    const errors = async () =>
      (await agent.request('GET', '/restconf/data')).text.match(/(?<=last-error":\s*")[^"]*/g) ??
      [];
    await expect.poll(async () => (await errors()).length).toBeGreaterThan(20);
    for (const error of await errors()) expect(error).toMatch(/out of file descriptors.*ulimit/);

    await agent.put('', { 'ietf-restconf:data': crowds[kind](named(5), far.ipv4) });
    await expect.poll(() => agent.metric('twamp_sessions', { status: 'running' })).toBe(5);
    await agent.kill();
  });

  test('keeps its API when clients want more descriptors than it has', async () => {
    const { near, far } = pair();
    const { agent, responder } = await startSite({ near, far }, {}, confined);
    await agent.configure(crowds['control connections'](named(150), far.ipv4));
    await expect
      .poll(() => responder.metric('twamp_control_refusals_total', { reason: 'connection-limit' }))
      .toBeGreaterThan(50);
    await agent.kill();
    expect(await responder.get('ietf-twamp:twamp/server/twamp-agent:last-error')).toMatch(
      /out of file descriptors/,
    );
  });
});
