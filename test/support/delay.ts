import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cable, Host } from './namespace.js';
import { scratchFolder } from './scratch.js';

/** Seconds: the least that a frame takes each way. A busy machine adds to it. */
export interface Delays {
  forward: number;
  reverse: number;
}

let program: string | undefined;

function compile() {
  const path = join(scratchFolder(), 'delay-line');
  const source = fileURLToPath(new URL('delay-line.c', import.meta.url));
  execFileSync('cc', ['-O2', '-Wall', '-Wextra', '-Werror', '-o', path, source]);
  return path;
}

/** As `cable`, but frames take their time; `forward` is from a to b. Both ends are still down. */
export async function slowCable(a: Host, aLink: string, b: Host, bLink: string, delays: Delays) {
  const line = new Host();
  line.sysctl('net.ipv6.conf.default.disable_ipv6=1');
  cable(a, aLink, line, 'left');
  cable(b, bLink, line, 'right');
  line.ip('link set left up', 'link set right up');
  program ??= compile();
  const seconds = [delays.forward, delays.reverse].map(String);
  await line.start([program, 'left', 'right', ...seconds]).prints(/ready/);
  return {
    /** Frames vanish, though both ends keep their carrier. */
    cut: () =>
      line.nft(`table netdev cut {
        chain drop_all { type filter hook egress devices = { left, right } priority 0; policy drop; }
      }`),
    mend: () => line.nft('delete table netdev cut'),
  };
}

/** As `pair`, over a slow cable. */
export async function slowPair(delays: Delays) {
  const near = Object.assign(new Host(), { ipv4: '192.0.2.1', ipv6: '2001:db8::1' });
  const far = Object.assign(new Host(), { ipv4: '192.0.2.2', ipv6: '2001:db8::2' });
  const line = await slowCable(near, 'eth0', far, 'eth0', delays);
  for (const host of [near, far]) host.raise('eth0', `${host.ipv4}/24`, `${host.ipv6}/64`);
  return { near, far, ...line };
}
