import { closeSync, openSync, writeSync } from 'node:fs';
import { measureOnce, oneOffTree } from '../../agent/measure-once.js';
import { joinHostPort } from '../../common/address.js';
import { reasonOf } from '../../common/log.js';
import { traceLine } from '../../diagnostics/trace.js';
import type { OneOffLeaves, OneOffPeer } from '../../session/one-off-support.js';
import type { ProbeListener, ProbeRecord } from '../../stats/index.js';
import type { HostPort, SecondsFlag } from '../common/arguments.js';
import { CommandError, exitStatus, UsageError } from '../common/exit.js';
import { protocolTitles, resolvePeer, withEngine } from '../common/one-off.js';
import type { PeerFlags } from '../common/peer-flags.js';
import { TerminalHistograms } from './histogram.js';
import { packetLine, summaryLines } from './output.js';

export interface PingFlags extends PeerFlags {
  direction?: OneOffPeer['direction'];
  count: number;
  interval?: SecondsFlag;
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
  lossTimeout?: SecondsFlag;
  assumeSynchronized?: boolean;
  percentile?: number[];
  pmIndex?: number[];
  json?: boolean;
  trace?: string;
  quiet?: boolean;
}

/** After Ctrl-C, how long the packets in flight are still awaited. */
const graceMs = 1000;

export async function runPing(target: HostPort, flags: PingFlags): Promise<void> {
  const peer = withExtensions(await resolvePeer(target, flags), flags);
  const endpoint = joinHostPort(peer.address, peer.port);
  const title = `${protocolTitles[peer.protocol]} to ${target.host === peer.address ? endpoint : `${target.host} (${endpoint})`}`;
  const histograms = new TerminalHistograms();
  const print = flags.json || flags.quiet ? undefined : console.log;

  const measurement = await withEngine(async (engine, signal) => {
    const tree = oneOffTree(peer, leavesOf(flags));
    const trace = flags.trace === undefined ? undefined : new TraceFile(flags.trace);
    const listener: ProbeListener = {
      replied: (record) => print?.(packetLine(record)),
      settled: (record) => {
        if (record.outcome === 'lost' || record.outcome === 'host-dropped') {
          print?.(packetLine(record));
        }
        histograms.add(record);
        trace?.write(record);
      },
    };
    print?.(title);
    return measureOnce(engine, tree, { listener, signal, graceMs }).finally(() => trace?.close());
  });

  const results = measurement.results();
  if (flags.json) console.log(JSON.stringify(results, null, 2));
  else if (results.total && measurement.counters.due > 0) {
    console.log(['', `--- ${title} ---`, ...summaryLines(results.total, histograms)].join('\n'));
  }

  if (results.status === 'unreachable' || results.status === 'failed') {
    throw new CommandError(`${results['last-error']}`);
  }
  if (!Number(results.total?.['rcv-packets'])) {
    throw new CommandError(results['last-error'] ?? `no reply from ${endpoint}`);
  }
}

function withExtensions<P extends OneOffPeer>(peer: P, flags: PingFlags): P {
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

/** The flags as leaves of the model. An absent flag sets no leaf, so that --pm-index can set it. */
function leavesOf(flags: PingFlags): OneOffLeaves {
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

/**
 * The --trace file. A failed write must not end the measurement, so `close` reports the failure.
 */
class TraceFile {
  private readonly descriptor: number;
  private failure: unknown;

  constructor(private readonly path: string) {
    try {
      this.descriptor = openSync(path, 'w');
    } catch (error) {
      throw new UsageError(`cannot write the trace: ${reasonOf(error)}`);
    }
  }

  write(record: ProbeRecord): void {
    try {
      if (!this.failure) writeSync(this.descriptor, `${traceLine(record)}\n`);
    } catch (error) {
      this.failure = error;
    }
  }

  close(): void {
    closeSync(this.descriptor);
    if (!this.failure) return;
    console.error(`error: ${this.path} is incomplete: ${reasonOf(this.failure)}`);
    process.exitCode = exitStatus.failed;
  }
}
