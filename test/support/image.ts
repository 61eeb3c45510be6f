import { createHash } from 'node:crypto';
import { cpSync, mkdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { rootCertificates } from 'node:tls';
import { download } from './download.js';
import { run, succeed } from './processes.js';
import { scratchFolder } from './scratch.js';
import { which } from './tools.js';

export const podman = ['podman', '--runtime=runc'];
export const ulimits = ['--ulimit=nofile=4096:4096', '--ulimit=nproc=1024:1024'];

const node24 = `node-linux-${process.arch}@24.23.0`;
const root = fileURLToPath(new URL('../..', import.meta.url));

/** Builds the real Dockerfile. Podman keeps the layers, so later builds are quick. */
export async function buildImage() {
  const image = 'localhost/twamp-agent-test';
  const base = `--build-arg=NODE_IMAGE=${await standInBase()}`;
  const options = ['--format=docker', '--layers', '--network=host', '--pull=never', ...ulimits];
  const build = [...podman, 'build', ...options, base, '-f', 'docker/Dockerfile', '-t', image, '.'];
  await succeed(['nice', ...build], { cwd: root });
  return image;
}

/** Debian and Node 24 laid out as in node:24-slim, for machines that cannot pull images. */
async function standInBase() {
  const npmSetting = async (name) => (await succeed(['npm', 'config', 'get', name])).trim();
  const [registry, cafile] = [await npmSetting('registry'), await npmSetting('cafile')];
  const authorities = cafile === 'null' ? rootCertificates.join('\n') : readFileSync(cafile);
  const recipe = createHash('sha256').update(`${node24} ${registry} ${authorities}`).digest('hex');
  const image = `localhost/twamp-agent-stand-in:${recipe.slice(0, 12)}`;
  if ((await run([...podman, 'image', 'exists', image])).code === 0) return image;

  const system = join(scratchFolder(), 'system');
  const [node] = await Promise.all([
    download(node24),
    succeed(['nice', 'debootstrap', '--variant=minbase', 'bookworm', system]),
  ]);
  installNode(node, join(system, 'usr/local'));
  writeFileSync(join(system, 'etc/authorities.pem'), authorities);
  writeFileSync(join(system, 'etc/dpkg/dpkg.cfg.d/speed'), 'force-unsafe-io\n');
  const environment = [
    'PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin',
    'npm_config_cafile=/etc/authorities.pem',
    `npm_config_registry=${registry}`,
    // SQLite compiles in a fraction of the time.
    'CFLAGS=-O0',
  ];
  const archive = `${system}.tar`;
  await succeed(['tar', '-cf', archive, '--exclude=./var/cache/apt/*', '-C', system, '.']);
  await succeed([
    ...podman,
    'import',
    ...environment.map((each) => `--change=ENV ${each}`),
    archive,
    image,
  ]);
  return image;
}

function installNode(node: string, prefix: string) {
  for (const folder of ['bin', 'include']) {
    cpSync(join(node, folder), join(prefix, folder), { recursive: true });
  }
  const npm = dirname(dirname(realpathSync(which('npm') ?? 'npm')));
  mkdirSync(join(prefix, 'lib/node_modules'));
  cpSync(npm, join(prefix, 'lib/node_modules/npm'), { recursive: true, verbatimSymlinks: true });
  symlinkSync('../lib/node_modules/npm/bin/npm-cli.js', join(prefix, 'bin/npm'));
}
