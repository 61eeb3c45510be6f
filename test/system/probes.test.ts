import { beforeAll, describe, expect, test } from 'vitest';
import { paths, startAgent, sumOf } from '../support/agent.js';
import { slowPair } from '../support/delay.js';
import { lacksNamespaces } from '../support/namespace.js';
import { lacks } from '../support/tools.js';

describe.skipIf(lacksNamespaces() || lacks('nft', 'curl', 'dnsmasq'))(
  'probes on a 20 ms path',
  () => {
    let near, far, agent;
    let probes = 0;

    beforeAll(async () => {
      ({ near, far } = await slowPair({ forward: 0.01, reverse: 0.01 }));
      const dnsmasq = far.start([
        ...['dnsmasq', '--no-daemon', '--conf-file=/dev/null', '--no-resolv', '--no-hosts'],
        ...['--local=/test/', '--host-record=probe.test,192.0.2.7,2001:db8::7'],
      ]);
      [agent] = await Promise.all([startAgent({ host: near }), dnsmasq.prints(/started/)]);
    });

    const allowPing = (groups = '0 0') => near.sysctl(`net.ipv4.ping_group_range=${groups}`);

    async function add(probe) {
      const name = `probe-${++probes}`;
      await agent.configure({ 'twamp-agent:agent': { probe: [{ name, ...probe }] } });
      return paths.probe(name);
    }

    const measure = async (probe) => (await agent.reaches(await add(probe), 'finished')).total;

    /** Has the far host count the probes that reach it, and drop every fifth. */
    const dropEveryFifth = (match) =>
      far.nft(`flush ruleset
      table inet faults {
        counter sent {}
        counter lost {}
        chain input {
          type filter hook input priority 0
          ${match} counter name sent numgen inc mod 5 == 2 counter name lost drop
        }
      }`);

    const dns = { 'query-name': 'probe.test', 'query-type': 'AAAA' };

    test.each([
      ['ICMP', 'ipv4', { icmp: {} }, 'icmp type echo-request'],
      ['ICMP', 'ipv6', { icmp: {} }, 'icmpv6 type echo-request'],
      ['DNS', 'ipv4', { dns }, 'udp dport 53'],
      ['DNS', 'ipv6', { dns }, 'udp dport 53'],
    ])('%s over %s has nftables’ loss and the path’s delay', async (_, family, kind, match) => {
      allowPing();
      dropEveryFifth(match);
      const stream = {
        'number-of-packets': 15,
        'periodic-interval': '0.03',
        'loss-timeout': '0.5',
      };
      const total = await measure({ ...kind, target: far[family], ...stream });
      const { sent, lost } = far.nftCounters();

      expect(lost).toBeGreaterThan(0);
      expect(total).toMatchObject({
        'sent-packets': `${sent}`,
        'rcv-packets': `${sent - lost}`,
        'invalid-packets': '0',
        'timestamp-source': 'kernel',
        'round-trip': { 'lost-packets': `${lost}` },
      });
      expect(Number(total['round-trip'].delay.min)).toBeGreaterThanOrEqual(0.02);
      expect(Number(total['round-trip'].delay.min)).toBeLessThan(0.1);
      expect(total.forward?.delay).toBeUndefined();
    });

    test('a name that does not exist is an error response, not loss', async () => {
      far.nft('flush ruleset');
      const total = await measure({
        dns: { 'query-name': 'absent.test' },
        target: far.ipv4,
        'number-of-packets': 2,
      });
      expect(total).toMatchObject({
        'error-responses': '2',
        'round-trip': { 'lost-packets': '0' },
      });
      const session = `probe-${probes}`;
      expect(sumOf(await agent.metrics(), 'twamp_dns_error_responses_total', { session })).toBe(2);
    });

    test('the registry’s ICMP stream with no interval sends on each reply', async () => {
      allowPing();
      far.nft('flush ruleset');
      const stream = { 'pm-index': [18, 21], 'periodic-interval': '0', 'number-of-packets': 30 };
      const total = await measure({ icmp: {}, target: far.ipv4, ...stream });
      const seconds = (Date.parse(total['end-time']) - Date.parse(total['start-time'])) / 1000;

      expect(total['rcv-packets']).toBe(total['sent-packets']);
      expect(seconds).toBeGreaterThan(Number(total['sent-packets']) * 0.02);
      expect(seconds).toBeLessThan(30 * 0.2);
      expect(total['registered-metric'].map(({ name }) => name)).toEqual([
        expect.stringMatching(/^RTDelay_Active_IP-ICMP-SendOnRcv_.*_Mean$/),
        expect.stringMatching(/^RTLoss_Active_IP-ICMP-SendOnRcv_/),
      ]);
    });

    test('where ping sockets are not allowed, a probe names the sysctl, and runs once it is set', async () => {
      allowPing('1 0');
      const path = await add({ icmp: {}, target: far.ipv4 });
      expect((await agent.reaches(path, 'failed'))['last-error']).toContain(
        'net.ipv4.ping_group_range',
      );
      allowPing();
      await agent.reaches(path, 'running');
    });
  },
);
