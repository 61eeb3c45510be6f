import { writeFileSync } from 'node:fs';
import type { Host } from './namespace.js';
import { scratchFile } from './scratch.js';

/** dnsmasq on a test host, with one name under cluster.local and no upstream server. */
export async function startNameServer(host: Host, name: string, addresses: string[] = []) {
  const records = (list: string[]) => list.map((address) => `${address} ${name}\n`).join('');
  const file = scratchFile('hosts', records(addresses));
  const alone = ['--conf-file=/dev/null', '--no-resolv', '--no-hosts', '--local=/cluster.local/'];
  const foreground = ['--keep-in-foreground', '--pid-file=', '--user=root', '--log-facility=-'];
  const server = host.start(['dnsmasq', ...alone, ...foreground, `--addn-hosts=${file}`]);
  await server.prints(/read \//);
  return {
    stop: () => server.stop(),
    list(next: string[]) {
      writeFileSync(file, records(next));
      server.child.kill('SIGHUP');
    },
  };
}
