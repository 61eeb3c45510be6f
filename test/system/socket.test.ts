import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { setTcpDscp } from '../../src/socket/index.js';
import { Host, lacksNamespaces, pair, routed } from '../support/namespace.js';
import { succeed } from '../support/processes.js';
import { nanosecondsOf, startPuppet } from '../support/puppet.js';
import { scratchFile } from '../support/scratch.js';
import { lacks } from '../support/tools.js';

const families = ['ipv4', 'ipv6'] as const;

describe.skipIf(lacksNamespaces() || lacks('nft'))('sockets between hosts', () => {
  test.each(families)(
    '%s: the TTL and DSCP that are read are those after the router',
    async (family) => {
      const { near, router, far } = routed();
      router.nft(`table inet t { chain c { type filter hook forward priority 0;
      ip dscp ef ip dscp set af11; ip6 dscp ef ip6 dscp set af11; }; }`);
      const sender = await startPuppet({ host: near }).open();
      const receiver = await startPuppet({ host: far }).open();
      await sender.send({ address: far[family], port: receiver.port, tos: (46 << 2) | 1 });
      expect(await receiver.sees('packet')).toMatchObject([{ ttl: 254, tos: (10 << 2) | 1 }]);
    },
  );

  test.each(['native', 'dgram'])('%s: a link-local peer is named with its zone', async (driver) => {
    const { near, far } = pair();
    near.raise('eth0', 'fe80::1/64');
    far.raise('eth0', 'fe80::2/64');
    const sender = await startPuppet({ host: near, driver }).open({ address: 'fe80::1%eth0' });
    const puppet = startPuppet({ host: far, driver });
    const receiver = await puppet.open();
    await sender.send({ address: '[fe80::2%eth0]', port: receiver.port });
    expect(await receiver.sees('packet')).toMatchObject([
      { from: `[fe80::1%eth0]:${sender.port}` },
    ]);
    await expect(puppet.open({ address: 'fe80::2' })).rejects.toThrow('needs its zone');
  });

  test.each(families)(
    '%s: stamps keep to their packets past a firewall and a dead neighbour',
    async (family) => {
      const { near, far } = pair();
      near.nft(
        'table inet t { chain c { type filter hook output priority 0; udp dport 9 drop; }; }',
      );
      const sender = await startPuppet({ host: near }).open();
      const receiver = await startPuppet({ host: far }).open();
      const good = { address: far[family], port: receiver.port };
      const refused = { address: far[family], port: 9 };
      const stuck = { address: `${far[family]}0`, port: 10 };
      const sentAt: bigint[] = [];
      async function send(to: object) {
        const [time] = await sender.send({ ...to, tag: sentAt.length, wantsTransmitStamp: true });
        sentAt.push(nanosecondsOf(time));
      }

      await send(good);
      await sender.sees('stamp');
      for (const to of [refused, good, stuck, good, refused]) await send(to);
      // Stamps return once the kernel has given up on the neighbour.
      await expect
        .poll(() => send(good).then(() => sender.seen('stamp').length))
        .toBeGreaterThan(3);

      const stamps = sender.seen('stamp');
      expect(stamps.slice(0, 3).map(({ tag }) => tag)).toEqual([0, 2, 4]);
      expect(sender.seen('sendError')).toMatchObject([1, 5].map((tag) => ({ tag, code: 'EPERM' })));
      for (const { tag, time } of stamps.slice(1)) {
        expect(nanosecondsOf(time)).toBeGreaterThan(sentAt[tag]);
        expect(nanosecondsOf(time)).toBeLessThan(sentAt[tag + 1] ?? Infinity);
      }
    },
  );

  test.each([
    ['ipv4', '0.0.0.0', '08', '00'],
    ['ipv6', '::', '80', '81'],
  ])(
    '%s: a ping socket says what it needs, then gets its echo',
    async (family, address, echo, reply) => {
      const { near, far } = pair();
      const puppet = startPuppet({ host: near });
      const options = { protocol: 'icmp', address, errors: true };
      await expect(puppet.open(options)).rejects.toThrow('net.ipv4.ping_group_range');
      near.sysctl('net.ipv4.ping_group_range=0 2147483647');
      const socket = await puppet.open(options);
      const bytes = Buffer.from(`${echo}00000000000007c0ffee`, 'hex');
      const answer = await socket.exchange({
        address: far[family],
        bytes,
        wantsTransmitStamp: true,
      });
      expect(answer).toMatchObject({ ttl: 64, kernelStamped: true });
      expect(answer.hex).toMatch(new RegExp(`^${reply}00.{8}0007c0ffee$`));
      expect(await socket.sees('stamp')).toHaveLength(1);
    },
  );

  test('a socket without an address works on a host with IPv6 turned off', async () => {
    const host = new Host();
    host.sysctl('net.ipv6.conf.all.disable_ipv6=1');
    const socket = await startPuppet({ host }).open();
    const { from } = await socket.exchange({ address: '127.0.0.1', port: socket.port });
    expect(from).toBe(`127.0.0.1:${socket.port}`);
  });

  test.skipIf(lacks('setpriv'))(
    'a low port without the capability says what it needs',
    async () => {
      const wrapper = ['setpriv', '--bounding-set=-net_bind_service'];
      const puppet = startPuppet({ host: new Host(), wrapper });
      await expect(puppet.open({ port: 862 })).rejects.toThrow('CAP_NET_BIND_SERVICE');
    },
  );
});

describe.skipIf(lacks('ss'))('the DSCP of TCP', () => {
  test.each([
    ['127.0.0.1', 'tos'],
    ['::1', 'tclass'],
  ])('on %s, ss shows it in the %s of both ends', async (host, field) => {
    const server = createServer().listen(0, host);
    await once(server, 'listening');
    setTcpDscp(server, 10);
    const { port } = server.address();
    const client = connect({ port, host });
    const [[accepted]] = await Promise.all([once(server, 'connection'), once(client, 'connect')]);
    onTestFinished(() => {
      client.destroy();
      accepted.destroy();
      server.close();
    });
    setTcpDscp(client, 46);

    const shown = (filter: string) =>
      succeed(['ss', '-tnH', '--tos', 'state', 'established', filter]);
    expect(await shown(`dport = :${port}`)).toContain(`${field}:0xb8`);
    expect(await shown(`sport = :${port}`)).toContain(`${field}:0x28`);
  });
});

// libfaketime and the sanitizers' runtime cannot both come first in a process.
describe.skipIf(lacks('faketime') || process.env.TWAMP_AGENT_SANITIZE)(
  'a step of the wall clock',
  () => {
    test.each(['native', 'dgram'])('is reported by the %s driver', async (driver) => {
      const offset = scratchFile('offset', '+0');
      const env = {
        LD_PRELOAD: (
          await succeed(['faketime', '-m', '-f', '+0', 'printenv', 'LD_PRELOAD'])
        ).trim(),
        FAKETIME_TIMESTAMP_FILE: offset,
        FAKETIME_CACHE_DURATION: '1',
        FAKETIME_DONT_FAKE_MONOTONIC: '1',
      };
      const puppet = startPuppet({ driver, env });
      await puppet.ask('clocks');
      writeFileSync(offset, '-90', { flag: 'r+' });
      const steps = await puppet.sees('step');
      expect(steps.map(({ stepNs }) => Math.round(stepNs / 1e9))).toEqual([-90]);
    });
  },
);
