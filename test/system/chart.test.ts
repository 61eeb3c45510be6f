import { X509Certificate, createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { DaemonSet } from 'kubernetes-models/apps/v1';
import { NetworkPolicy } from 'kubernetes-models/networking.k8s.io/v1';
import { ConfigMap, Secret, Service } from 'kubernetes-models/v1';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { chart, helm, render, secretText } from '../support/helm.js';
import { succeed, twampAgent } from '../support/processes.js';
import { scratchFile } from '../support/scratch.js';
import { lacks } from '../support/tools.js';

const on = { enabled: true };
const session = { name: 'wan', reflector: '192.0.2.1' };
const reconfigured = {
  mesh: { maxPeers: 4, interval: 1, graceTime: 1_000_000, settings: { 'test-packet-dscp': 46 } },
  reflector: { port: 862, authenticated: false, allowPrefixes: ['192.0.2.0/24'] },
  twampServer: { ...on, allowPrefixes: ['2001:db8::/32'] },
  config: {
    'twamp-agent:agent': {
      light: { session: [session], reflector: [{ name: 'light', 'udp-port': 863 }] },
    },
  },
};
const everything = {
  ...reconfigured,
  hostNetwork: true,
  netRaw: true,
  state: { hostPath: '/var/lib/twamp-agent' },
  priorityClassName: 'high',
  imagePullSecrets: [{ name: 'registry' }],
  podLabels: { team: 'net' },
  extraEnv: [{ name: 'TZ', value: 'UTC' }],
  podMonitor: on,
  prometheusRule: on,
  dashboard: on,
  networkPolicy: { ...on, apiFrom: [{ podSelector: {} }] },
};

const secretsOf = ({ objects }) => objects.filter(({ kind }) => kind === 'Secret');

/** As much of an API server as Helm's `lookup` of a Secret needs. Returns helm's flags for it. */
async function clusterWith(secrets) {
  const resources = [
    ['secrets', 'Secret'],
    ['configmaps', 'ConfigMap'],
    ['services', 'Service'],
    ['daemonsets', 'DaemonSet'],
  ].map(([name, kind]) => ({ name, kind, namespaced: true, verbs: ['get'] }));
  const apps = { groupVersion: 'apps/v1', version: 'v1' };
  const answers = {
    '/version': { major: '1', minor: '33', gitVersion: 'v1.33.0' },
    '/api': { versions: ['v1'] },
    '/apis': { groups: [{ name: 'apps', versions: [apps], preferredVersion: apps }] },
    '/api/v1': { groupVersion: 'v1', resources: resources.slice(0, -1) },
    '/apis/apps/v1': { groupVersion: 'apps/v1', resources: resources.slice(-1) },
  };
  for (const secret of secrets) {
    answers[`/api/v1/namespaces/net/secrets/${secret.metadata.name}`] = secret;
  }
  const server = createServer(({ url = '' }, response) => {
    const answer = answers[url.replace(/\?.*/, '')];
    response.writeHead(answer ? 200 : 404, { 'content-type': 'application/json' });
    response.end(answer && JSON.stringify(answer));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  return [
    '--dry-run=server',
    '--take-ownership',
    '--disable-openapi-validation',
    `--kube-apiserver=http://127.0.0.1:${port}`,
  ];
}

describe.skipIf(lacks('unzip'))('the Helm chart', () => {
  it('passes helm lint and has the version of the package', async () => {
    expect(await helm('lint', '--strict', chart)).toContain('0 chart(s) failed');
    const { version } = JSON.parse(readFileSync(join(chart, '../package.json'), 'utf8'));
    expect(parse(await helm('show', 'chart', chart)).appVersion).toBe(version);
  });

  it.each([
    ['default values', {}],
    ['every option', everything],
    ['a Poisson mesh', { mesh: { settings: { lambda: '0.5' } } }],
    ['no mesh', { mesh: { enabled: false } }],
  ])('renders valid objects and a valid configuration with %s', async (_, values) => {
    const { objects, config } = await render(values);
    const models = { DaemonSet, NetworkPolicy, ConfigMap, Secret, Service };
    for (const object of objects.filter(({ apiVersion }) => !apiVersion.startsWith('monitoring'))) {
      expect(() => new models[object.kind](object).validate()).not.toThrow();
    }
    await succeed([...twampAgent, 'validate', scratchFile('agent.json', config)]);
  });

  it('meets the restricted Pod Security profile by default', async () => {
    const { pod, container } = await render();
    expect(Object.keys(pod.spec).filter((field) => /^host|^init/.test(field))).toEqual([]);
    expect(pod.spec.securityContext).toMatchObject({
      runAsNonRoot: true,
      runAsUser: 10001,
      seccompProfile: { type: 'RuntimeDefault' },
      sysctls: [
        { name: 'net.ipv4.ip_unprivileged_port_start' },
        { name: 'net.ipv4.ping_group_range' },
      ],
    });
    expect(container.securityContext).toEqual({
      allowPrivilegeEscalation: false,
      readOnlyRootFilesystem: true,
      capabilities: { drop: ['ALL'] },
    });
    expect(container.ports.filter((port) => port.hostPort)).toEqual([]);
    const kinds = new Set(pod.spec.volumes.map((volume) => Object.keys(volume)[1]));
    expect(kinds).toEqual(new Set(['configMap', 'secret', 'emptyDir']));
  });

  it('by default opens one authenticated, stateful STAMP reflector and no TWAMP server', async () => {
    const { config } = await render();
    expect(Object.keys(config)).toEqual(['twamp-agent:agent']);
    expect(config['twamp-agent:agent'].light.reflector).toMatchObject([
      { protocol: 'stamp', stateful: true, 'key-id': 'mesh' },
    ]);
  });

  it('leaves the pods as they are when the configuration changes', async () => {
    const [before, after] = [await render(), await render(reconfigured)];
    expect(after.config).not.toEqual(before.config);
    expect(after.pod).toEqual(before.pod);
  });

  it("adds the lists in `config` to the chart's own", async () => {
    const { light } = (await render(reconfigured)).config['twamp-agent:agent'];
    expect(light).toMatchObject({
      session: [session],
      reflector: [{ name: 'mesh' }, { name: 'light' }],
    });
  });

  it('makes new secrets for each install, and keeps them across an upgrade', async () => {
    const installed = secretsOf(await render({}, ...(await clusterWith([]))));
    const another = secretsOf(await render());
    expect(installed).toHaveLength(3);
    installed.forEach(({ data }, n) => {
      for (const entry in data) expect(another[n].data[entry]).not.toBe(data[entry]);
    });
    expect(secretsOf(await render(reconfigured, ...(await clusterWith(installed))))).toEqual(
      installed,
    );
  });

  it('gives the pod the hash of the admin token, and a certificate for the Service', async () => {
    const { find, pod } = await render();
    const users = find('Secret', 'twamp-agent-users');
    const hash = createHash('sha256').update(secretText(users, 'admin-token')).digest('hex');
    expect(secretText(users, 'users')).toContain(`admin:read-write:$sha256$${hash}\n`);
    const { items } = pod.spec.volumes.find(({ name }) => name === 'users').secret;
    expect(items.map(({ key }) => key)).toEqual(['users', 'viewer-token']);
    const certificate = new X509Certificate(
      secretText(find('Secret', 'twamp-agent-tls'), 'tls.crt'),
    );
    expect(certificate.checkHost('twamp-agent.net.svc.cluster.local')).toBeDefined();
  });

  it('mounts existing Secrets in place of its own', async () => {
    const own = (existingSecret) => ({ existingSecret });
    const release = await render({ keys: own('k'), users: own('u'), tls: own('t') });
    expect(secretsOf(release)).toEqual([]);
    expect(release.pod.spec.volumes.flatMap(({ secret }) => secret?.secretName ?? [])).toEqual([
      'k',
      'u',
      't',
    ]);
  });

  it('admits the agents to each other under its NetworkPolicy, and no one to the API', async () => {
    const { find, pod } = await render({ networkPolicy: { ...on, metricsFrom: [] } });
    const from = [{ podSelector: { matchLabels: pod.metadata.labels } }];
    expect(find('NetworkPolicy').spec.ingress).toEqual([
      { from, ports: [{ protocol: 'UDP', port: 8620 }] },
      { from, ports: [{ protocol: 'TCP', port: 9862 }] },
    ]);
  });

  it('wraps the rule file and the dashboard unchanged, less the alerts that are disabled', async () => {
    const file = (name) => parse(readFileSync(join(chart, 'files', name), 'utf8'));
    const { find } = await render(everything);
    expect(find('PrometheusRule').spec).toEqual(file('rules.yaml'));
    expect(JSON.parse(find('ConfigMap', 'twamp-agent-dashboard').data['twamp-agent.json'])).toEqual(
      file('dashboard.json'),
    );

    const alertsOf = ({ groups }) =>
      groups.flatMap(({ rules }) => rules.flatMap(({ alert }) => alert ?? []));
    const [kept, ...disabledAlerts] = alertsOf(file('rules.yaml'));
    const fewer = await render({ prometheusRule: { ...on, disabledAlerts } });
    expect(alertsOf(fewer.find('PrometheusRule').spec)).toEqual([kept]);
  });

  it.each([
    [{ mesh: { maxPeer: 3 } }, /maxPeer/],
    [{ reflector: { port: 70000 } }, /port/],
    [{ state: { hostPath: 'relative' } }, /hostPath/],
    [{ config: { agent: {} } }, /config/],
  ])('refuses the values %j', async (values, cause) => {
    await expect(render(values)).rejects.toThrow(new RegExp(`schema[^]*${cause.source}`));
  });
});
