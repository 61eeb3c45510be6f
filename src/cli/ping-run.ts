import { joinHostPort } from '../agent/address.js';
import { checked, measureOnce, sessionTree } from '../agent/one-off/index.js';
import type { PacketListener } from '../stats/index.js';
import type { HostPort } from './arguments.js';
import { CommandError } from './exit.js';
import { peerOf, protocolTitles, withEngine } from './peer.js';
import { leavesOf, type PingFlags, withExtensions } from './ping-flags.js';
import { DelayHistograms } from './ping-histogram.js';
import { packetLine } from './ping-lines.js';
import { summaryLines } from './ping-summary.js';
import { TraceFile } from './ping-trace.js';

/** After Ctrl-C, how long the packets in flight have to come home. */
const graceMs = 1000;

export async function ping(target: HostPort, flags: PingFlags): Promise<void> {
  const peer = withExtensions(await peerOf(target, flags), flags);
  const where = joinHostPort(peer.address, peer.port);
  const title = `${protocolTitles[peer.protocol]} to ${target.host === peer.address ? where : `${target.host} (${where})`}`;
  const histograms = new DelayHistograms();
  const print = flags.json || flags.quiet ? undefined : console.log;

  const measurement = await withEngine(async (engine, signal) => {
    const tree = checked(sessionTree(peer, leavesOf(flags)));
    const trace = flags.trace === undefined ? undefined : new TraceFile(flags.trace);
    const listener: PacketListener = {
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
  else if (results.total) {
    console.log(['', `--- ${title} ---`, ...summaryLines(results.total, histograms)].join('\n'));
  }

  if (results.status === 'unreachable' || results.status === 'failed') {
    throw new CommandError(`${results['last-error']}`);
  }
  if (!Number(results.total?.['rcv-packets'])) {
    throw new CommandError(results['last-error'] ?? `no reply from ${where}`);
  }
}
