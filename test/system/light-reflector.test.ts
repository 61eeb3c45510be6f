import { beforeAll, describe, expect, test } from 'vitest';
import { startAgent } from '../support/agent.js';
import { lacksNamespaces, pair } from '../support/namespace.js';
import { succeed } from '../support/processes.js';
import { startPuppet, whileStopped } from '../support/puppet.js';
import { openRequest } from '../support/raw-packets.js';
import { lacks } from '../support/tools.js';

describe.skipIf(lacksNamespaces() || lacks('nft'))(
  'a Light reflector on a host with several addresses',
  () => {
    let near, far, agent, puppet;
    const drops = async (reason: string) =>
      agent.metric('twamp_dropped_packets_total', { reflector: 'open', reason });

    beforeAll(async () => {
      ({ near, far } = pair());
      near.raise('eth0', 'fe80::1/64');
      far.raise('eth0', '192.0.2.3/24', '2001:db8::3/64', 'fe80::2/64');
      const config = { 'twamp-agent:agent': { light: { reflector: [{ name: 'open' }] } } };
      puppet = startPuppet({ host: near });
      agent = await startAgent({ host: far, config });
    });

    test.each(['192.0.2.2', '192.0.2.3', '[2001:db8::2]', '[2001:db8::3]', '[fe80::2%eth0]'])(
      'answers from %s when that is probed, with the DSCP and the TTL that came',
      async (address) => {
        const socket = await puppet.open({ ttl: 99 });
        const reply = await socket.exchange({
          address,
          port: 862,
          bytes: openRequest(0),
          tos: 0xb8,
        });
        expect(reply).toMatchObject({ from: `${address}:862`, tos: 0xb8, ttl: 255 });
        expect(reply.bytes[40]).toBe(99);
      },
    );

    test('answers no broadcast and no multicast', async () => {
      const socket = await puppet.open();
      const request = { port: 862, bytes: openRequest(0) };
      await socket.send({ ...request, address: 'ff02::1' });
      const broadcast = `const s = require('dgram').createSocket('udp4').bind(() => {
      s.setBroadcast(true); s.send(Buffer.alloc(41), 862, '192.0.2.255', () => s.close()); })`;
      await succeed(near.command([process.execPath, '-e', broadcast]));
      await expect.poll(() => drops('not-unicast')).toBe(2);
      expect(socket.seen('packet')).toEqual([]);
    });

    test('goes on answering while replies to a deaf neighbour pile up', async () => {
      near.sysctl('net.ipv4.conf.all.arp_ignore=1', 'net.ipv4.conf.all.arp_announce=2');
      near.ip('addr add 192.0.2.50/32 dev lo');
      const [deaf, other] = [await puppet.open({ address: '192.0.2.50' }), await puppet.open()];
      const request = { address: far.ipv4, port: 862, bytes: openRequest(0) };
      await other.exchange(request);
      for (let burst = 0; burst < 10; burst++) await deaf.send(...Array(50).fill(request));
      await other.exchange(request);
      expect([deaf.seen('packet'), await drops('send-failed')]).toEqual([[], undefined]);
    });

    test('answers nothing from the port of chargen', async () => {
      const socket = await puppet.open({ port: 19 });
      await socket.send({ address: far.ipv4, port: 862, bytes: Buffer.alloc(74, 'chargen') });
      await expect.poll(() => drops('loop')).toBe(1);
    });

    test('counts a reply that its own firewall refuses as dropped, not as sent', async () => {
      const socket = await puppet.open({ port: 4000 });
      far.nft(
        'table inet t { chain c { type filter hook output priority 0; udp dport 4000 drop; }; }',
      );
      const sent = () => agent.metric('twamp_reflected_packets_total', { reflector: 'open' });
      const before = await sent();
      await socket.send({ address: far.ipv4, port: 862, bytes: openRequest(0) });
      await expect.poll(() => drops('send-failed')).toBe(1);
      expect(await sent()).toBe(before);
    });

    test('answers a flood in order, each at its own time, and counts what it could not send', async () => {
      const [heard, refused] = [
        await puppet.open({ hasLargeQueues: true }),
        await puppet.open({ port: 4001 }),
      ];
      far.nft(
        'table inet u { chain c { type filter hook output priority 0; udp dport 4001 drop; }; }',
      );
      const sent = () => agent.metric('twamp_reflected_packets_total', { reflector: 'open' });
      const before = { sent: await sent(), failed: (await drops('send-failed')) ?? 0 };
      const requests = (from) =>
        Array.from({ length: 10 }, (_, n) => openRequest(from + n)).map((bytes) => ({
          ...{ address: far.ipv4, port: 862, bytes },
        }));
      await whileStopped(agent.process.child.pid, async () => {
        for (const from of [0, 10, 20, 30, 40]) {
          await heard.send(...requests(from));
          await refused.send(...requests(from));
        }
      });

      const replies = (await heard.sees('packet', 50)).map(({ hex }) => Buffer.from(hex, 'hex'));
      expect(replies.map((reply) => reply.readUInt32BE(24))).toEqual([...Array(50).keys()]);
      const times = replies.map((reply) => reply.readBigUInt64BE(4));
      expect(times.slice(1).every((time, index) => time > times[index])).toBe(true);
      await expect.poll(() => drops('send-failed')).toBe(before.failed + 50);
      expect(await sent()).toBe(before.sent + 50);
    });
  },
);
