import { describe, expect, test } from 'vitest';
import { startAgent } from '../support/agent.js';
import { lacksNamespaces, routed } from '../support/namespace.js';
import { lacks } from '../support/tools.js';
import { clientDocument, continuous, reflected, twamp } from '../support/twamp.js';
import { countUdp, startResponder } from './two-way.js';

const count = 2200;
const patiently = { timeout: 60_000, interval: 500 };

describe.skipIf(lacksNamespaces() || lacks('nft', 'curl'))('thousands of TWAMP sessions', () => {
  test('share ports, show a cut and its end, and count as nftables does', async () => {
    const { near, router, far } = routed();
    countUdp(near);
    const drop = (which) =>
      router.nft(`flush ruleset
        table ip faults { chain forward { type filter hook forward priority 0; ${which} drop; }; }`);
    const dropSome = () => drop('ip protocol udp numgen inc mod 101 0');
    const [agent, responder] = await Promise.all([startAgent({ host: near }), startResponder(far)]);
    const allAre = (status) =>
      expect.poll(() => agent.metric('twamp_sessions', { status }), patiently).toBe(count);

    dropSome();
    // Left to find out whose numbers the replies have, sessions would send uncounted probes.
    const stateful = { 'twamp-agent:stateful-reflector': true };
    const sender = { ...continuous, ...stateful, 'periodic-interval': '0.2' };
    const names = Array.from({ length: count }, (_, n) => `session-${n}`);
    const sessions = Object.fromEntries(names.map((name) => [name, { sender }]));
    await agent.configure(clientDocument(862, { address: far.ipv4, sessions }));
    await allAre('running');
    const ports = new Set((await reflected(responder)).map((each) => each['reflector-udp-port']));
    expect(ports.size).toBeLessThan(count / 4);

    drop('ip protocol udp');
    await allAre('no-replies');
    dropSome();
    await allAre('running');
    await agent.configure({ [twamp]: { 'session-sender': { 'admin-state': false } } });

    const discrepancies = async () => {
      const samples = await agent.metrics();
      const sum = (what) =>
        samples
          .filter(({ name }) => name === `twamp_packets_${what}_total`)
          .reduce((total, { value }) => total + value, 0);
      const { sent, returned } = near.nftCounters();
      const lost = sent - returned + sum('late');
      return [sum('sent') - sent, sum('lost') - lost, sum('received') - (sent - lost)];
    };
    await expect.poll(discrepancies, patiently).toEqual([0, 0, 0]);
    const { sent, returned } = near.nftCounters();
    expect(sent - returned).toBeGreaterThan(3 * count);
  }, 180_000);
});
