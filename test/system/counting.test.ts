import { beforeAll, describe, expect, test } from 'vitest';
import { startAgent } from '../support/agent.js';
import { lacksNamespaces, routed } from '../support/namespace.js';
import { lacks } from '../support/tools.js';
import { addSession, protocols, startResponder } from './two-way.js';

// The sender's sequence number: first in a request, and 24 octets into a reply.
const requestNumbered = 'iifname "to-near" meta l4proto udp @th,64,32';
const replyNumbered = 'iifname "to-far" meta l4proto udp @th,256,32';

describe.skipIf(lacksNamespaces() || lacks('nft', 'curl'))('through a router', () => {
  let router, near, far, agent;

  beforeAll(async () => {
    ({ router, near, far } = routed());
    [agent] = await Promise.all([startAgent({ host: near }), startResponder(far)]);
  });

  /** Replaces the router's rules for forwarded packets, and the counters that they name. */
  function setRules(family, rules) {
    const names = new Set(rules.join().match(/(?<=counter name )\w+/g));
    router.nft(`flush ruleset
      table ${family === 'ipv4' ? 'ip' : 'ip6'} faults {
        ${[...names].map((name) => `counter ${name} {}`).join('\n')}
        chain forward { type filter hook forward priority 0; ${rules.join('\n')}\n}
      }`);
  }

  async function measure(protocol, family, stream = {}) {
    const session = { protocol, address: far[family], count: 120, interval: '0.01', ...stream };
    const { name, path } = await addSession(agent, {
      measurement: { 'loss-timeout': '1' },
      ...session,
    });
    const { total } = await agent.reaches(path, 'finished');
    return { name, total };
  }

  describe.each(
    protocols.flatMap((protocol) => [
      [protocol, 'ipv4'],
      [protocol, 'ipv6'],
    ]),
  )('%s over %s', (protocol, family) => {
    test('counts of loss and duplication each way equal nftables’ own', async () => {
      // The first packet, bursts, losses of both kinds side by side, and duplicates beside losses.
      setRules(family, [
        `${requestNumbered} >= 0 counter name sent`,
        `${requestNumbered} { 0, 4, 7-13, 17, 20, 22, 39 } counter name forwardLost drop`,
        `${replyNumbered} { 2, 16, 18, 21, 24-27 } counter name reverseLost drop`,
        `${requestNumbered} { 1, 31-33, 36 } counter name forwardCopied dup to ${far[family]}`,
        `${replyNumbered} { 5, 28, 34, 37 } counter name reverseCopied dup to ${near[family]}`,
      ]);
      const { name, total } = await measure(protocol, family);
      const truth = router.nftCounters();
      const lost = truth.forwardLost + truth.reverseLost;

      expect(truth).toMatchObject({
        forwardLost: 13,
        reverseLost: 8,
        forwardCopied: 5,
        reverseCopied: 4,
      });
      expect(total).toMatchObject({
        'sent-packets': `${truth.sent}`,
        'rcv-packets': `${truth.sent - lost}`,
        'duplicate-packets': `${truth.forwardCopied + truth.reverseCopied}`,
        'unattributed-lost-packets': '0',
        'host-dropped-packets': '0',
        'invalid-packets': '0',
        'round-trip': { 'lost-packets': `${lost}` },
        forward: {
          'lost-packets': `${truth.forwardLost}`,
          'duplicate-packets': `${truth.forwardCopied}`,
        },
        reverse: {
          'lost-packets': `${truth.reverseLost}`,
          'duplicate-packets': `${truth.reverseCopied}`,
        },
      });
      const scraped = (direction) =>
        agent.metric('twamp_packets_lost_total', { session: name, direction });
      expect([await scraped('forward'), await scraped('reverse')]).toEqual([
        truth.forwardLost,
        truth.reverseLost,
      ]);
    });

    test('the DSCP is on the wire both ways, and re-marking and new hop counts show', async () => {
      const [ip, ttl] = family === 'ipv4' ? ['ip', 'ip ttl'] : ['ip6', 'ip6 hoplimit'];
      setRules(family, [
        `meta l4proto udp ${ip} dscp != ef counter name unmarked`,
        `${requestNumbered} 3-9 counter name forwardRemarked ${ip} dscp set af11`,
        `${replyNumbered} 20-24 counter name reverseRemarked ${ip} dscp set cs0`,
        `${requestNumbered} >= 30 ${ttl} set 250`,
        `${replyNumbered} 12-17 ${ttl} set 252`,
      ]);
      const { total } = await measure(protocol, family, { dscp: 46 });
      const truth = router.nftCounters();

      // A Light reflector cannot tell which DSCP it got; it answers with that one.
      const isBlind = protocol === 'twamp-light';
      expect(truth).toEqual({ unmarked: isBlind ? 7 : 0, forwardRemarked: 7, reverseRemarked: 5 });
      expect(total.forward).toMatchObject({ hops: 5, 'hop-changes': '1' });
      expect(total.reverse).toMatchObject({ hops: 1, 'hop-changes': '2' });
      const remarked = ['forward', 'reverse', 'round-trip'].map(
        (way) => total[way]['remarked-packets'],
      );
      expect(remarked).toEqual(isBlind ? [undefined, undefined, '12'] : ['7', '5', '12']);
    });
  });

  test.each(protocols)(
    '%s packets that this host’s firewall refuses are not loss',
    async (protocol) => {
      setRules('ipv4', [`${requestNumbered} >= 0 counter name sent`]);
      near.nft(`table ip own {
      counter refused {}
      chain output {
        type filter hook output priority 0
        meta l4proto udp numgen inc mod 10 == 3 counter name refused drop
      }
    }`);
      const { total } = await measure(protocol, 'ipv4', { count: 100 });
      const [{ refused }, { sent }] = [near.nftCounters(), router.nftCounters()];
      near.nft('flush ruleset');

      expect(refused).toBeGreaterThan(0);
      expect(total).toMatchObject({
        'sent-packets': `${sent}`,
        'rcv-packets': `${sent}`,
        'unsent-packets': `${refused}`,
        'skipped-packets': `${100 - sent - refused}`,
        'unavailable-time': '0.0',
        'timestamp-source': 'kernel',
      });
    },
  );
});
