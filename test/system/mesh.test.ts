import { describe, expect, it } from 'vitest';
import { startAgent } from '../support/agent.js';
import { startNameServer } from '../support/name-server.js';
import { lacksNamespaces, lan } from '../support/namespace.js';
import { lacks } from '../support/tools.js';
import { yanglint } from '../support/yanglint.js';

const service = 'agents.net.svc.cluster.local';
const config = {
  'twamp-agent:agent': {
    light: { reflector: [{ name: 'mesh', protocol: 'stamp', stateful: true }] },
    mesh: [{ name: 'm', 'dns-name': 'agents', 'identity-port': 9862, 'refresh-interval': '0.5' }],
  },
};

async function startCluster() {
  const { hub, join } = lan();
  const names = await startNameServer(hub, service);
  async function startNode(node: string, n: number) {
    const host = join(n);
    host.resolveWith(`nameserver ${hub.ipv4}\nsearch other.cluster.local net.svc.cluster.local\n`);
    const args = ['--node-name', node, '--metrics-listen', ':9862', '--drain', '2'];
    return { ...(await startAgent({ host, config, args })), host, node };
  }
  return { names, startNode };
}

const addressesOf = (nodes) => nodes.flatMap(({ host }) => [host.ipv4, host.ipv6]);
const samples = async (agent, metric) =>
  (await agent.metrics()).filter(({ name }) => name === metric);

describe.skipIf(lacksNamespaces() || lacks('dnsmasq', 'curl', 'yanglint'))(
  'a mesh found through DNS',
  () => {
    it('comes through a rollout that changes every address with no loss and no leftover series', async () => {
      const { names, startNode } = await startCluster();
      const nodes = await Promise.all(['a', 'b', 'c'].map((node, n) => startNode(node, n + 1)));

      async function isWholeAndLossless() {
        names.list(addressesOf(nodes));
        for (const agent of nodes) {
          const expected = nodes
            .filter((other) => other !== agent)
            .flatMap(({ node, host }) =>
              ['ipv4', 'ipv6'].map((family) => `${node} ${family} ${host[family]} 1`),
            );
          const found = async () =>
            (await samples(agent, 'twamp_session_up')).map(
              ({ labels, value }) => `${labels.peer_node} ${labels.family} ${labels.peer} ${value}`,
            );
          await expect.poll(async () => (await found()).sort()).toEqual(expected);
          expect(
            new Set(
              (await samples(agent, 'twamp_packets_sent_total')).map(({ labels }) => labels.peer),
            ).size,
          ).toBe(4);
          const { interval = [] } = (await agent.invoke('get-history', { limit: 1000 })) ?? {};
          expect(
            interval.filter((each) => Number(each['round-trip']?.['lost-packets']) > 0),
          ).toEqual([]);
        }
      }

      await isWholeAndLossless();
      for (const [n, old] of nodes.entries()) {
        // DNS lags, as it does in a cluster: it lists the old pod until the new one is ready.
        await old.stop();
        old.host.ip('link set eth0 down');
        nodes[n] = await startNode(old.node, n + 11);
        for (const agent of nodes) {
          expect(
            (await samples(agent, 'twamp_session_up')).filter(({ value }) => value === 0),
          ).toEqual([]);
        }
        await isWholeAndLossless();
      }
      expect(
        yanglint('get', { 'twamp-agent:agent': await nodes[0].get('twamp-agent:agent') }),
      ).toBe('');
    });

    it('reads a thousand dual-stack nodes over TCP, probes 16 in each family, and outlasts its name server', async () => {
      const { names, startNode } = await startCluster();
      // The node has no route to any of them.
      const fleet = Array.from({ length: 1000 }, (_, n) => [
        `198.18.${n >> 8}.${n & 255}`,
        `2001:db8:f::${n}`,
      ]).flat();
      names.list(fleet);
      const agent = await startNode('a', 1);
      await expect.poll(() => agent.metric('twamp_mesh_peers')).toBe(2000);
      const mesh = () => agent.get('twamp-agent:agent/mesh=m');
      const members = async () => (await mesh()).member.map(({ address }) => address).sort();
      await expect.poll(members).toHaveLength(32);
      const chosen = await members();

      await names.stop();
      await expect.poll(async () => (await mesh())['last-error']).toMatch(/cannot resolve agents/);
      expect(await agent.metric('twamp_mesh_discovery_up')).toBe(0);
      expect(await members()).toEqual(chosen);
    });
  },
);
