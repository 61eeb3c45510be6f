import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { afterAll } from 'vitest';
import { run, start, succeed } from './processes.js';
import type { RunOptions } from './processes.js';
import { lacks } from './tools.js';

/** For `describe.skipIf`: namespaces need root and iproute2, which CI must have. */
export function lacksNamespaces() {
  const isRoot = process.getuid?.() === 0;
  if (!isRoot && process.env.CI) throw new Error('network namespaces need root');
  return !isRoot || lacks('ip');
}

const made: Host[] = [];
afterAll(() => made.splice(0).forEach((host) => host.remove()));

/** A test host: a network namespace with loopback up, removed when the test file ends. */
export class Host {
  readonly name = `twamp-${randomBytes(4).toString('hex')}`;
  readonly path = `/run/netns/${this.name}`;

  constructor() {
    execFileSync('ip', ['netns', 'add', this.name]);
    made.push(this);
    // Addresses are usable at once without duplicate address detection.
    this.sysctl('net.ipv6.conf.default.accept_dad=0', 'net.ipv6.conf.all.accept_dad=0');
    this.ip('link set lo up');
  }

  /** The command line that runs a program on this host, with the program's own process id. */
  command(command: string[]) {
    return ['ip', 'netns', 'exec', this.name, ...command];
  }

  start(command: string[], options?: RunOptions) {
    return start(this.command(command), options);
  }

  run(command: string[], options?: RunOptions) {
    return run(this.command(command), options);
  }

  succeed(command: string[], options?: RunOptions) {
    return succeed(this.command(command), options);
  }

  /** Runs lines of `ip`, such as `link set eth0 down`. */
  ip(...lines: string[]) {
    return this.#now(['ip', '-batch', '-'], lines.join('\n'));
  }

  sysctl(...settings: string[]) {
    this.#now(['sysctl', '-qw', ...settings]);
  }

  /** Applies an nftables script. */
  nft(script: string) {
    this.#now(['nft', '-f', '-'], `${script}\n`);
  }

  /** The packet counts of all named nftables counters. */
  nftCounters(): Record<string, number> {
    const { nftables } = JSON.parse(this.#now(['nft', '-j', 'list', 'counters']));
    const counters = nftables.flatMap((entry) => entry.counter ?? []);
    return Object.fromEntries(counters.map(({ name, packets }) => [name, packets]));
  }

  /** Gives programs started from now on this /etc/resolv.conf. */
  resolveWith(resolvConf: string) {
    mkdirSync(`/etc/netns/${this.name}`, { recursive: true });
    writeFileSync(`/etc/netns/${this.name}/resolv.conf`, resolvConf);
  }

  /** Gives a link its addresses (with prefix lengths) and brings it up. */
  raise(link: string, ...addresses: string[]) {
    this.ip(
      ...addresses.map((address) => `addr add ${address} dev ${link}`),
      `link set ${link} up`,
    );
  }

  remove() {
    execFileSync('ip', ['netns', 'del', this.name]);
    rmSync(`/etc/netns/${this.name}`, { recursive: true, force: true });
  }

  #now(command: string[], input = '') {
    const [program, ...args] = this.command(command);
    return execFileSync(program, args, { input, encoding: 'utf8' });
  }
}

/** Joins two hosts with a veth pair, which is still down. */
export function cable(a: Host, aLink: string, b: Host, bLink: string) {
  a.ip(`link add ${aLink} type veth peer name ${bLink} netns ${b.name}`);
}

function attach(other: Host, otherLink: string, ipv4: string, ipv6: string) {
  const host = Object.assign(new Host(), { ipv4, ipv6 });
  cable(host, 'eth0', other, otherLink);
  host.raise('eth0', `${ipv4}/24`, `${ipv6}/64`);
  return host;
}

/** Two hosts on one link, `eth0` on each. */
export function pair() {
  const near = Object.assign(new Host(), { ipv4: '192.0.2.1', ipv6: '2001:db8::1' });
  const far = attach(near, 'eth0', '192.0.2.2', '2001:db8::2');
  near.raise('eth0', `${near.ipv4}/24`, `${near.ipv6}/64`);
  return { near, far };
}

/** Two hosts with a router between them, whose links are `to-near` and `to-far`. */
export function routed() {
  const router = new Host();
  router.sysctl('net.ipv4.ip_forward=1', 'net.ipv6.conf.all.forwarding=1');
  const behind = (link: string, v4: string, v6: string) => {
    const host = attach(router, link, `${v4}2`, `${v6}2`);
    // Neighbour discovery for forwarded packets would wait a second for a link-local address.
    router.raise(link, `${v4}1/24`, `${v6}1/64`, 'fe80::1/64');
    host.ip(`route add default via ${v4}1`, `route add default via ${v6}1`);
    return host;
  };
  return {
    router,
    near: behind('to-near', '192.0.2.', '2001:db8:1::'),
    far: behind('to-far', '198.51.100.', '2001:db8:2::'),
  };
}

/** A switch at 192.0.2.254; `join(n)` puts a new host at 192.0.2.n on its port `port<n>`. */
export function lan() {
  const hub = Object.assign(new Host(), { ipv4: '192.0.2.254', ipv6: '2001:db8::254' });
  // Left to itself a bridge takes its lowest port's MAC address, and so moves when a host joins.
  hub.ip('link add br0 address 02:00:00:00:02:54 type bridge mcast_snooping 0');
  hub.raise('br0', `${hub.ipv4}/24`, `${hub.ipv6}/64`);
  const join = (n: number) => {
    const host = attach(hub, `port${n}`, `192.0.2.${n}`, `2001:db8::${n}`);
    hub.ip(`link set port${n} master br0 up`);
    return host;
  };
  return { hub, join };
}
