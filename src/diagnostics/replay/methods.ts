import { PeakHopperTimer, Rfc6298Timer, type TimerLimits } from '../../stats/index.js';
import { DuplicateAcks } from './entry/duplicate-acks.js';
import { LimitedTransmit } from './entry/limited-transmit.js';
import { RackEntry } from './entry/rack-entry.js';
import { SackEntry } from './entry/sack-entry.js';
import type { RecoveryParts } from './sender.js';
import { Dclor } from './timeout/dclor.js';
import { SlowStart } from './timeout/slow-start.js';

const timers = { rfc6298: Rfc6298Timer, 'peak-hopper': PeakHopperTimer };
const entries = {
  'duplicate-acks': DuplicateAcks,
  'limited-transmit': LimitedTransmit,
  sack: SackEntry,
  rack: RackEntry,
};
const timeoutResponses = { 'slow-start': SlowStart, dclor: Dclor };

/** One choice of each part. */
export interface Method {
  readonly timer: keyof typeof timers;
  readonly entry: keyof typeof entries;
  readonly afterTimeout: keyof typeof timeoutResponses;
}

const namesIn = <Table extends object>(table: Table): (keyof Table)[] =>
  Object.keys(table) as (keyof Table)[];

export const methods: readonly Method[] = namesIn(timers).flatMap((timer) =>
  namesIn(entries).flatMap((entry) =>
    namesIn(timeoutResponses).map((afterTimeout) => ({ timer, entry, afterTimeout })),
  ),
);

export const partsOf = (method: Method, limits: TimerLimits): RecoveryParts => ({
  timer: new timers[method.timer](limits),
  entry: new entries[method.entry](),
  afterTimeout: new timeoutResponses[method.afterTimeout](),
});
