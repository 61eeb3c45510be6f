import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startAgent } from '../frame/agent.js';
import { cores } from '../frame/machine.js';
import { freeTcpPort, freeUdpPort, loopback } from '../frame/ports.js';
import { run, scratchFile, scratchFolder } from '../frame/processes.js';
import { cpuShareOf, startBareStreams } from './floor.js';
import { meterCpu, peakMegabytes, scrape, totalsOf, troubleIn } from './observe.js';

const peers = Array.from({ length: 16 }, (_, index) => `127.0.0.${index + 2}`);
const keyed = { protocol: 'stamp', 'key-id': 'mesh' };
const secret = randomBytes(32).toString('hex');
const keyChain = () => [{ 'key-id': 'mesh', 'secret-key-file': scratchFile('mesh', secret) }];

const reflectorAt = (address, port) => ({
  name: address,
  'listen-ip': address,
  'udp-port': port,
  stateful: true,
  ...keyed,
});

/** What the chart renders, but with a list of peers in place of a DNS name. */
function podConfig(ports) {
  const mesh = {
    name: 'cluster',
    peer: peers,
    'reflector-udp-port': ports.reflector,
    'identity-port': ports.metrics,
    'periodic-interval': '0.1',
    'key-id': 'mesh',
  };
  const light = { reflector: [reflectorAt(loopback, ports.reflector)] };
  return { 'twamp-agent:agent': { 'key-chain': keyChain(), light, mesh: [mesh] } };
}

async function podFlags(ports) {
  const [cert, key] = ['tls.crt', 'tls.key'].map((name) => join(scratchFolder(), name));
  const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost'.split(' ');
  await run(['openssl', ...request, '-out', cert, '-keyout', key]);
  return [
    `--state-dir=${scratchFolder()}`,
    `--metrics-listen=${loopback}:${ports.metrics}`,
    `--tls-cert=${cert}`,
    `--tls-key=${key}`,
    `--users=${scratchFile('users', `viewer:read-only:$sha256$${secret}\n`)}`,
    '--node-name=pod',
  ];
}

/** One agent plays all the peers: it answers at each address, and probes the pod once for each. */
function peersConfig({ reflector: port }) {
  const stream = {
    reflector: loopback,
    'reflector-udp-port': port,
    'stateful-reflector': true,
    stamp: { 'follow-up-telemetry': true },
  };
  const light = {
    reflector: peers.map((address) => reflectorAt(address, port)),
    session: peers.map((address) => ({ name: `from-${address}`, ...stream, ...keyed })),
  };
  return { 'twamp-agent:agent': { 'key-chain': keyChain(), light } };
}

/** Holds a long poll as an agent does. */
async function serveIdentity(address, port) {
  const identity = JSON.stringify({ version: 1, node: `node-${address}`, draining: false });
  const server = createServer(({ headers }, response) => {
    const seconds = headers.prefer?.match(/\d+/)[0] ?? 0;
    setTimeout(() => response.end(identity), seconds * 1000).unref();
  });
  await once(server.listen(port, address).unref(), 'listening');
  return server;
}

async function live({ short }) {
  const [settling, seconds] = short ? [2, 3] : [15, 30];
  const ports = { reflector: await freeUdpPort(), metrics: await freeTcpPort() };
  const servers = await Promise.all(peers.map((address) => serveIdentity(address, ports.metrics)));
  await startAgent({ core: cores.far, config: peersConfig(ports) });
  // Not pinned: the chart sets no limit on processor time, and more cores take more memory.
  const pod = await startAgent({ config: podConfig(ports), args: await podFlags(ports) });
  const metrics = { url: `http://${loopback}:${ports.metrics}` };
  await scrape(metrics);
  await sleep(settling * 1000);

  const meter = meterCpu(pod.pid);
  for (const probe of ['healthz', 'readyz', 'healthz', 'readyz', 'healthz', 'readyz']) {
    await (await fetch(`${metrics.url}/${probe}`)).text();
    await sleep((seconds * 1000) / 6);
  }
  const total = totalsOf(await scrape(metrics));
  const figures = { cpu: meter(), memory: peakMegabytes(pod.pid), ...troubleIn(total) };
  for (const server of servers) server.close();

  const due = peers.length * 10 * seconds;
  const counts = ['twamp_packets_received_total', 'twamp_reflected_packets_total'].map(total);
  if (Math.min(...counts) < due) throw new Error(`only ${counts.join(' and ')} packets flowed`);
  return figures;
}

/** The same packets from and to bare C, unauthenticated. */
async function barePod({ short }) {
  const [port, peerPort] = [await freeUdpPort(), await freeUdpPort()];
  const load = { count: peers.length, rate: 10 };
  await startBareStreams({ ...load, port: peerPort, peerPort: port, core: cores.far });
  return cpuShareOf(await startBareStreams({ ...load, port, peerPort }), short ? 2 : 15);
}

const title = 'A pod of the DaemonSet, 16 peers at 10 packets a second';

export const daemonSet = {
  name: 'daemon-set',
  about: 'memory and processor time of one member of a mesh',
  rounds: 3,
  timeoutSeconds: 90,
  contenders: {
    pod: { needs: ['openssl'], turn: live },
    'bare C': { needs: ['cc'], turn: barePod },
  },
  rows: [
    {
      title: `${title}: peak memory`,
      figure: 'memory',
      unit: 'MB',
      subject: 'pod',
      atMost: 100,
      worst: true,
    },
    { title: `${title}: share of a core`, figure: 'cpu', unit: '%', subject: 'pod', atMost: 2 },
    {
      title: `${title}: share of a core`,
      figure: 'cpu',
      unit: '%',
      subject: 'pod',
      baseline: 'bare C',
    },
  ],
};
