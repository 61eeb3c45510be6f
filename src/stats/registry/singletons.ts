import type { Ledger } from '../ledger.js';
import type { Probe } from '../probe.js';
import type { PacketRecord } from '../record.js';
import { millisecond, type Stream } from '../settings.js';
import { entriesOf } from './entries.js';

export const wantsSingletons = (stream: Stream): boolean =>
  entriesOf(stream).some(({ statistic }) => statistic === 'Raw');

/** Keeps a query's own result, as the Raw entries report it (RFC 8912 section 6.4.2). */
export function addSingleton(ledger: Ledger, record: PacketRecord, probe: Probe): void {
  if (record.outcome !== 'received' && record.outcome !== 'lost') return;
  const singleton = {
    timeMs: probe.t1Seconds * 1000 + probe.t1Nanos / millisecond,
    lost: record.outcome === 'lost',
    delay: record.roundTrip,
    responseCode: record.responseCode,
  };
  probe.interval.addSingleton(singleton);
  ledger.total.addSingleton(singleton);
}
