// OWAMP through a router that drops known packets, against perfSONAR and against ourselves.
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { startAgent } from '../support/agent.js';
import { lacksNamespaces, routed } from '../support/namespace.js';
import { countsOf, eventually, owampDocument, reaches, sessionPath } from '../support/owamp.js';
import { keyFile, startDaemon } from '../support/perfsonar.js';
import { stolenSeconds, succeed, waitedSecondsOf } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';
import { lacks, lacksPerfsonar } from '../support/tools.js';
import { yanglint } from '../support/yanglint.js';

const isLacking = lacksNamespaces() || lacks('curl', 'nft', 'tcpdump', 'tshark', 'yanglint');
const limits = { 'max-key-derivations-per-source': 50 };
const modes = [
  { mode: 'open', letter: 'O' },
  { mode: 'authenticated', letter: 'A' },
  { mode: 'encrypted', letter: 'E' },
];
const cases = ['ipv4', 'ipv6'].flatMap((family) => modes.map((mode) => ({ family, ...mode })));

let router, near, far, agent;
let lastDscp = 0;

/**
 * Drops every 7th packet from `near` and every 5th from `far` that has a new DSCP, so that tests
 * can share the router. Returns the DSCP, and a reader of nftables' counts.
 */
function injectLoss(family) {
  const dscp = ++lastDscp;
  const rules = Object.entries({ near: 7, far: 5 }).map(([side, nth]) => {
    const match = `iifname to-${side} meta l4proto udp ${family === 'ipv4' ? 'ip' : 'ip6'} dscp ${dscp}`;
    return `add counter inet loss seen-${side}-${dscp}
      add counter inet loss lost-${side}-${dscp}
      add rule inet loss forward ${match} counter name seen-${side}-${dscp} numgen inc mod ${nth} == 2 counter name lost-${side}-${dscp} drop`;
  });
  router.nft(rules.join('\n'));
  const from = (side) => {
    const counters = router.nftCounters();
    return { sent: counters[`seen-${side}-${dscp}`], lost: counters[`lost-${side}-${dscp}`] };
  };
  return { dscp, from };
}

/** Has a host's own firewall refuse every 4th packet that it sends with a new DSCP. */
function refuseSome(host) {
  const dscp = ++lastDscp;
  host.nft(`add table inet own
    add counter inet own refused-${dscp}
    add chain inet own output { type filter hook output priority 0; }
    add rule inet own output oifname eth0 meta l4proto udp ip dscp ${dscp} numgen inc mod 4 == 1 counter name refused-${dscp} drop`);
  return { dscp, refused: () => host.nftCounters()[`refused-${dscp}`] };
}

function add(name, leaves) {
  const session = { name, 'loss-timeout': '1', 'measurement-interval': '1', ...leaves };
  return agent.configure(owampDocument({ session: [session] })).then(() => sessionPath(name));
}

/** Three rounds each way from `near`, whose counts must be nftables' own. */
async function expectTrueCounts({ family, mode }, port) {
  const loss = injectLoss(family);
  const spacing = family === 'ipv4' ? { lambda: '0.025' } : { 'periodic-interval': '0.025' };
  const leaves = {
    server: far[family],
    'server-tcp-port': port,
    mode,
    'key-id': 'probe',
    'test-packet-dscp': loss.dscp,
  };
  const path = await add(`${mode}-${family}-${port}`, {
    ...leaves,
    ...spacing,
    'number-of-packets': 200,
  });
  const { total } = await reaches(agent, path, 'finished');
  const [out, back] = [loss.from('near'), loss.from('far')];
  const sent = out.sent + back.sent;
  expect(countsOf(total)).toEqual({
    sent,
    received: sent - out.lost - back.lost,
    skipped: 400 - sent,
    forward: out.lost,
    reverse: back.lost,
  });
  expect(Math.min(out.lost, back.lost)).toBeGreaterThan(0);
  expect(total).toMatchObject({
    forward: { hops: 1 },
    reverse: { hops: 1, 'remarked-packets': '0' },
  });
}

describe.skipIf(isLacking)('OWAMP through a lossy router', () => {
  beforeAll(async () => {
    ({ router, near, far } = routed());
    router.nft(
      'add table inet loss\nadd chain inet loss forward { type filter hook forward priority 0; }',
    );
    const serving = (server) => owampDocument({ server }, { limits });
    agent = await startAgent({ host: near, config: serving({}) });
    await startAgent({ host: far, config: serving({ 'server-tcp-port': 8610 }) });
  });

  describe('between two agents', () => {
    test.concurrent.each(cases)('loss is counted exactly in $mode mode over $family', (each) =>
      expectTrueCounts(each, 8610),
    );

    test('a way that is cut is named, and is loss in that direction alone', async () => {
      const dscp = ++lastDscp;
      const path = await add('cut', {
        server: far.ipv4,
        'server-tcp-port': 8610,
        'test-packet-dscp': dscp,
      });
      await reaches(agent, path, 'running');
      router.nft(`add rule inet loss forward iifname to-far meta l4proto udp ip dscp ${dscp} drop`);
      expect((await reaches(agent, path, 'no-replies'))['last-error']).toMatch(
        /^no packets from the server/,
      );
      const lost = (direction) =>
        agent.metric('twamp_packets_lost_total', { session: 'cut', direction });
      await expect.poll(() => lost('reverse')).toBeGreaterThan(10);
      expect([await lost('forward'), await lost('unknown')]).toEqual([0, 0]);
      expect(
        yanglint('get', (await agent.request('GET', '/restconf/data/twamp-agent:agent')).text),
      ).toBe('');
      await agent.delete(path);
    });

    test.concurrent.each([
      [3, 8611],
      [14, 8612],
    ])('a cut of everything for %d s is unavailable time for as long', async (seconds, port) => {
      await startAgent({
        host: far,
        config: owampDocument({ server: { 'server-tcp-port': port } }),
      });
      const dscp = ++lastDscp;
      const path = await add(`gone${port}`, {
        server: far.ipv4,
        'server-tcp-port': port,
        'test-packet-dscp': dscp,
      });
      await reaches(agent, path, 'running');
      router.nft(`add chain inet loss cut${port} { type filter hook forward priority 0; }
        ${[`tcp dport ${port}`, `tcp sport ${port}`, `ip dscp ${dscp}`].map((match) => `add rule inet loss cut${port} ${match} drop`).join('\n')}`);
      const cutAt = Date.now();
      const withheldSeconds = () => waitedSecondsOf(agent) + stolenSeconds();
      const withheldBefore = withheldSeconds();
      await setTimeout(seconds * 1000);
      router.nft(`flush chain inet loss cut${port}`);
      const mendedAt = Date.now();
      // Time in which this machine did not run the agent is rightly unmeasured.
      const errorSeconds = 1 + withheldSeconds() - withheldBefore;
      const { total } = await eventually(async () => {
        const results = await reaches(agent, path, 'running');
        expect(Date.parse(results.latest['start-time'])).toBeGreaterThan(mendedAt);
        return results;
      });
      expect(Number(total['unavailable-time'])).toBeGreaterThan(
        (mendedAt - cutAt) / 1000 - errorSeconds,
      );
      expect(Number(total['unavailable-time'])).toBeLessThan((Date.now() - cutAt) / 1000);
      await agent.delete(path);
    });

    test("packets that the server's own firewall refuses are skipped, not lost", async () => {
      const { dscp, refused } = refuseSome(far);
      const leaves = {
        direction: 'from',
        'number-of-packets': 40,
        'periodic-interval': '0.02',
        'test-packet-dscp': dscp,
      };
      const path = await add('walled', { server: far.ipv4, 'server-tcp-port': 8610, ...leaves });
      const { sent, skipped, reverse } = countsOf((await reaches(agent, path, 'finished')).total);
      expect([sent + skipped, reverse]).toEqual([40, 0]);
      expect(skipped).toBeGreaterThanOrEqual(Math.max(refused(), 1));
    });

    test('tshark reads our test packets as OWAMP, with their numbers, TTL and DSCP', async () => {
      const [dscp, file] = [++lastDscp, join(scratchFolder(), 'owamp.pcap')];
      const tcpdump = near.start([
        'tcpdump',
        '-Z',
        'root',
        '--immediate-mode',
        '-Ui',
        'eth0',
        '-w',
        file,
        'udp',
      ]);
      await tcpdump.prints(/listening on/);
      const leaves = { 'number-of-packets': 10, 'padding-length': 20, 'test-packet-dscp': dscp };
      const path = await add('captured', { server: far.ipv4, 'server-tcp-port': 8610, ...leaves });
      const { sent } = countsOf((await reaches(agent, path, 'finished')).total);
      await tcpdump.stop('SIGINT');

      const fields = [
        '_ws.col.Protocol',
        '_ws.malformed',
        'ip.ttl',
        'udp.length',
        'twamp.test.seq_number',
        'frame.time_epoch',
        'twamp.test.timestamp',
      ];
      const options = [
        '-d',
        'udp.port==1-65535,owamp.test',
        '-Y',
        `ip.dsfield.dscp == ${dscp}`,
        '-T',
        'fields',
      ];
      const text = await succeed(
        ['tshark', '-r', file, ...options, ...fields.flatMap((field) => ['-e', field])],
        { env: { TZ: 'UTC' } },
      );
      const packets = text
        .trim()
        .split('\n')
        .map((line) => line.split('\t'));
      expect(packets).toHaveLength(sent);
      expect(new Set(packets.map(([, , ttl, , sequence]) => `${ttl} ${sequence}`)).size).toBe(sent);
      for (const [protocol, malformed, ttl, length, sequence, seen, stamped] of packets) {
        expect([protocol, malformed, length]).toEqual(['OWAMP-Test', '', '42']);
        expect(`${ttl} ${sequence}`).toMatch(/^25[45] \d$/);
        expect(Math.abs(Date.parse(stamped) / 1000 - Number(seen))).toBeLessThan(1);
      }
    });
  });

  describe.skipIf(lacksPerfsonar())('with perfSONAR', () => {
    const keys = keyFile();
    beforeAll(async () => {
      for (const address of [far.ipv4, far.ipv6]) {
        await startDaemon(far, 'owamp', { address, port: 861 });
      }
    });

    test.concurrent.each(cases)(
      'we count loss to and from owampd exactly in $mode mode over $family',
      (each) => expectTrueCounts(each, 861),
    );

    test.concurrent.each(cases)(
      'owping counts loss to and from us exactly in $mode mode over $family',
      async ({ family, letter }) => {
        const loss = injectLoss(family);
        const flags = [
          '-A',
          letter,
          ...(letter === 'O' ? [] : ['-u', 'probe', '-k', keys]),
          '-D',
          `${loss.dscp}`,
        ];
        const text = await far.succeed([
          'owping',
          '-c',
          '100',
          '-i',
          '0.02',
          '-L',
          '1',
          ...flags,
          `[${near[family]}]:861`,
        ]);
        const counts = [...text.matchAll(/(\d+) sent, (\d+) lost/g)].map(([, sent, lost]) => ({
          sent: Number(sent),
          lost: Number(lost),
        }));
        expect(counts).toEqual([loss.from('far'), loss.from('near')]);
        expect(Math.min(counts[0].lost, counts[1].lost)).toBeGreaterThan(0);
      },
    );

    test.concurrent('owping does not count as lost what we had to skip', async () => {
      const { dscp, refused } = refuseSome(near);
      const text = await far.succeed([
        'owping',
        '-f',
        '-c',
        '100',
        '-i',
        '0.02',
        '-L',
        '1',
        '-D',
        `${dscp}`,
        near.ipv4,
      ]);
      const [, sent, lost] = text.match(/(\d+) sent, (\d+) lost/).map(Number);
      expect(lost).toBe(0);
      expect(sent).toBeGreaterThan(0);
      expect(sent).toBeLessThanOrEqual(100 - Math.max(refused(), 1));
    });

    test.concurrent('a continuous session to owampd has no gaps', async () => {
      await add('endless', { server: far.ipv4, 'periodic-interval': '0.05' });
      const intervals = await eventually(async () => {
        const { interval = [] } = await agent.invoke('get-history', { name: 'endless' });
        expect(interval.length).toBeGreaterThan(7);
        return interval.map(countsOf);
      });
      for (const { sent, skipped, received } of intervals) {
        expect([sent + skipped, received]).toEqual([40, sent]);
      }
      await agent.delete(sessionPath('endless'));
    });

    describe.skipIf(lacks('faketime'))('whose clock is wrong', () => {
      async function measureWith(offset, port, direction) {
        await startDaemon(far, 'owamp', { address: far.ipv4, port, clockOffset: offset });
        const leaves = {
          direction,
          'number-of-packets': 20,
          'periodic-interval': '0.02',
          'loss-timeout': '2',
        };
        return add(`offset${port}`, { server: far.ipv4, 'server-tcp-port': port, ...leaves });
      }

      test.concurrent.each([-1, 1])(
        'by %d s gives every packet, and delays marked as unsynchronised',
        async (offset) => {
          const { total } = await reaches(
            agent,
            await measureWith(offset, 8700 + offset, 'both'),
            'finished',
          );
          const { sent, skipped, received } = countsOf(total);
          expect([sent + skipped, received, total.synchronized]).toEqual([40, sent, false]);
          expect(Number(total.forward.delay.min)).toBeCloseTo(offset, 1);
          expect(Number(total.reverse.delay.min)).toBeCloseTo(-offset, 1);
        },
      );

      test.concurrent.each([
        [5, 'to', 8710],
        [-5, 'to', 8711],
        [2.2, 'from', 8712],
        [-2.1, 'from', 8713],
      ])(
        'by %d s, more than loss-timeout, fails a session %s it and counts no loss',
        async (offset, direction, port) => {
          const path = await measureWith(offset, port, direction);
          expect((await reaches(agent, path, 'failed'))['last-error']).toMatch(/clock/);
          expect(await agent.metric('twamp_packets_lost_total', { session: `offset${port}` })).toBe(
            0,
          );
          await agent.delete(path);
        },
      );
    });
  });
});
