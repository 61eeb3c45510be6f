// Runs the chart's pod with podman as a kubelet would: its arguments, variables, files and limits.
import { randomUUID } from 'node:crypto';
import {
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  renameSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { secretText, type Release } from './helm.js';
import { podman, ulimits } from './image.js';
import type { Host } from './namespace.js';
import { run, start, succeed } from './processes.js';
import { scratchFolder } from './scratch.js';

const containers: string[] = [];
afterAll(() =>
  run([...podman, 'rm', '--force', '--volumes', '--ignore', '--time=0', ...containers]),
);

/** The start of a `podman run` whose container is removed when the test file ends. */
export function podmanRun(host: Host, name = `twamp-${randomUUID()}`) {
  containers.push(name);
  return [...podman, 'run', `--name=${name}`, `--network=ns:${host.path}`, ...ulimits];
}

interface Placement {
  image: string;
  host: Host;
  nodeName: string;
  nameServer: string;
}

export async function startPod(release: Release, placement: Placement) {
  const { spec } = release.pod;
  const volumes = Object.fromEntries(
    spec.volumes.map((each) => [each.name, makeVolume(release, each)]),
  );
  const argumentsOf = (container) => containerArguments(spec, container, volumes, placement);
  placement.host.sysctl(
    'net.ipv4.ip_unprivileged_port_start=1024',
    ...(spec.securityContext.sysctls ?? []).map(({ name, value }) => `${name}=${value}`),
  );
  for (const container of spec.initContainers ?? []) {
    await succeed([...podmanRun(placement.host), ...argumentsOf(container)]);
  }
  const name = `twamp-${randomUUID()}`;
  const { output, ended } = start([
    ...podmanRun(placement.host, name),
    ...argumentsOf(release.container),
  ]);
  return {
    name,
    output,
    ended,
    exec: (...command: string[]) => succeed([...podman, 'exec', name, ...command]),
    signal: (signal: string) => succeed([...podman, 'kill', `--signal=${signal}`, name]),
    upgrade: (next: Release) => project(volumes.config, next.find('ConfigMap').data),
  };
}

function containerArguments(spec, container, volumes, { image, nodeName, nameServer }: Placement) {
  const security = { ...spec.securityContext, ...container.securityContext };
  const fields = { 'spec.nodeName': nodeName };
  return [
    `--user=${security.runAsUser}:${security.runAsGroup}`,
    ...(security.readOnlyRootFilesystem ? ['--read-only', '--read-only-tmpfs=false'] : []),
    ...(security.allowPrivilegeEscalation ? [] : ['--security-opt=no-new-privileges']),
    ...security.capabilities.drop.map((each) => `--cap-drop=${each}`),
    ...(security.capabilities.add ?? []).map((each) => `--cap-add=${each}`),
    `--memory=${container.resources.limits.memory.replace('Mi', 'm')}`,
    `--dns=${nameServer}`,
    ...['net.svc.', 'svc.', ''].map((each) => `--dns-search=${each}cluster.local`),
    '--dns-opt=ndots:5',
    '--no-healthcheck',
    ...(container.env ?? []).map(
      ({ name, value, valueFrom }) =>
        `--env=${name}=${value ?? fields[valueFrom.fieldRef.fieldPath]}`,
    ),
    ...container.volumeMounts.map(
      ({ name, mountPath, readOnly }) =>
        `--volume=${volumes[name]}:${mountPath}:${readOnly ? 'ro' : 'rw'}`,
    ),
    ...(container.command
      ? [`--entrypoint=${JSON.stringify(asKubernetesRuns(container.command))}`]
      : []),
    image,
    ...(container.args ?? []),
  ];
}

/** Podman makes added capabilities ambient and inheritable. Kubernetes' runtimes do neither. */
const asKubernetesRuns = (command: string[]) => [
  'setpriv',
  '--ambient-caps=-all',
  '--inh-caps=-all',
  ...command,
];

function makeVolume(release: Release, { configMap, secret, hostPath }) {
  if (hostPath) {
    mkdirSync(hostPath.path, { recursive: true, mode: 0o755 });
    return hostPath.path;
  }
  const folder = scratchFolder();
  const { fsGroup } = release.pod.spec.securityContext;
  chownSync(folder, 0, fsGroup);
  chmodSync(folder, 0o2777);
  if (configMap) project(folder, release.find('ConfigMap', configMap.name).data);
  if (secret) {
    const source = release.find('Secret', secret.secretName);
    const items = secret.items ?? Object.keys(source.data).map((key) => ({ key, path: key }));
    const files = items.map(({ key, path }) => [path, secretText(source, key)]);
    project(folder, Object.fromEntries(files), secret.defaultMode);
  }
  return folder;
}

/** Writes or replaces a volume's files by swapping one symbolic link. */
function project(folder: string, files: Record<string, string>, mode = 0o644) {
  const version = `..${randomUUID()}`;
  mkdirSync(join(folder, version));
  for (const [name, text] of Object.entries(files)) {
    writeFileSync(join(folder, version, name), text, { mode });
    if (!existsSync(join(folder, name))) symlinkSync(join('..data', name), join(folder, name));
  }
  symlinkSync(version, join(folder, '..data_tmp'));
  renameSync(join(folder, '..data_tmp'), join(folder, '..data'));
}
