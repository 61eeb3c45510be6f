// ping's flags in the terms of the model.
import type { Leaves, Peer } from '../agent/one-off/index.js';
import type { PeerFlags } from './peer-flags.js';

export interface PingFlags extends PeerFlags {
  direction?: Peer['direction'];
  count: number;
  interval?: number;
  poisson?: boolean;
  padding?: number;
  randomPadding?: boolean;
  ecn?: 'ect0' | 'ect1';
  ptp?: boolean;
  reflectOctets?: boolean;
  symmetricalSize?: boolean;
  testPort?: number;
  ssid?: number;
  tlv?: string[];
  followUp: boolean;
  lossTimeout?: number;
  assumeSynchronized?: boolean;
  percentile?: number[];
  pmIndex?: number[];
  json?: boolean;
  trace?: string;
  quiet?: boolean;
}

export function withExtensions<Far extends Peer>(peer: Far, flags: PingFlags): Far {
  const modes = [
    peer.modes,
    flags.reflectOctets && 'reflect-octets',
    flags.symmetricalSize && 'symmetrical-size',
  ];
  return {
    ...peer,
    modes: modes.filter(Boolean).join(' '),
    testPort: flags.testPort,
    direction: flags.direction,
  };
}

/** A flag that was not given sets no leaf, so that a registry entry may. */
export function leavesOf(flags: PingFlags): Leaves {
  const { interval, tlv = [] } = flags;
  return {
    stream: {
      ...(flags.poisson
        ? { lambda: (interval ?? 0.1).toFixed(5) }
        : { 'periodic-interval': interval?.toFixed(5) }),
      'number-of-packets': flags.count || undefined,
      'padding-length': flags.padding,
      'fill-mode': flags.randomPadding ? 'random' : undefined,
      'test-packet-dscp': flags.dscp,
      'pm-index': flags.pmIndex && [...new Set(flags.pmIndex)],
    },
    measurement: {
      'loss-timeout': flags.lossTimeout?.toFixed(6),
      'assume-synchronized': flags.assumeSynchronized,
      percentile: flags.percentile && [...new Set(flags.percentile.map((rank) => rank.toFixed(3)))],
    },
    marking: { 'timestamp-format': flags.ptp ? 'ptp' : 'ntp', 'test-packet-ecn': flags.ecn },
    stamp: {
      ssid: flags.ssid,
      'follow-up-telemetry': flags.followUp,
      'class-of-service': tlv.includes('class-of-service') ? {} : undefined,
      'direct-measurement': tlv.includes('direct-measurement'),
      'timestamp-information': tlv.includes('timestamp-information'),
    },
  };
}
