import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { paths, startAgent } from '../support/agent.js';
import { lacksNamespaces, routed } from '../support/namespace.js';
import { eventually, reaches } from '../support/owamp.js';
import { lacks } from '../support/tools.js';
import { addSession, pingFrom, startResponder } from './two-way.js';

/** A routed path on which checksums are real: veth otherwise neither computes nor verifies them. */
async function site() {
  const hosts = routed();
  const { near, far } = hosts;
  for (const host of [near, far]) await host.succeed(['ethtool', '-K', 'eth0', 'tx', 'off']);
  near.sysctl('net.ipv4.ping_group_range=0 0');
  return { ...hosts, responder: await startResponder(far) };
}

/** Spoils the checksum of every fifth test packet that enters the router by this link. */
const corrupt = (router, link) =>
  router.nft(`flush ruleset
    table inet faults {
      counter spoilt {}
      chain forward {
        type filter hook forward priority 0
        iifname ${link} meta l4proto udp numgen inc mod 5 == 2 counter name spoilt @th,48,16 set @th,48,16 ^ 0x0110
        iifname ${link} meta l4proto { icmp, icmpv6 } numgen inc mod 5 == 2 counter name spoilt @th,16,16 set @th,16,16 ^ 0x0110
      }
    }`);

/** One of the kernel's counters of UDP over IPv4. */
const udpCounter = async (host, name) =>
  Number((await host.succeed(['nstat', '-asz', `Udp${name}`])).match(/ (\d+) /)[1]);

// The kernel verifies a packet of more than 76 octets only as it is read.
const stream = ['-c', '50', '-i', '0.02', '-s', '200', '-L', '1'];

/** Sends SIGSTOP, and waits until every thread of the agent has stopped. */
async function stop(agent) {
  agent.signal('SIGSTOP');
  const tasks = `/proc/${agent.process.child.pid}/task`;
  const isRunning = (task: string) => !/\) T /.test(readFileSync(`${tasks}/${task}/stat`, 'utf8'));
  await expect.poll(() => readdirSync(tasks).filter(isRunning), { interval: 5 }).toEqual([]);
}

describe.skipIf(lacksNamespaces() || lacks('nft', 'curl', 'ethtool'))('corrupt packets', () => {
  describe.concurrent.each(['ipv4', 'ipv6'])('over %s', (family) => {
    test('are loss in every protocol and direction, and no overflow of any queue', async () => {
      const { near, router, far, responder } = await site();
      const dgram = { TWAMP_AGENT_SOCKET_DRIVER: 'dgram' };
      for (const [link, way, direction] of [
        ['to-far', 'reverse', 'from'],
        ['to-near', 'forward', 'to'],
      ]) {
        corrupt(router, link);
        const runs = await Promise.all([
          pingFrom(near, far[family], 'twamp', [...stream, '--stateful']),
          pingFrom(near, far[family], 'twamp-light', stream),
          pingFrom(near, far[family], 'stamp', stream),
          pingFrom(near, far[family], 'stamp', stream, dgram),
          pingFrom(near, far[family], 'owamp', [...stream, '--direction', direction]),
        ]);
        const lost = runs.map(({ total }) => (total['round-trip'] ?? total[way])['lost-packets']);
        const { spoilt } = router.nftCounters();
        expect(spoilt).toBeGreaterThan(25);
        expect(lost.reduce((sum, each) => sum + Number(each), 0)).toBe(spoilt);
        for (const { total } of runs) expect(total['host-dropped-packets']).toBe('0');
      }
      for (const host of [near, far]) {
        const counters = await host.succeed(['nstat', '-asz', 'Udp*InCsumErrors']);
        expect(counters).toMatch(/InCsumErrors +[1-9]/);
      }
      expect(await responder.metric('twamp_dropped_packets_total')).toBeFalsy();
    });
  });

  test.concurrent('are loss for ICMP', async () => {
    const { near, router, far } = await site();
    const agent = await startAgent({ host: near });
    corrupt(router, 'to-far');
    const stream = { 'number-of-packets': 25, 'periodic-interval': '0.02', 'padding-length': 200 };
    const probe = ['ipv4', 'ipv6'].map((name) => ({
      name,
      target: far[name],
      icmp: {},
      ...stream,
    }));
    await agent.configure({ 'twamp-agent:agent': { probe } });
    for (const { name } of probe) await reaches(agent, paths.probe(name), 'finished');
    const { spoilt } = router.nftCounters();
    expect(spoilt).toBeGreaterThan(5);
    expect(await agent.metric('twamp_packets_lost_total')).toBe(spoilt);
    expect(await agent.metric('twamp_packets_host_dropped_total')).toBe(0);
  });

  test.concurrent.each([
    ['the first drops of its socket', false],
    ['after corrupt replies', true],
  ])('are told from a real overflow: %s', async (_, corrupts) => {
    const { near, router, far, responder } = await site();
    const agent = await startAgent({ host: near });
    if (corrupts) corrupt(router, 'to-far');
    const counted = (what) => agent.metric(`twamp_packets_${what}_total`);
    const { path } = await addSession(agent, {
      protocol: 'twamp-light',
      address: far.ipv4,
      interval: '0.005',
      measurement: { 'padding-length': 1400, 'loss-timeout': '8' },
    });
    await reaches(agent, path, 'running');
    if (corrupts) {
      await eventually(async () => expect(router.nftCounters().spoilt).toBeGreaterThan(20));
    }
    router.nft('add table inet faults\nflush table inet faults');
    const { spoilt = 0 } = router.nftCounters();
    await eventually(async () => expect(await udpCounter(near, 'InCsumErrors')).toBe(spoilt));

    // Probes gather in the stopped reflector's large queue, and their replies in the sender's.
    await stop(responder);
    const sent = await udpCounter(near, 'OutDatagrams');
    await eventually(async () =>
      expect(await udpCounter(near, 'OutDatagrams')).toBeGreaterThan(sent + 300),
    );
    await stop(agent);
    responder.signal('SIGCONT');
    await eventually(async () => expect(await udpCounter(near, 'RcvbufErrors')).toBeGreaterThan(0));
    agent.signal('SIGCONT');

    await eventually(async () =>
      expect([await counted('host_dropped'), await counted('lost')]).toEqual([
        await udpCounter(near, 'RcvbufErrors'),
        spoilt,
      ]),
    );
    await agent.kill();
  });
});
