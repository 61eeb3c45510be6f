import { readFileSync } from 'node:fs';
import type { DriverName } from './addon.js';

/** The values of net.ipv6.auto_flowlabels at which a socket's packets have a label by default. */
const Labelling = { unlessSocketDeclines: '1', always: '3' } as const;

/** Undefined on a system without the setting. */
function labellingOfHost(): string | undefined {
  try {
    return readFileSync('/proc/sys/net/ipv6/auto_flowlabels', 'utf8').trim();
  } catch {
    return undefined;
  }
}

/** Whether IPv6 packets get a Flow Label from a socket that has not said what it wants. */
export const hostLabelsFlows = (): boolean => labellingOfHost() === Labelling.unlessSocketDeclines;

/** Throws if this driver's IPv6 packets would have a Flow Label in spite of `omitsFlowLabel`. */
export function requireZeroFlowLabel(driver: DriverName): void {
  const labelling = labellingOfHost();
  const cannotDecline = labelling === Labelling.unlessSocketDeclines && driver !== 'native';
  if (labelling !== Labelling.always && !cannotDecline) return;
  throw new Error(
    'pm-index fixes the IPv6 Flow Label at 0 (RFC 8912), but this host labels every packet: ' +
      `set the sysctl net.ipv6.auto_flowlabels to ${cannotDecline ? '0, or use the native addon' : '1'}`,
  );
}
