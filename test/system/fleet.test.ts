import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { chart, render, secretText } from '../support/helm.js';
import { buildImage, podman } from '../support/image.js';
import { podmanRun, startPod } from '../support/kubelet.js';
import { startNameServer } from '../support/name-server.js';
import { Host, lacksNamespaces, lan } from '../support/namespace.js';
import { succeed } from '../support/processes.js';
import { startPrometheus } from '../support/prometheus.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';
import { lacks } from '../support/tools.js';

const tools = ['podman', 'runc', 'debootstrap', 'unzip', 'dnsmasq', 'prometheus', 'nft', 'curl'];
const isUnfit = lacksNamespaces() || lacks(...tools);
const patiently = { timeout: 120_000, interval: 1000 };
let image: string;

beforeAll(async () => {
  if (!isUnfit) image = await buildImage();
}, 1_800_000);

// Each test goes on from where the one before left the cluster.
describe.skipIf(isUnfit)('a cluster installed with default values', () => {
  const pods = {};
  let release, network, names, prometheus;

  const hosts = () => Object.values<{ host }>(pods).map(({ host }) => host);
  const publish = (ready = hosts()) => names.list(ready.flatMap(({ ipv4, ipv6 }) => [ipv4, ipv6]));
  const count = async (series) => (await prometheus.query(series)).length;
  const alertsEver = (state) =>
    prometheus.query(
      `group by (alertname, node_pair, family) (max_over_time(ALERTS{alertstate="${state}"}[1h]))`,
    );

  async function schedule(nodeName: string, n: number) {
    const host = network.join(n);
    const pod = await startPod(release, { image, host, nodeName, nameServer: network.hub.ipv4 });
    pods[nodeName] = { ...pod, host };
    const { path } = release.container.readinessProbe.httpGet;
    const probe = () => network.hub.run(['curl', '-fsS', `http://${host.ipv4}:9862${path}`]);
    await expect.poll(async () => (await probe()).code === 0 || pod.output, patiently).toBe(true);
    publish();
    prometheus.scrape(hosts().map(({ ipv4 }) => `${ipv4}:9862`));
  }

  /** Every node reaches both others in both families, and no other series is left. */
  async function meshIsWhole() {
    const expected = Object.keys(pods).flatMap((from) =>
      Object.keys(pods)
        .filter((to) => to !== from)
        .flatMap((to) =>
          ['ipv4', 'ipv6'].map((family) => `${from} ${to} ${family} ${pods[to].host[family]} 1`),
        ),
    );
    const found = async () =>
      (await prometheus.query('twamp_session_up'))
        .map(({ source_node, peer_node, family, peer, value }) =>
          [source_node, peer_node, family, peer, value].join(' '),
        )
        .sort();
    await expect.poll(found, patiently).toEqual(expected.sort());
  }

  beforeAll(async () => {
    release = await render();
    network = lan();
    names = await startNameServer(network.hub, 'twamp-agent.net.svc.cluster.local');
    prometheus = await startPrometheus(network.hub, join(chart, 'files/rules.yaml'));
  });

  it('finds itself through DNS, and Prometheus sees every link by its nodes', async () => {
    for (const [n, nodeName] of ['a', 'b', 'c'].entries()) await schedule(nodeName, n + 1);
    await meshIsWhole();
  });

  it('runs on Node 24 as no root, with a read-only root and no build tools', async () => {
    expect(await pods.a.exec('node', '--version')).toMatch(/^v24\./);
    expect(await pods.a.exec('cat', '/proc/1/status')).toMatch(/^Uid:\t10001\b[^]*^CapEff:\t0+$/m);
    await expect(pods.a.exec('touch', '/tmp/file')).rejects.toThrow('Read-only');
    const present = 'for each in node cc g++ make python3 npm; do command -v $each; done; true';
    expect(await pods.a.exec('sh', '-c', present)).toBe('/usr/local/bin/node\n');
  });

  it('shows its sessions to `twamp-agent status` inside a pod', async () => {
    expect(await pods.a.exec('twamp-agent', 'status')).toMatch(
      /kernel timestamps[^]*running +cluster \/ b +stamp +192\.0\.2\.2 /,
    );
  });

  it('guards its API with the generated certificate and tokens', async () => {
    const authority = scratchFile(
      'ca.crt',
      secretText(release.find('Secret', 'twamp-agent-tls'), 'ca.crt'),
    );
    const token = (user) =>
      secretText(release.find('Secret', 'twamp-agent-users'), `${user}-token`);
    const statusOf = (path, ...flags) =>
      pods.a.host.succeed([
        'curl',
        '-so/dev/null',
        '-w%{http_code}',
        '--cacert',
        authority,
        ...flags,
        `https://127.0.0.1:8443${path}`,
      ]);
    expect(await statusOf('/')).toBe('401');
    expect(await statusOf('/', '-u', `viewer:${token('viewer')}`)).toBe('200');
    const clear = (user) =>
      statusOf(
        '/restconf/operations/twamp-agent:clear-history',
        '-XPOST',
        '-u',
        `${user}:${token(user)}`,
      );
    expect([await clear('viewer'), await clear('admin')]).toEqual(['403', '204']);
  });

  it('follows a changed ConfigMap without a restart', async () => {
    pods.a.upgrade(await render({ twampServer: { enabled: true } }));
    await expect.poll(() => pods.a.host.succeed(['ss', '-Hltn']), patiently).toContain(':862 ');
  });

  it('loses no packet and raises no alert when a pod is replaced in a rollout', async () => {
    await pods.c.signal('TERM');
    publish([pods.a.host, pods.b.host]);
    expect((await pods.c.ended).code).toBe(0);
    pods.c.host.ip('link set eth0 down');
    await schedule('c', 13);
    await meshIsWhole();
    expect(await prometheus.query('max_over_time(twamp_packets_lost_total[1h]) > 0')).toEqual([]);
    // A busy test machine may well make an agent skip probes.
    const pending = await alertsEver('pending');
    expect(pending.filter(({ alertname }) => alertname !== 'TwampAgentOverloaded')).toEqual([]);
  });

  it('reports a killed pod as down until its node has another', async () => {
    await pods.c.signal('KILL');
    publish([pods.a.host, pods.b.host]);
    await expect.poll(() => count('twamp_session_up{peer_node="c"} == 0'), patiently).toBe(4);
    await schedule('c', 23);
    await meshIsWhole();
  });

  it('fires one alert for a link that is cut in one direction, and has fired no other', async () => {
    const [from, to] = [pods.a.host, pods.b.host];
    to.nft(`table ip cut {
      chain in { type filter hook input priority 0; ip saddr ${from.ipv4} drop; }
    }`);
    await expect.poll(() => count('ALERTS{alertstate="firing"}'), patiently).toBeGreaterThan(0);
    const link = { alertname: 'TwampLinkDown', node_pair: 'a <-> b', family: 'ipv4', value: 1 };
    expect(await alertsEver('firing')).toEqual([link]);
    expect(await count('ALERTS{alertname=~"TwampLinkDown|TwampNodeUnreachable"}')).toBe(1);
    expect(await count('twamp_session_up == 0')).toBe(2);
  });

  it('has data for every query of the dashboard', async () => {
    const { panels, templating } = JSON.parse(
      readFileSync(join(chart, 'files/dashboard.json'), 'utf8'),
    );
    const variables = {
      session: 'cluster',
      source: 'a',
      peer: 'c',
      family: '.*',
      __rate_interval: '1m',
    };
    const queries = [
      ...panels.flatMap(({ targets = [] }) => targets.map(({ expr }) => expr)),
      ...templating.list
        .filter(({ type }) => type === 'query')
        .map(({ query }) =>
          query.replace(/^label_values\((.*), (\w+)\)$/, 'group by ($2) ($1) unless vector(1)'),
        ),
    ];
    for (const query of queries) {
      const series = await prometheus.query(
        query.replace(/\$(\w+)/g, (_, name) => variables[name]),
      );
      expect(
        series.filter(({ value }) => Number.isFinite(value)),
        query,
      ).not.toEqual([]);
    }
  });

  it('exports every metric that the rules read', async () => {
    const rules = readFileSync(join(chart, 'files/rules.yaml'), 'utf8');
    const metrics = new Set(rules.match(/(?<![:\w])twamp_\w+/g));
    // Only a DNS probe has this series, and test/system/probes.test.ts reads it.
    metrics.delete('twamp_dns_error_responses_total');
    for (const metric of metrics) {
      expect(await count(metric), metric).toBeGreaterThan(0);
    }
  });
});

describe.skipIf(isUnfit)('a pod on the host network with netRaw and a host path', () => {
  it('holds those two capabilities as no root, binds port 862, and keeps its state', async () => {
    const [host, hostPath] = [new Host(), join(scratchFolder(), 'state')];
    const values = {
      hostNetwork: true,
      netRaw: true,
      state: { hostPath },
      reflector: { port: 862 },
    };
    const pod = await startPod(await render(values), {
      image,
      host,
      nodeName: 'a',
      nameServer: '127.0.0.1',
    });
    await expect.poll(() => host.succeed(['ss', '-Hlun']), patiently).toContain(':862 ');
    const [netBindService, netRaw] = [1 << 10, 1 << 13];
    const effective = (netBindService | netRaw).toString(16);
    expect(await pod.exec('cat', '/proc/1/status')).toMatch(
      new RegExp(`^Uid:\t10001\\b[^]*^CapEff:\t0+${effective}$`, 'm'),
    );
    expect(await succeed(['find', hostPath, '-type', 'f', '-uid', '10001'])).not.toBe('');
    await pod.signal('KILL');
  });
});

describe.skipIf(isUnfit)('the compose file', () => {
  const { services } = parse(readFileSync('docker/compose.yaml', 'utf8'), { merge: true });
  const mountsOf = ({ volumes }) => volumes.map((volume) => resolve('docker', volume));

  it('describes three agents that are healthy and measure each other', async () => {
    const { hub, join } = lan();
    const agents = Object.keys(services)
      .filter((name) => services[name].build)
      .map((name, n) => ({ name, host: join(n + 1) }));
    const names = agents.map(({ name, host }) => `--add-host=${name}:${host.ipv4}`);
    const containers = [];
    for (const { name, host } of agents) {
      const { hostname, command, read_only, cap_drop } = services[name];
      const limits = [`--read-only=${read_only}`, `--cap-drop=${cap_drop}`, `--dns=${hub.ipv4}`];
      const mounts = mountsOf(services[name]).map((mount) => `--volume=${mount}`);
      const run = [
        ...podmanRun(host),
        '--detach',
        `--hostname=${hostname}`,
        ...limits,
        ...names,
        ...mounts,
      ];
      containers.push((await succeed([...run, image, ...command])).trim());
    }
    const status = () =>
      succeed([...podman, 'exec', containers[0], 'twamp-agent', 'status']).catch(String);
    await expect
      .poll(status, patiently)
      .toMatch(/running +compose \/ agent-b [^]*running +compose \/ agent-c /);
    await succeed([...podman, 'healthcheck', 'run', containers[0]]);
  });

  it('mounts files that exist, and a configuration that Prometheus accepts', async () => {
    const sources = Object.values(services)
      .flatMap(mountsOf)
      .map((mount) => mount.split(':')[0]);
    await succeed(['ls', ...sources]);
    await succeed(['promtool', 'check', 'config', '--syntax-only', 'docker/prometheus.yaml']);
  });
});
