import type { SocketOptions } from './driver.js';

type CausesByCode = Partial<Record<string, string>>;

const commonCauses: CausesByCode = {
  EADDRINUSE: 'the port is in use',
  EADDRNOTAVAIL: 'this host has no such address',
  EAFNOSUPPORT: 'this host has that address family turned off',
  EMFILE: 'the process is out of file descriptors; raise its limit (ulimit -n)',
  ENFILE: 'the host is out of file descriptors; raise fs.file-max',
  ENODEV: 'the zone names no interface',
  EAGAIN: 'the transmit queue of this host is full',
  ENOBUFS: 'the transmit queue of this host is full',
  EPERM: 'a firewall on this host refuses it',
  EMSGSIZE: 'the packet is too large for the path',
  ENETUNREACH: 'there is no route to the network',
  ENXIO: 'the interface has gone',
  ENETDOWN: 'the interface is down',
  EHOSTUNREACH: 'the host is unreachable',
  ECONNREFUSED: 'nothing listens on that port',
};

/** Explains an error code from `onSendError` or `onNetworkError`, and quotes the code. */
export function explainCode(code: string): string {
  return `${commonCauses[code] ?? 'the system refused'} (${code})`;
}

const icmpCauses: CausesByCode = {
  EACCES: "the sysctl net.ipv4.ping_group_range must include this process's group (EACCES)",
  ENOTSUP: 'ICMP needs the native addon',
};

const udpCauses: CausesByCode = {
  EACCES:
    'a low port needs CAP_NET_BIND_SERVICE, or the sysctl ' +
    'net.ipv4.ip_unprivileged_port_start at or below it (EACCES)',
  EINVAL: 'the address cannot be bound; a link-local one needs its zone, as fe80::1%eth0 (EINVAL)',
};

export const linksNeedAddonMessage =
  'the links of a group are out of reach of the node:dgram driver; they need the native addon';

const linkCauses: CausesByCode = {
  EPERM: 'the process needs CAP_NET_RAW (EPERM)',
  ENODEV: 'the interface has gone (ENODEV)',
  ENOTSUP: linksNeedAddonMessage,
};

/** A socket could not be opened. The message is one sentence that says how to mend it. */
export class SocketError extends Error {
  constructor(
    readonly code: string,
    options: SocketOptions,
  ) {
    const [action, causes] = describeOpening(options);
    super(`cannot ${action}: ${causes[code] ?? explainCode(code)}`);
  }
}

function describeOpening({ link, protocol, address, port }: SocketOptions): [string, CausesByCode] {
  const where = address ? ` on ${address}` : '';
  if (link) return [`open a packet socket on ${link.name}`, linkCauses];
  if (protocol === 'icmp') return [`open an ICMP socket${where}`, icmpCauses];
  return [`bind ${port ? `UDP port ${port}` : 'a UDP port'}${where}`, udpCauses];
}
