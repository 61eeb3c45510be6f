import { readClockState, type ClockFormat, type ClockState } from '../socket/index.js';
import { encodeErrorEstimate, type ClockQuality } from '../wire/error-estimate.js';
import { ntpEpochOffset, type TimestampFormat } from '../wire/timestamp.js';

/** In force since 2017, for the many hosts on which nothing tells the kernel. */
const usualTaiOffset = 37;

/** The kernel keeps its error in whole microseconds. */
const leastError = 1e-6;

/** What test packets say about this host's clock. The thread refreshes it each second. */
export class HostClock implements ClockQuality {
  synchronized = false;
  error = 0;
  taiOffset = usualTaiOffset;
  /** The Error Estimate field for timestamps of each format. */
  readonly errorEstimate: Record<TimestampFormat, number> = { ntp: 0, ptp: 0 };
  /** How the driver is to write timestamps of each format. */
  readonly format = {
    ntp: { epochOffset: ntpEpochOffset, binaryFraction: true },
    ptp: { epochOffset: usualTaiOffset, binaryFraction: false },
  } satisfies Record<TimestampFormat, ClockFormat>;

  constructor(private readonly readState: () => ClockState = readClockState) {
    this.refresh();
  }

  refresh(): void {
    const { synchronized, estimatedError, maximumError, taiOffset } = this.readState();
    this.synchronized = synchronized;
    // Some daemons maintain only one of the two, and leave the other at 16 s.
    this.error = Math.max(Math.min(estimatedError, maximumError), leastError);
    this.taiOffset = this.format.ptp.epochOffset = taiOffset || usualTaiOffset;
    this.errorEstimate.ntp = encodeErrorEstimate(this, 'ntp');
    this.errorEstimate.ptp = encodeErrorEstimate(this, 'ptp');
  }
}
