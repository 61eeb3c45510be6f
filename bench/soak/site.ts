// The hosts and the agents of a soak.
import { startAgent } from '../../test/support/agent.js';
import { cable, Host, routed } from '../../test/support/namespace.js';
import { scratchFolder } from '../../test/support/scratch.js';
import { steppingClock } from '../../test/support/stepping-clock.js';
import { identityPort, measurer, responder } from './documents.js';

export type Site = Awaited<ReturnType<typeof buildSite>>;

const dumpHeaps = new URL('dump-heaps.js', import.meta.url);

async function startWatched(host: Host, config: object, env = {}) {
  const [stateDir, heaps] = [scratchFolder(), scratchFolder()];
  const variables = { ...env, NODE_OPTIONS: `--import=${dumpHeaps}`, SOAK_HEAPS: heaps };
  const wrapper = ['env', ...Object.entries(variables).map((pair) => pair.join('='))];
  const args = ['--node-name', host.name, '--metrics-listen', `:${identityPort}`, '--drain', '0'];
  return { ...(await startAgent({ host, config, stateDir, wrapper, args })), stateDir, heaps };
}

export type Watched = Awaited<ReturnType<typeof startWatched>>;

function addThirdHost(router: Host) {
  const host = Object.assign(new Host(), { ipv4: '203.0.113.2', ipv6: '2001:db8:3::2' });
  cable(host, 'eth0', router, 'to-third');
  router.raise('to-third', '203.0.113.1/24', '2001:db8:3::1/64', 'fe80::1/64');
  host.raise('eth0', `${host.ipv4}/24`, `${host.ipv6}/64`);
  host.ip('route add default via 203.0.113.1', 'route add default via 2001:db8:3::1');
  return host;
}

/** `agent` on `near` measures `steady` on `far`, and `mortal` on `third`, through a router. */
export async function buildSite() {
  const { router, near, far } = routed();
  const third = addThirdHost(router);
  router.sysctl('net.ipv6.conf.all.keep_addr_on_down=1');
  const clock = steppingClock();
  const startMortal = () => startWatched(third, responder);
  const [agent, steady, mortal] = await Promise.all([
    startWatched(near, measurer, clock.env),
    startWatched(far, responder),
    startMortal(),
  ]);
  return { router, near, far, third, clock, agent, steady, mortal, startMortal };
}
