// The faults of the outage test: how each is made, and what it means for each kind of session.
import { startNameServer } from '../../support/name-server.js';
import { routed } from '../../support/namespace.js';
import { seededRandom } from '../../support/random.js';
import { farConfig, startFarAgent } from './sessions.js';

/** Two hosts with a router between them. The far one answers every kind of session. */
export async function startNetwork() {
  const hosts = routed();
  hosts.near.sysctl('net.ipv4.ping_group_range=0 0');
  hosts.router.nft(
    'add table ip faults\nadd chain ip faults forward { type filter hook forward priority 0; }',
  );
  const [farAgent] = await Promise.all([
    startFarAgent(hosts.far),
    startNameServer(hosts.far, 'far.cluster.local', [hosts.far.ipv4]),
  ]);
  /** Replaces the router's rules. */
  const filter = (...rules: string[]) => {
    const lines = rules.map((rule) => `add rule ip faults forward ${rule}\n`);
    const input = `flush chain ip faults forward\n${lines.join('')}`;
    return hosts.router.succeed(['nft', '-f', '-'], { input });
  };
  return { ...hosts, farAgent, filter };
}

/**
 * `either`: the direction that an OWAMP session measures works, and its control connection does
 * not. The session may say so, or go on measuring for as long as it can.
 */
type Effect = 'unavailable' | 'none' | 'either';

export interface Fault {
  begin(network, nearAgent): unknown;
  end(network, nearAgent): unknown;
  effectOn(kind: string): Effect;
}

const [out, back, udp] = ['iifname to-near', 'iifname to-far', 'ip protocol udp'];

const filtering = (rules: string[], effectOn: Fault['effectOn']): Fault => ({
  begin: ({ filter }) => filter(...rules),
  end: ({ filter }) => filter(),
  effectOn,
});

const allBut =
  (kinds: string[], effect: Effect = 'none') =>
  (kind: string) =>
    kinds.includes(kind) ? effect : 'unavailable';

const serveOnly = ({ farAgent }, prefix?: string) =>
  farAgent.put('', { 'ietf-restconf:data': farConfig(prefix) });

export const faults: Record<string, Fault> = {
  'cut both ways': filtering(['drop'], allBut([])),
  'cut forward': filtering([`${out} drop`], allBut(['owamp-from'], 'either')),
  'cut reverse': filtering([`${back} drop`], allBut(['owamp-to'], 'either')),
  'UDP cut both ways': filtering([`${udp} drop`], allBut(['icmp'])),
  'UDP cut forward': filtering([`${out} ${udp} drop`], allBut(['icmp', 'owamp-from'])),
  'UDP cut reverse': filtering([`${back} ${udp} drop`], allBut(['icmp', 'owamp-to'])),
  'a firewall rejects': filtering(['ip protocol tcp reject with tcp reset', 'reject'], allBut([])),
  'the far agent refuses': {
    begin: (network) => serveOnly(network, '203.0.113.0/24'),
    end: (network) => serveOnly(network),
    effectOn: allBut(['dns', 'icmp']),
  },
  'the far agent restarts': {
    begin: ({ farAgent }) => farAgent.kill(),
    end: async (network) => void (network.farAgent = await startFarAgent(network.far)),
    effectOn: allBut(['dns', 'icmp']),
  },
  'the far agent restarts behind a cut': {
    async begin(network) {
      await network.filter('drop');
      network.restarted = network.farAgent.kill().then(() => startFarAgent(network.far));
    },
    async end(network) {
      network.farAgent = await network.restarted;
      await network.filter();
    },
    effectOn: allBut([]),
  },
  'the route disappears': {
    begin: ({ near }) => near.succeed(['ip', 'route', 'del', 'default']),
    end: ({ near }) => near.succeed(['ip', 'route', 'add', 'default', 'via', '192.0.2.1']),
    effectOn: allBut(['owamp-from'], 'either'),
  },
  'the near agent stalls': {
    begin: (_, nearAgent) => nearAgent.signal('SIGSTOP'),
    end: (_, nearAgent) => nearAgent.signal('SIGCONT'),
    effectOn: () => 'none',
  },
};

/** Faults in a random order, in which none comes again before all have come. */
export function scheduleOf(seed: number, length: number, longestSeconds: number) {
  const random = seededRandom(seed);
  const between = (least: number, most: number) => least + random() * (most - least);
  const deck: string[] = [];
  return Array.from({ length }, () => {
    if (deck.length === 0) deck.push(...Object.keys(faults));
    const [name] = deck.splice(Math.floor(random() * deck.length), 1);
    return { name, seconds: between(4.7, longestSeconds), calmSeconds: between(3.8, 4.2) };
  });
}
