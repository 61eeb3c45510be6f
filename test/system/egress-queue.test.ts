import { describe, expect, test } from 'vitest';
import { paths, startAgent } from '../support/agent.js';
import { lacksNamespaces, pair } from '../support/namespace.js';
import { eventually, reaches } from '../support/owamp.js';
import { lacks } from '../support/tools.js';
import { addSession, pingCommand, pingFrom, startResponder } from './two-way.js';

/** Two hosts, one of which has a standing queue of about 20 ms on its interface. */
async function queuedAt(side: 'near' | 'far') {
  const hosts = pair();
  const { near, far } = hosts;
  near.sysctl('net.ipv4.ping_group_range=0 0');
  const [agent] = await Promise.all([startAgent({ host: near }), startResponder(far)]);
  const shaper = 'tc qdisc add dev eth0 root tbf rate 5mbit burst 1600 limit 100000';
  await hosts[side].succeed(shaper.split(' '));
  // The filler's packets go to a neighbour that does not exist, as fast as its send buffer allows.
  hosts[side].ip('neigh add 192.0.2.99 lladdr 02:00:00:00:00:99 dev eth0');
  const fill = `const socket = require('dgram').createSocket({ type: 'udp4', sendBufferSize: 20000 });
    const send = () => socket.send(Buffer.alloc(958), 9, '192.0.2.99', send);
    send();`;
  const filler = hosts[side].start(['nice', '-n', '-15', process.execPath, '-e', fill]);
  await eventually(async () =>
    expect(await hosts[side].succeed(['tc', '-s', 'qdisc'])).toMatch(/backlog \d{4,}b/),
  );
  const judge = near.start(['ping', '-i', '0.05', far.ipv4]);
  /** The mean round trip that iputils' ping has seen so far, in seconds. */
  const icmpSeconds = () => {
    const times = [...judge.output.stdout.matchAll(/time=([\d.]+)/g)].map(([, ms]) => ms / 1000);
    return times.reduce((sum, time) => sum + time) / times.length;
  };
  return { near, far, agent, icmpSeconds, stop: () => Promise.all([filler.stop(), judge.stop()]) };
}

const stream = (interval) => ['-c', '60', '-i', interval];

function expectQueue(total, way, icmpSeconds) {
  const { mean, max } = total[way]['egress-queue-delay'];
  expect(icmpSeconds).toBeGreaterThan(0.01);
  expect(Math.abs(mean / icmpSeconds - 1)).toBeLessThan(0.3);
  expect(Number(max)).toBeGreaterThanOrEqual(Number(mean));
  expect(Number((total['round-trip'] ?? total[way]).delay.p50)).toBeLessThan(0.002);
}

describe.skipIf(lacksNamespaces() || lacks('tc', 'ping', 'curl'))('a queue of 20 ms', () => {
  test.concurrent("on the sender's interface is beside the delay, in every protocol", async () => {
    const { near, far, agent, icmpSeconds, stop } = await queuedAt('near');
    const probe = { name: 'icmp', target: far.ipv6, icmp: {}, 'measurement-interval': '1' };
    await agent.configure({ 'twamp-agent:agent': { probe: [probe] } });
    const [text, fallback, ...runs] = await Promise.all([
      near.succeed(pingCommand(far.ipv4, 'stamp', stream('0.05'))),
      pingFrom(near, far.ipv4, 'stamp', stream('0.05'), { TWAMP_AGENT_SOCKET_DRIVER: 'dgram' }),
      pingFrom(near, far.ipv4, 'twamp', stream('0.05')),
      pingFrom(near, far.ipv6, 'twamp-light', stream('0.05')),
      pingFrom(near, far.ipv6, 'stamp', stream('0.05')),
      pingFrom(near, far.ipv4, 'owamp', stream('0.05')),
    ]);
    runs.push(await reaches(agent, paths.probe('icmp'), 'running'));
    for (const { total } of runs) expectQueue(total, 'forward', icmpSeconds());
    const labels = { session: 'icmp', direction: 'forward' };
    expect(await agent.metric('twamp_egress_queue_seconds', labels)).toBeGreaterThan(0.01);
    expect(runs[3].total.reverse['egress-queue-delay']).toBeUndefined();
    expect(text).toMatch(/Probes waited [\d.]+ ms on average .* in this host's egress queue/);
    expect(text).not.toContain('Replies waited');

    // Without kernel timestamps the wait cannot be told from the wire.
    expect(fallback.total.forward['egress-queue-delay']).toBeUndefined();
    expect(Number(fallback.total['round-trip'].delay.p50)).toBeGreaterThan(0.01);
    await stop();
  });

  test.concurrent("on a STAMP reflector's is too, even if it holds several replies", async () => {
    const { near, far, agent, icmpSeconds, stop } = await queuedAt('far');
    const measurement = { 'measurement-interval': '1' };
    const session = { protocol: 'stamp', address: far.ipv4, interval: '0.05', measurement };
    const { name } = await addSession(agent, session);
    const [text, twamp, ...runs] = await Promise.all([
      near.succeed(pingCommand(far.ipv4, 'stamp', stream('0.05'))),
      pingFrom(near, far.ipv4, 'twamp', stream('0.05')),
      pingFrom(near, far.ipv4, 'stamp', stream('0.05')),
      pingFrom(near, far.ipv6, 'stamp', ['-c', '400', '-i', '0.008']),
    ]);
    for (const { total } of runs) expectQueue(total, 'reverse', icmpSeconds());
    const labels = { session: name, direction: 'reverse' };
    await eventually(async () =>
      expect(await agent.metric('twamp_egress_queue_seconds', labels)).toBeGreaterThan(0.01),
    );
    expect(text).toMatch(/Replies waited [\d.]+ ms on average .* in the reflector's egress/);

    // TWAMP has no follow-up, so its reflector's queue is part of the way back.
    expect(twamp.total.reverse['egress-queue-delay']).toBeUndefined();
    expect(Number(twamp.total['round-trip'].delay.p50)).toBeGreaterThan(0.01);
    await stop();
  });
});
