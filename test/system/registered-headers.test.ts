import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { paths, startAgent } from '../support/agent.js';
import { lacksNamespaces, pair } from '../support/namespace.js';
import { succeed } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';
import { lacks } from '../support/tools.js';
import { pingCommand, pingFrom, startResponder } from './two-way.js';

const fields = [
  ...['ip.src', 'ip.dsfield', 'ip.ttl', 'ip.hdr_len'],
  ...['ipv6.src', 'ipv6.tclass', 'ipv6.hlim', 'ipv6.flow', 'ipv6.nxt'],
  ...['udp.length', 'udp.checksum.status', 'icmp.checksum.status', 'icmpv6.checksum.status'],
  ...['icmp.code', 'icmpv6.code', 'data.len', 'dns.flags', 'dns.count.add_rr', 'dns.qry.class'],
];

describe.skipIf(lacksNamespaces() || lacks('tcpdump', 'tshark', 'ethtool', 'curl'))(
  "the headers of RFC 8912's streams",
  () => {
    let near, far, agent;

    beforeAll(async () => {
      ({ near, far } = pair());
      for (const host of [near, far]) {
        await host.succeed(['ethtool', '-K', 'eth0', 'tx', 'off']);
        host.sysctl('net.ipv4.ping_group_range=0 0', 'net.ipv6.auto_flowlabels=1');
      }
      [agent] = await Promise.all([startAgent({ host: near }), startResponder(far)]);
    });

    /** The probes and UDP replies that cross the link during `work`, as tshark reads them. */
    async function captured(work: () => Promise<unknown>) {
      const file = join(scratchFolder(), 'probes.pcap');
      const filter = 'udp or icmp[0] == 8 or (icmp6 and ip6[40] == 128)';
      const options = ['-i', 'eth0', '-Z', 'root', '--immediate-mode', '-Uw', file, filter];
      const tcpdump = near.start(['tcpdump', ...options]);
      await tcpdump.prints(/listening on/);
      await work();
      await tcpdump.stop();
      const text = await succeed([
        ...['tshark', '-nr', file, '-o', 'udp.check_checksum:TRUE', '-Tfields'],
        ...fields.flatMap((field) => ['-e', field]),
      ]);
      const read = (line) => Object.fromEntries(line.split('\t').map((v, n) => [fields[n], v]));
      return text.split('\n').filter(Boolean).map(read);
    }

    test.each(['ipv4', 'ipv6'])('are as the registry fixes them over %s', async (family) => {
      const few = (pmIndex) => ['--pm-index', pmIndex, '-c', '5'];
      const target = far[family];
      const dns = { dns: { 'query-name': 'probe.test' }, lambda: '0.02', 'pm-index': [4] };
      const probe = [
        { name: `icmp-${family}`, target, icmp: {}, 'pm-index': [18], 'number-of-packets': 5 },
        { name: `dns-${family}`, target, ...dns, 'number-of-packets': 5 },
      ];
      const packets = await captured(async () => {
        await agent.configure({ 'twamp-agent:agent': { probe } });
        await Promise.all([
          pingFrom(near, target, 'twamp', few('1')),
          pingFrom(near, target, 'twamp-light', few('3')),
          pingFrom(near, target, 'stamp', few('12')),
          pingFrom(near, target, 'owamp', few('12')),
          agent.reaches(paths.probe(probe[0].name), 'finished'),
        ]);
      });

      const good = '1';
      for (const packet of packets) {
        const header =
          family === 'ipv4'
            ? [packet['ip.dsfield'], packet['ip.ttl'], packet['ip.hdr_len']].map(Number)
            : [packet['ipv6.tclass'], packet['ipv6.hlim'], packet['ipv6.flow']].map(Number);
        expect(header).toEqual(family === 'ipv4' ? [0, 255, 20] : [0, 255, 0]);
        expect(['', '17', '58']).toContain(packet['ipv6.nxt']);
        const checksums = ['udp', 'icmp', 'icmpv6'].map((p) => packet[`${p}.checksum.status`]);
        expect(checksums.join('')).toBe(good);
      }
      const isFrom = (host) => (packet) => packet['ip.src'] + packet['ipv6.src'] === host[family];
      const payloads = (host) =>
        new Set(
          packets
            .filter(
              (packet) => isFrom(host)(packet) && packet['udp.length'] && !packet['dns.flags'],
            )
            .map((packet) => packet['udp.length'] - 8),
        );
      expect([payloads(near), payloads(far)]).toEqual(Array(2).fill(new Set([100, 200, 142])));
      const echo = packets.find((packet) => !packet['udp.length']);
      expect([echo['icmp.code'] + echo['icmpv6.code'], echo['data.len']]).toEqual(['0', '32']);
      expect(packets.find((packet) => packet['dns.flags'])).toMatchObject({
        'dns.flags': '0x0100',
        'dns.count.add_rr': '0',
        'dns.qry.class': '0x0001',
      });
    });

    test('leave other sessions their Flow Labels, at the same reflector', async () => {
      const packets = await captured(() =>
        Promise.all([
          pingFrom(near, far.ipv6, 'stamp', ['--pm-index', '1', '-c', '50']),
          pingFrom(near, far.ipv6, 'stamp', ['-i', '0.02', '-c', '100']),
        ]),
      );
      const kinds = packets.map((packet) => [
        packet['udp.length'] === '108',
        packet['ipv6.flow'] > 0,
      ]);
      expect(new Set(kinds.map(String))).toEqual(new Set(['true,false', 'false,true']));
    });

    test('are not sent by node:dgram where it cannot clear the Flow Label', async () => {
      const env = { TWAMP_AGENT_SOCKET_DRIVER: 'dgram' };
      const flags = ['--pm-index', '12', '-c', '3'];
      const pings = () =>
        Promise.all(
          ['stamp', 'owamp'].map((p) => near.run(pingCommand(far.ipv6, p, flags), { env })),
        );
      for (const { code, stderr } of await pings()) {
        expect([code, stderr]).toEqual([
          1,
          expect.stringContaining('net.ipv6.auto_flowlabels to 0'),
        ]);
      }
      near.sysctl('net.ipv6.auto_flowlabels=0');
      expect((await pings()).map(({ code }) => code)).toEqual([0, 0]);
    });
  },
);
