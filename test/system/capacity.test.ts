import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { startAgent, type TestAgent } from '../support/agent.js';
import { lacksNamespaces, routed } from '../support/namespace.js';
import { twampAgent } from '../support/processes.js';
import { lacks } from '../support/tools.js';
import { yanglint } from '../support/yanglint.js';

/** On a busy machine the test would rightly be inconclusive. */
const realTime = ['chrt', '--fifo', '1'];

describe.skipIf(lacksNamespaces() || lacks('nft', 'tc', 'yanglint'))(
  "RFC 8337's example through a router",
  () => {
    let hosts: ReturnType<typeof routed>;
    let reflector: TestAgent;
    const ports = { twamp: 862, '--light': 863, '--stamp': 864 };

    beforeAll(async () => {
      hosts = routed();
      const light = {
        reflector: [
          { name: 'light', 'udp-port': ports['--light'] },
          { name: 'stamp', 'udp-port': ports['--stamp'], protocol: 'stamp' },
        ],
      };
      const config = {
        'ietf-twamp:twamp': { server: { 'server-tcp-port': 862 } },
        'twamp-agent:agent': { light },
      };
      reflector = await startAgent({ host: hosts.far, config, wrapper: realTime });
    });

    afterEach(async () => {
      hosts.router.nft('flush ruleset');
      await hosts.router.run(['tc', 'qdisc', 'del', 'dev', 'to-far', 'root']);
    });

    /** Applies a rule to the full-sized packets on their way out, and counts them. */
    const onTheWayOut = (rule: string) =>
      hosts.router.nft(`table ip faults {
      counter full {}
      chain forward {
        type filter hook forward priority 0
        oifname "to-far" ip protocol udp ip length 1500 counter name full ${rule}
      }
    }`);

    async function assess(protocol: keyof typeof ports, ...flags: string[]) {
      const peer = [
        `${hosts.far.ipv4}:${ports[protocol]}`,
        ...(protocol === 'twamp' ? [] : [protocol]),
      ];
      const { code, stdout } = await hosts.near.run([
        ...realTime,
        ...twampAgent,
        'capacity',
        ...peer,
        '--rate',
        '2.5M',
        '--rtt',
        '50ms',
        '--min-duration',
        '1',
        '--json',
        ...flags,
      ]);
      const output = JSON.parse(stdout);
      expect(yanglint('reply', { 'twamp-agent:assess-capacity': output })).toBe('');
      return { code, ...output };
    }

    test.each(['twamp', '--light', '--stamp'] as const)(
      'a clean path passes, on packets of the MTU: %s',
      async (protocol) => {
        onTheWayOut('');
        expect(await assess(protocol)).toMatchObject({
          code: 0,
          outcome: 'pass',
          'target-window-size': 11,
          'target-run-length': '363',
        });
        expect(hosts.router.nftCounters().full).toBeGreaterThanOrEqual(2 * 357);
      },
    );

    test('the operation fails a path that is too slow, or whose MTU is too small', async () => {
      const agent = await startAgent({ host: hosts.near, wrapper: realTime });
      const invoke = async (changes: object) => {
        const input = { reflector: hosts.far.ipv4, 'target-rate': '4000000', 'target-rtt': '0.01' };
        const { body } = await agent.request(
          'POST',
          '/restconf/operations/twamp-agent:assess-capacity',
          { 'twamp-agent:input': { ...input, ...changes } },
        );
        const output = body['twamp-agent:output'];
        expect(yanglint('reply', { 'twamp-agent:assess-capacity': output })).toBe('');
        return [output.outcome, output['unmet-condition']];
      };
      await hosts.router.succeed(
        'tc qdisc add dev to-far root tbf rate 2mbit burst 3000 latency 400ms'.split(' '),
      );
      expect(await invoke({ 'target-mtu': 9000 })).toEqual(['fail', 'mtu']);
      expect(await invoke({})).toEqual(['fail', 'rate']);
    });

    test('a sender that cannot forbid fragments does not pass', async () => {
      const flags = '--rate 10M --rtt 50ms --mtu 9000 --min-duration 0.1'.split(' ');
      const { code, stdout } = await hosts.near.run(
        [...realTime, ...twampAgent, 'capacity', hosts.far.ipv4, ...flags],
        { env: { TWAMP_AGENT_SOCKET_DRIVER: 'dgram' } },
      );
      expect([code, stdout]).toEqual([3, expect.stringMatching(/Unmet condition: mtu/)]);
    });

    test('one that drops 1 packet in 25 fails, and the test stops there', async () => {
      // The check of the MTU uses up the first of the hundred packets.
      onTheWayOut('numgen inc mod 25 == 24 drop');
      expect(await assess('--light')).toMatchObject({
        code: 1,
        outcome: 'fail',
        test: [{ name: 'paced', packets: expect.stringMatching(/^9\d$/), 'lost-packets': '4' }],
      });
      expect(hosts.router.nftCounters().full).toBeLessThan(2 * 357);
    });

    test.each(['twamp', '--stamp'] as const)(
      'ECN marks count as losses do: %s',
      async (protocol) => {
        onTheWayOut('ip ecn ect0 numgen inc mod 25 == 24 ip ecn set ce');
        expect(await assess(protocol)).toMatchObject({
          outcome: 'fail',
          'ecn-capable': true,
          test: [{ 'lost-packets': '0', 'congestion-marked-packets': '4' }],
        });
      },
    );

    test('behind a token bucket with too short a queue, only the burst test fails, until it is derated', async () => {
      await hosts.router.succeed(
        'tc qdisc add dev to-far root tbf rate 10mbit burst 3100 limit 7000'.split(' '),
      );
      expect(await assess('twamp')).toMatchObject({
        outcome: 'fail',
        explanation: expect.stringMatching(/lengthen the queue/),
        test: [{ outcome: 'pass' }, { name: 'bursts', outcome: 'fail' }],
      });
      expect(await assess('twamp', '--derate', '0.25')).toMatchObject({ outcome: 'pass' });
    });

    test("a policer on the path fails, where the reflector's own limit is inconclusive", async () => {
      onTheWayOut('limit rate over 100 kbytes/second drop');
      expect(await assess('--light')).toMatchObject({
        outcome: 'fail',
        explanation: expect.stringMatching(/policed/),
      });

      hosts.router.nft('flush ruleset');
      await reflector.configure({
        'twamp-agent:agent': { limits: { 'max-packet-rate-per-source': 80 } },
      });
      expect(await assess('--light')).toMatchObject({
        code: 3,
        explanation: expect.stringMatching(/the reflector's own/),
      });
    });
  },
);
