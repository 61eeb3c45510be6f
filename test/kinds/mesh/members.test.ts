import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Agent } from '../../../src/agent/index.js';
import { Resolver } from '../../../src/session/resolver.js';
import { decodeObject } from '../../../src/yang/index.js';
import { freePort } from '../../support/agent.js';

const quiet = { debug() {}, info() {}, warn() {}, error() {} };
const at = (n: number) => `127.0.0.${n}`;

async function startBare(options, tree) {
  const agent = await Agent.start({ log: quiet, ...options });
  onTestFinished(() => agent.stop());
  const configure = async (next) => {
    await agent.commit(decodeObject(agent.schema, { 'twamp-agent:agent': next }), { user: 'test' });
    await agent.settled();
  };
  await configure(tree);
  return { agent, configure };
}

/** An agent named `here` with a mesh, whose DNS answer and whose peers the test plays. */
async function startMesh(settings = {}) {
  const port = await freePort();
  const dns = { addresses: [] as string[], lookups: 0 };
  const lookup = async (_, family) => {
    dns.lookups++;
    if (family === 'ipv4' && dns.addresses.length > 0) return dns.addresses;
    throw Object.assign(new Error('no answer'), { code: 'EAI_AGAIN' });
  };
  const ports = { 'reflector-udp-port': port, 'identity-port': port };
  const pace = { 'refresh-interval': '0.1', 'periodic-interval': '0.02' };
  const source = 'peer' in settings ? {} : { 'dns-name': 'agents.test' };
  const meshWith = (more) => ({
    mesh: [
      JSON.parse(JSON.stringify({ name: 'm', ...source, ...ports, ...pace, ...settings, ...more })),
    ],
  });
  const { agent, configure } = await startBare(
    { nodeName: 'here', resolver: new Resolver(lookup) },
    meshWith({}),
  );
  const far = await startBare({}, {});
  const reflecting = new Set<string>();
  const reflect = () =>
    far.configure({
      light: {
        reflector: [...reflecting].map((ip) => ({
          name: ip,
          'listen-ip': ip,
          'udp-port': port,
          protocol: 'stamp',
          stateful: true,
        })),
      },
    });

  async function startPeer(n: number, node?: string) {
    const identity = { version: 1, node, draining: false };
    const server = createServer((_, response) => response.end(JSON.stringify(identity)));
    onTestFinished(() => void server.close());
    reflecting.add(at(n));
    await reflect();
    if (node) await once(server.listen(port, at(n)), 'listening');
    const end = () => (server.close(), reflecting.delete(at(n)), reflect());
    return { identity, end };
  }

  const measurements = () => [...agent.measurements];
  const members = () =>
    measurements()
      .map(({ labels, status }) => `${labels.peer_node} ${labels.peer} ${status}`)
      .sort();
  async function refreshed() {
    const before = dns.lookups;
    await expect.poll(() => dns.lookups).toBeGreaterThan(before + 4);
  }
  return {
    agent,
    startPeer,
    measurements,
    members,
    refreshed,
    list: (...numbers: number[]) => (dns.addresses = numbers.map(at)),
    edit: (more) => configure(meshWith(more)),
    remove: () => configure({}),
    shows: (...lines: string[]) => expect.poll(members).toEqual(lines),
  };
}

/** The same, with the peers `b` and `c` running. */
async function startThree(settings = {}) {
  const mesh = await startMesh(settings);
  const [b, c] = [await mesh.startPeer(2, 'b'), await mesh.startPeer(3, 'c')];
  mesh.list(2, 3);
  await mesh.shows('b 127.0.0.2 running', 'c 127.0.0.3 running');
  return { ...mesh, b, c };
}

const bRuns = 'b 127.0.0.2 running';

describe('a mesh', () => {
  it("labels each member's series with both nodes' names", async () => {
    const mesh = await startThree({ label: [{ name: 'zone', value: 'x' }] });
    expect(mesh.measurements().map(({ labels }) => labels)).toContainEqual({
      session: 'm',
      protocol: 'stamp',
      peer: at(2),
      family: 'ipv4',
      source_node: 'here',
      peer_node: 'b',
      zone: 'x',
    });
  });

  it('probes max-peers others, and never the address that has its own name', async () => {
    const mesh = await startThree({ 'max-peers': 2 });
    await mesh.startPeer(4, 'here');
    await mesh.startPeer(5, 'e');
    mesh.list(2, 3, 4, 5);
    await mesh.edit({ 'max-peers': 9 });
    await mesh.shows(bRuns, 'c 127.0.0.3 running', 'e 127.0.0.5 running');
    await mesh.edit({ 'max-peers': 1 });
    await expect.poll(mesh.members).toEqual([expect.stringMatching(/^[bce] .* running$/)]);
  });

  it('counts no loss for a peer that says goodbye, and keeps no series once DNS drops it', async () => {
    const mesh = await startThree();
    const toC = mesh.measurements().find(({ member }) => member === at(3));
    mesh.c.identity.draining = true;
    await mesh.shows(bRuns, 'c 127.0.0.3 stopped');
    await mesh.c.end();
    await mesh.refreshed();
    mesh.list(2);
    await mesh.shows(bRuns);
    expect(toC.counters.lost).toEqual({ forward: 0, reverse: 0, unknown: 0 });
  });

  it('probes again when an agent returns at the same address', async () => {
    const mesh = await startThree();
    mesh.c.identity.draining = true;
    await mesh.shows(bRuns, 'c 127.0.0.3 stopped');
    await mesh.c.end();
    await mesh.startPeer(3, 'd');
    await mesh.shows(bRuns, 'd 127.0.0.3 running');
  });

  it('reports a peer as down that said goodbye, stays listed and does not return in time', async () => {
    const mesh = await startThree({ 'grace-time': '0.5' });
    mesh.c.identity.draining = true;
    await mesh.shows(bRuns, 'c 127.0.0.3 stopped');
    await mesh.c.end();
    await mesh.shows(bRuns, 'c 127.0.0.3 no-replies');
  });

  it('reports a peer that vanished as down for the grace time, and then forgets it', async () => {
    const mesh = await startThree({ 'grace-time': '2' });
    await mesh.c.end();
    const droppedAt = performance.now();
    mesh.list(2);
    await mesh.shows(bRuns, 'c 127.0.0.3 unreachable');
    await mesh.shows(bRuns);
    expect(performance.now() - droppedAt).toBeGreaterThan(1990);
  });

  it('probes a vanished peer again when DNS lists it again', async () => {
    const mesh = await startThree();
    await mesh.c.end();
    mesh.list(2);
    await mesh.shows(bRuns, 'c 127.0.0.3 unreachable');
    mesh.list(2, 3);
    await mesh.shows(bRuns, 'c 127.0.0.3 no-replies');
  });

  it.each([[[2]], [[2, 3, 13]]])(
    'misses no node that is back at another address (by way of %j)',
    async (between) => {
      const mesh = await startThree();
      await mesh.c.end();
      await mesh.startPeer(13, 'c');
      mesh.list(...between);
      await mesh.refreshed();
      mesh.list(2, 13);
      await mesh.shows(bRuns, 'c 127.0.0.13 running');
    },
  );

  it('forgets at once a peer that DNS drops while it is well', async () => {
    const mesh = await startThree();
    mesh.list(2);
    await mesh.shows(bRuns);
  });

  it('sends nothing to an address that a stale DNS answer still lists', async () => {
    const mesh = await startThree();
    mesh.list(2, 3, 4);
    await mesh.refreshed();
    expect(mesh.members()).toEqual([bRuns, 'c 127.0.0.3 running']);
  });

  it('goes on with its last list while DNS fails', async () => {
    const mesh = await startThree();
    const before = mesh.measurements();
    mesh.list();
    await mesh.refreshed();
    expect(mesh.members()).toEqual([bRuns, 'c 127.0.0.3 running']);
    expect(mesh.measurements().every((each) => before.includes(each))).toBe(true);
  });

  it('names a peer by its address where its own name is unfit or unknown', async () => {
    const mesh = await startMesh({ peer: [at(2), at(3)] });
    await mesh.startPeer(2, '"} 1\nup{job="x');
    await mesh.startPeer(3);
    await mesh.shows('127.0.0.2 127.0.0.2 running', '127.0.0.3 127.0.0.3 running');
  });

  it('drops a peer at once that is taken off its static list', async () => {
    const mesh = await startThree({ peer: [at(2), at(3)] });
    await mesh.c.end();
    await mesh.edit({ peer: [at(2)] });
    await mesh.shows(bRuns);
  });

  it('works without an identity port, and still reports who vanished', async () => {
    const mesh = await startMesh({ 'identity-port': undefined });
    await mesh.startPeer(2);
    mesh.list(2, 3);
    await mesh.shows('127.0.0.2 127.0.0.2 running', '127.0.0.3 127.0.0.3 no-replies');
    mesh.list(2);
    await mesh.shows('127.0.0.2 127.0.0.2 running', '127.0.0.3 127.0.0.3 unreachable');
  });

  it('stops and starts as one session, newcomers included', async () => {
    const mesh = await startThree();
    await mesh.agent.invoke('stop-session', { name: 'm' });
    await mesh.startPeer(4, 'd');
    mesh.list(2, 4);
    await mesh.shows('b 127.0.0.2 stopped', 'd 127.0.0.4 stopped');
    await mesh.agent.invoke('start-session', { name: 'm' });
    await mesh.shows(bRuns, 'd 127.0.0.4 running');
    await mesh.edit({ enabled: false });
    await mesh.shows('b 127.0.0.2 stopped', 'd 127.0.0.4 stopped');
    await mesh.remove();
    expect(mesh.members()).toEqual([]);
  });
});
